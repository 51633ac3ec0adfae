/* The plasma's enhancement exp(H) of a rate: Graboske et al. (1973) where the coupling is weak, and
 * Alastuey & Jancovici (1978) with Itoh et al. (1979) where it is strong. */
#pragma once
#include "vectors/elementary.h"

/* A value, with its derivatives by the logarithms of T, of Ye and of the ionic strength. */
typedef struct { vec value, by_t, by_ye, by_ions; } WithDerivatives;

/* T9 and the functions of it that fits are made of. */
typedef struct { vec t9, per_t9, log_t9, t9_third, per_third; } Temperature;

INLINE Temperature powers_of(vec t9)
{
    vec log_t9 = logarithm(t9), per_third = exponential((-1.0 / 3) * log_t9);
    return (Temperature){t9, 1 / t9, log_t9, t9 * per_third * per_third, per_third};
}

typedef struct {
    vec density, ye;
    vec ions; /* the ionic strength, the sum of (Z^2 + Z) X / A */
    Temperature t;
    vec log_gamma; /* of the electrons' coupling */
    vec debye;     /* sqrt(rho ions / T^3) */
} Plasma;

/* The fit for strong coupling has this multiple of -ln Gamma, and the term ln max(1 - 0.0562 alpha^3, 0.77). */
#define LOG_COEFFICIENT 0.5551
#define DAMPING_COEFFICIENT 0.0562
#define LEAST_DAMPING 0.77

/* The two limits are blended from this Gamma up to 0.5 more. */
#define WEAKEST_BLENDED 0.3
#define BLEND_WIDTH 0.5
#define LARGEST_EXPONENT 300

/* What depends only on the two nuclei; see castro/networks/screening.py. */
typedef struct { double weak, coupling, log_cap, barrier, linear, quarter, constant; } Pair;

/* Horner's rule on the coefficients of alpha^3 to alpha^7; with `slope`, the derivative by ln alpha. */
INLINE vec tunnelling(vec alpha, int slope)
{
    const double coefficient[] = {5.0 / 32, -0.014, -0.0073, -0.0098, 0.0048};
    vec sum = splat(0);
#pragma GCC unroll 5
    for (int n = 4; n >= 0; n--) sum = mul_add(sum, alpha, splat(coefficient[n] * (slope ? n + 3 : 1)));
    return sum * (alpha * alpha * alpha);
}

INLINE WithDerivatives screen(const Pair *pair, const Plasma *p)
{
    /* The fit ends where alpha = Gamma / tau is 1.6, so Gamma is held there. */
    vec zero = splat(0), cap = pair->log_cap - (1.0 / 3) * p->t.log_t9, log_gamma = lesser(p->log_gamma, cap);
    mask capped = below(cap, p->log_gamma);
    vec quarter = exponential(0.25 * log_gamma), electrons = (quarter * quarter) * (quarter * quarter);
    vec gamma = pair->coupling * electrons, tau = pair->barrier * p->t.per_third;
    vec alpha = gamma * p->t.t9_third * (1 / pair->barrier);
    vec damping = 1 - DAMPING_COEFFICIENT * (alpha * alpha * alpha);
    vec quantum = tau * tunnelling(alpha, 0), linear = pair->linear * electrons, root_term = pair->quarter * quarter;
    vec by_alpha = only(below(splat(LEAST_DAMPING), damping), 3 - 3 / damping) - tau * tunnelling(alpha, 1);
    vec strong = linear + root_term - LOG_COEFFICIENT * log_gamma + pair->constant - quantum
                 + logarithm(greater(damping, splat(LEAST_DAMPING)));

    vec weak = pair->weak * p->debye, share = clamp((gamma - WEAKEST_BLENDED) / BLEND_WIDTH, zero, splat(1));
    vec h = (1 - share) * weak + share * strong, by_tau = -share * (quantum + by_alpha);
    vec by_gamma = share * (linear + 0.25 * root_term - LOG_COEFFICIENT + by_alpha)
                   + only(positive(share) & below(share, splat(1)), gamma / BLEND_WIDTH * (strong - weak));
    vec by_t = by_gamma * choose(capped, splat(-1.0 / 3), splat(-1)) - (1.0 / 3) * by_tau - 1.5 * (1 - share) * weak;
    mask varies = positive(h) & below(h, splat(LARGEST_EXPONENT));
    return (WithDerivatives){.value = clamp(h, zero, splat(LARGEST_EXPONENT)),
                             .by_t = only(varies, by_t),
                             .by_ye = only(varies & ~capped, (1.0 / 3) * by_gamma),
                             .by_ions = only(varies, 0.5 * (1 - share) * weak)};
}
