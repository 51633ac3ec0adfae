/* The right-hand side of a reaction network and its analytic Jacobian, for a vector of zones.
 *
 * The paper's equation 9 is dX_k/dt = A_k sum over reactions of n_k rho^m rate Y_1 Y_2 ..., with Y = X / A and n_k the
 * number of nuclei k that a reaction makes.
 */
#pragma once
#include "rates.h"

/* One zone's arguments and results, as in interface.pxd. */
typedef struct {
    double density, temperature;
    const double *x;
    double *dx_dt;
    double *jacobian; /* null, or room for the derivatives by each X, and then a row of those by ln T */
} Zone;

/* In doubles, with room to align. */
INLINE long network_scratch(const Network *net)
{
    const long n = net->n_species;
    const long differentiated = net->n_pairs + net->n_partitions + net->n_rates + 1 + net->n_links + n;
    return LANES * (4 * differentiated + n * n + n + 2);
}

/* Also fills in y, the molar abundances X / A, and T9. The plasma is never colder than the fits' range. Idle lanes
 * repeat the first zone. */
INLINE Plasma open_plasma(const Network *net, const Zone *zones, int lanes, vec *y, vec *t9)
{
    Plasma p = {0};
    for (int lane = 0; lane < LANES; lane++) {
        const Zone *zone = zones + (lane < lanes ? lane : 0);
        p.density[lane] = zone->density, (*t9)[lane] = 1e-9 * zone->temperature;
        for (long i = 0; i < net->n_species; i++) y[i][lane] = zone->x[i];
    }
    for (long i = 0; i < net->n_species; i++) {
        p.ye += net->nuclei[i].ye * y[i], p.ions += net->nuclei[i].ions * y[i];
        y[i] *= net->nuclei[i].per_mass;
    }
    y[net->n_species] = splat(1);
    p.ye = greater(p.ye, splat(1e-30)), p.ions = greater(p.ions, splat(1e-30));
    p.t = powers_of(greater(splat(net->coldest), *t9));
    /* Gamma_e T9 / (rho Ye)^(1/3) = e^2 (4 pi N_A / 3)^(1/3) / (1e9 k) */
    p.log_gamma = log(2.274706e-4) + (1.0 / 3) * logarithm(p.density * p.ye) - p.t.log_t9;
    p.debye = 1e-9 * p.t.per_t9 * root(1e-9 * p.t.per_t9 * p.density * p.ions);
    return p;
}

/* Add a reaction's dependence on each of its reactants, given its flow for unit abundances. */
INLINE void add_partials(const Network *net, const Reaction *reaction, vec unit_flow, const vec *y, vec *jacobian)
{
    for (int k = 0; k < MAX_REACTANTS && reaction->reactants[k] < net->n_species; k++) {
        const long j = reaction->reactants[k];
        vec partial = unit_flow * net->nuclei[j].per_mass;
        for (int other = 1; other < MAX_REACTANTS; other++)
            partial *= y[reaction->reactants[(k + other) % MAX_REACTANTS]];
        for (long m = net->links.first[reaction->link]; m < net->links.first[reaction->link + 1]; m++)
            jacobian[net->n_species * net->links.column[m] + j] += net->links.value[m] * partial;
    }
}

KERNEL void evaluate_network(const Network *net, const Zone *zones, int lanes, double *scratch)
{
    const long n = net->n_species;
    const unsigned subnormals = flush_subnormals();
    WithDerivatives *logs = (WithDerivatives *)(((uintptr_t)scratch + sizeof(vec) - 1) & -sizeof(vec));
    WithDerivatives *rates = logs + net->n_pairs + net->n_partitions, *flows = rates + net->n_rates + 1;
    WithDerivatives *changes = flows + net->n_links;
    vec *jacobian = (vec *)(changes + n), *y = jacobian + n * n;
    int wanted = 0;
    for (int lane = 0; lane < lanes; lane++) wanted |= zones[lane].jacobian != 0;
    memset(flows, 0, (char *)(wanted ? y : jacobian) - (char *)flows);

    vec t9 = {0};
    const Plasma p = open_plasma(net, zones, lanes, y, &t9);
    find_rates(net, &p, t9, logs, rates);
    for (long r = 0; r < net->n_reactions; r++) {
        const Reaction *reaction = net->reactions + r;
        WithDerivatives rate = effective_rate(net, reaction, rates);
        vec weight = splat(reaction->direction * net->prefactors[r]);
        for (int k = 0; k < reaction->density_power; k++) weight *= p.density;
        if (reaction->takes_electron) weight *= p.ye, rate.by_ye += rate.value;
        if (wanted) add_partials(net, reaction, weight * rate.value, y, jacobian);
        for (int k = 0; k < MAX_REACTANTS; k++) weight *= y[reaction->reactants[k]];
        add_scaled(flows + reaction->link, weight, &rate);
    }
    /* A reaction and its reverse have cancelled first. Near equilibrium, their round-off would swamp slower links. */
    for (long link = 0; link < net->n_links; link++)
        for (long m = net->links.first[link]; m < net->links.first[link + 1]; m++)
            add_scaled(changes + net->links.column[m], splat(net->links.value[m]), flows + link);

    for (long i = 0; wanted && i < n; i++) {
        vec by_ye = changes[i].by_ye / p.ye, by_ions = changes[i].by_ions / p.ions;
        for (long j = 0; j < n; j++) jacobian[n * i + j] += by_ye * net->nuclei[j].ye + by_ions * net->nuclei[j].ions;
    }
    for (int lane = 0; lane < lanes; lane++) {
        for (long i = 0; i < n; i++) zones[lane].dx_dt[i] = changes[i].value[lane];
        for (long i = 0; zones[lane].jacobian && i < n * n; i++) zones[lane].jacobian[i] = jacobian[i][lane];
        for (long i = 0; zones[lane].jacobian && i < n; i++) zones[lane].jacobian[n * n + i] = changes[i].by_t[lane];
    }
    restore_subnormals(subnormals);
}
