/* The rates of a network that is given as tables, for a vector of zones.
 *
 * castro/networks/compiled.py makes the tables. In each, an index one past the end stands for "none".
 *
 * Fits diverge outside their range of temperature, so they are evaluated only within it:
 * - In colder gas, each term falls from its value and slope at the edge as exp(-b / T^(1/3)), the Gamow peak's law.
 *   A term that does not fall as the gas cools, such as a decay or a neutron capture, keeps its value. So does the
 *   screening factor, which would otherwise grow without bound.
 * - In hotter gas, the fit keeps its value at the edge. Screening, partition functions and the factor of detailed
 *   balance follow the true temperature, and so the equilibrium does too.
 */
#pragma once
#include "screening.h"

enum { MAX_REACTANTS = 4, MAX_EXITS = 3 };

/* A species' part in Y, in Ye and in the ionic strength, for unit mass fraction. */
typedef struct { double per_mass, ye, ions; } Nucleus;

typedef struct {
    int64_t direct, entry, exit, exits[MAX_EXITS]; /* its rate is direct + entry exit / (the sum of the exits) */
    int64_t reactants[MAX_REACTANTS];
    int64_t density_power, takes_electron, link, direction;
} Reaction;

/* Row n of a sparse matrix is its entries from first[n] up to first[n + 1]. */
typedef struct { const int64_t *first, *column; const double *value; } Sparse;

typedef struct {
    long n_species, n_pairs, n_partitions, n_nodes, n_rates, n_reactions, n_links;
    int carbon_fusion;
    double coldest, hottest; /* the range of the fits, in T9 */
    const Nucleus *nuclei;
    const Pair *pairs;
    const double *nodes, *partitions; /* values of T9, and a row of the logarithms of partition functions at each */
    const int64_t *first_set;
    const double *sets;
    const double *balance; /* of each rate, the coefficients of 1 / T9 and ln T9 in its factor of detailed balance */
    Sparse factors; /* of each rate, the powers of the screening factors and then of the partition functions */
    const Reaction *reactions;
    const double *prefactors;
    Sparse links; /* of each link, the change in the mass fractions */
} Network;

INLINE void add_scaled(WithDerivatives *total, vec weight, const WithDerivatives *term)
{
    *total = (WithDerivatives){mul_add(weight, term->value, total->value), mul_add(weight, term->by_t, total->by_t),
                      mul_add(weight, term->by_ye, total->by_ye), mul_add(weight, term->by_ions, total->by_ions)};
}

/* In cool gas, rates underflow. */
INLINE vec bounded_exponential(vec x)
{
    return only(below(splat(-600), x), exponential(clamp(x, splat(-600), splat(690))));
}

/* Each is linear in T between the nodes, which span all temperatures. */
INLINE void find_partitions(const Network *net, vec t9, WithDerivatives *logs)
{
    memset(logs, 0, net->n_partitions * sizeof *logs);
    for (int lane = 0; net->n_partitions && lane < LANES; lane++) {
        long node = 0;
        while (node + 2 < net->n_nodes && net->nodes[node + 1] < t9[lane]) node++;
        const double *low = net->partitions + node * net->n_partitions, *high = low + net->n_partitions;
        const double per_interval = 1 / (net->nodes[node + 1] - net->nodes[node]);
        for (long n = 0; n < net->n_partitions; n++) {
            const double slope = (high[n] - low[n]) * per_interval;
            logs[n].value[lane] = low[n] + slope * (t9[lane] - net->nodes[node]);
            logs[n].by_t[lane] = slope * t9[lane];
        }
    }
}

/* Where the fits are evaluated, and which lanes lie beyond that. */
typedef struct {
    Temperature t;
    mask cold, hot;
    int outside; /* whether any lane does */
    vec chill;   /* (T at the edge / T)^(1/3), in the cold lanes */
} Fitted;

INLINE Fitted within_range(const Network *net, const Plasma *p, vec t9)
{
    Fitted at = {p->t, below(t9, splat(net->coldest)), below(splat(net->hottest), t9)};
    at.outside = any(at.cold | at.hot);
    if (any(at.hot)) at.t = powers_of(lesser(splat(net->hottest), p->t.t9));
    if (any(at.cold)) at.chill = p->t.t9_third * powers_of(greater(t9, splat(1e-30))).per_third;
    return at;
}

/* A term of a rate, from its logarithm and the derivative of that by ln T, both within the range. */
INLINE WithDerivatives continued(const Fitted *at, vec exponent, vec slope)
{
    if (at->outside) {
        vec falling = greater(slope, splat(0));
        exponent = choose(at->cold, exponent + 3 * falling * (1 - at->chill), exponent);
        slope = choose(at->cold, falling * at->chill, only(~at->hot, slope));
    }
    vec value = bounded_exponential(exponent);
    return (WithDerivatives){value, value * slope};
}

/* These two give a rate times exp(enhancement), and the derivative of the rate alone times the same. */

/* 12C + 12C, from Caughlan & Fowler (1988). With theta = T9 / (1 + 0.0396 T9), it is
 * 4.27e26 theta^(5/6) T9^(-3/2) exp(-84.165 / theta^(1/3) - 2.12e-3 T9^3). */
INLINE WithDerivatives carbon_fusion(const Fitted *at, vec enhancement)
{
    vec t9 = at->t.t9, theta_by_t = 1 / (1 + 0.0396 * t9), log_theta = logarithm(t9 * theta_by_t);
    vec gamow = 84.165 * exponential((-1.0 / 3) * log_theta), cutoff = 2.12e-3 * t9 * t9 * t9;
    WithDerivatives rate = continued(at, enhancement + (5.0 / 6) * log_theta - 1.5 * at->t.log_t9 - gamow - cutoff,
                            theta_by_t * (5.0 / 6 + (1.0 / 3) * gamow) - 1.5 - 3 * cutoff);
    return (WithDerivatives){4.27e26 * rate.value, 4.27e26 * rate.by_t};
}

/* ReacLib's form (Cyburt et al. 2010): a sum over sets of
 * exp(a0 + a1 / T9 + a2 / T9^(1/3) + a3 T9^(1/3) + a4 T9 + a5 T9^(5/3) + a6 ln T9). */
INLINE WithDerivatives reaclib_fit(const Network *net, long rate, const Fitted *at, vec enhancement)
{
    const Temperature *t = &at->t;
    const vec term[] = {t->per_t9, t->per_third, t->t9_third, t->t9, t->t9 * t->t9_third * t->t9_third};
    const double power[] = {-1, -1.0 / 3, 1.0 / 3, 1, 5.0 / 3};
    WithDerivatives sum = {0};
    for (long set = net->first_set[rate]; set < net->first_set[rate + 1]; set++) {
        const double *a = net->sets + 7 * set;
        vec exponent = mul_add(splat(a[6]), t->log_t9, a[0] + enhancement), slope = splat(a[6]);
#pragma GCC unroll 5
        for (int n = 0; n < 5; n++) {
            exponent = mul_add(splat(a[n + 1]), term[n], exponent);
            slope = mul_add(splat(a[n + 1]), power[n] * term[n], slope);
        }
        WithDerivatives part = continued(at, exponent, slope);
        sum.value += part.value, sum.by_t += part.by_t;
    }
    return sum;
}

/* Carry a reverse rate's factor of detailed balance from the hot edge to the true temperature. */
INLINE void add_balance(const double *balance, const Fitted *at, const Temperature *t, WithDerivatives *h)
{
    h->value += only(at->hot, balance[0] * (t->per_t9 - at->t.per_t9) + balance[1] * (t->log_t9 - at->t.log_t9));
    h->by_t += only(at->hot, balance[1] - balance[0] * t->per_t9);
}

/* `logs` is room for the screening factors and the partition functions. */
INLINE void find_rates(const Network *net, const Plasma *p, vec t9, WithDerivatives *logs, WithDerivatives *rates)
{
    const Fitted at = within_range(net, p, t9);
    for (long n = 0; n < net->n_pairs; n++) logs[n] = screen(net->pairs + n, p);
    find_partitions(net, p->t.t9, logs + net->n_pairs);
    for (long n = 0; n < net->n_rates; n++) {
        WithDerivatives h = {0};
        for (long k = net->factors.first[n]; k < net->factors.first[n + 1]; k++)
            add_scaled(&h, splat(net->factors.value[k]), logs + net->factors.column[k]);
        if (at.outside) {
            add_balance(net->balance + 2 * n, &at, &p->t, &h);
            h.by_t = only(~at.cold, h.by_t);
        }
        WithDerivatives fit = net->carbon_fusion ? carbon_fusion(&at, h.value) : reaclib_fit(net, n, &at, h.value);
        rates[n] = (WithDerivatives){fit.value, fit.by_t + fit.value * h.by_t, fit.value * h.by_ye,
                                     fit.value * h.by_ions};
    }
    rates[net->n_rates] = (WithDerivatives){0};
}

/* A short-lived nucleus that is left out of the network is destroyed as fast as it is made. */
INLINE WithDerivatives effective_rate(const Network *net, const Reaction *reaction, const WithDerivatives *rates)
{
    WithDerivatives rate = rates[reaction->direct], exits = {0}, surplus = rates[reaction->exit];
    if (reaction->entry == net->n_rates) return rate;
    for (int n = 0; n < MAX_EXITS; n++) add_scaled(&exits, splat(1), rates + reaction->exits[n]);
    vec per_exits = only(positive(exits.value), 1 / exits.value), branching = surplus.value * per_exits;
    add_scaled(&rate, branching, rates + reaction->entry);
    add_scaled(&surplus, -branching, &exits); /* the derivatives of the branching, times the exits */
    surplus = (WithDerivatives){splat(0), surplus.by_t * per_exits, surplus.by_ye * per_exits,
                                surplus.by_ions * per_exits};
    add_scaled(&rate, rates[reaction->entry].value, &surplus);
    return rate;
}
