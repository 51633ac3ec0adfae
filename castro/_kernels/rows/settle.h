/* Make a changed state physical: floors, mass fractions, dual energy, temperature, signal speed. */
#pragma once
#include "planes.h"

typedef struct {
    const double *gas_constants; /* p / (rho T) of each species of an ideal gas */
    double per_dx[3];            /* zero beyond the last dimension */
    int rescue;                  /* floor a density that is not positive, instead of failing */
} Settling;

typedef struct {
    double signal; /* the largest (|u| + c) / dx of an ideal gas */
    long floored;  /* how many cells were raised to the density floor */
    long failed;   /* the offset of a cell that is beyond repair, or -1 */
} Outcome;

/* What is left of a cell's density or rho e when a change would take away more than all of it. */
#define REMNANT 1e-3

/* Give a cell below the density floor its previous state, diluted. Returns 0 if it is beyond repair.
 *
 * Mass that replaces an outflow brings no momentum. Otherwise the cell would feed a jet for ever. */
static int floor_cell(const Scheme *s, int rescue, long n, double *u, const double *was, double *added)
{
    const double rho = u[DENSITY], rho_was = was[DENSITY];
    if (!(rho_was > 0 && (rho > 0 || rescue))) return 0;
    const double floor = rho > 0 ? s->small_dens : fmax(s->small_dens, REMNANT * rho_was);
    double kinetic_change = 0;
    for (int c = MOMENTUM; c < temperature_component(s); c++) {
        const double diluted = was[c * n] / rho_was * floor;
        if (c < MOMENTUM + 3 && rho > 0 && rho_was >= floor)
            kinetic_change += 0.5 * (u[c * n] - diluted) * ((u[c * n] + diluted) / floor);
        else
            u[c * n] = diluted;
    }
    u[ENERGY * n] += kinetic_change;
    u[DENSITY] = floor;
    *added += floor - rho;
    return 1;
}

/* Repair the partial densities at u so that none is negative and they sum to rho.
 *
 * What one species overshoots by, others gained in the same change. They give it back in proportion
 * to their gains, so a species that took no part keeps its mass fraction. */
INLINE void settle_species(int count, long n, long lanes, double *u, vec rho, const double *was, vec rho_was)
{
    vec zero = splat(0), sum = zero, deficit = zero, gains = zero, growth = rho / rho_was;
    for (int k = 0; k < count; k++) {
        vec partial = load(u + k * n);
        sum += partial;
        deficit += greater(-partial, zero);
        gains += greater(partial - growth * load(was + k * n), zero);
    }
    mask repair = positive(deficit) | below(1e-14 * rho, magnitude(sum - rho));
    if (!any(repair & first_lanes(lanes))) return;

    vec returned = only(positive(gains), lesser(deficit / gains, splat(1)));
    sum = zero;
    for (int k = 0; k < count; k++) {
        vec partial = load(u + k * n), gain = greater(partial - growth * load(was + k * n), zero);
        partial = greater(partial - returned * gain, zero);
        store_first(u + k * n, partial, lanes);
        sum += partial;
    }
    for (int k = 0; k < count; k++) {
        vec partial = load(u + k * n);
        store_first(u + k * n, choose(repair, partial / sum * rho, partial), lanes);
    }
}

/* Floor the cells of one vector, and note the first that cannot be repaired. */
static void floor_lanes(const Scheme *s, int rescue, Span span, long lanes, long cell, double *state,
                        const double *previous, double *added, Outcome *outcome)
{
    for (long at = cell; at < cell + (lanes < LANES ? lanes : LANES); at++) {
        double everything = 0;
        for (int c = 0; c < PASSIVE + s->n_transported; c++) everything += state[at + c * span.component];
        int repaired = isfinite(everything);
        if (repaired && state[at] < s->small_dens) {
            repaired = floor_cell(s, rescue, span.component, state + at, previous + at, added + at);
            outcome->floored += repaired;
        }
        if (!repaired && outcome->failed < 0) outcome->failed = at;
    }
}

/* Settle the rectangle that starts at offset `first` of `state`, which was `previous` before its last
 * change (they may be the same). The density that floors supply is added to `added`. */
KERNEL void settle_cells(const Scheme *scheme, const Settling *settling, Span span, long first, double *state,
                         const double *previous, double *added, Outcome *outcome)
{
    const Scheme s = *scheme;
    const Settling with = *settling;
    const long n = span.component, species = (PASSIVE + s.n_scalars) * n;
    vec zero = splat(0), fastest = zero;
    FOR_VECTORS(span) {
        const long cell = first + j * span.level + i, lanes = span.width - i;
        double *u = state + cell;
        const double *was = previous + cell;

        vec everything = zero;
        for (int c = 0; c < PASSIVE + s.n_transported; c++) everything += load(u + c * n);
        mask fit = at_most(splat(s.small_dens), load(u)) & below(magnitude(everything), splat(INFINITY));
        if (any(~fit & first_lanes(lanes)))
            floor_lanes(scheme, with.rescue, span, lanes, cell, state, previous, added, outcome);
        if (outcome->failed >= 0) return;

        vec rho = load(u), energy = load(u + ENERGY * n), rho_e = load(u + INTERNAL * n), volume = 1 / rho;
        vec m[3] = {load(u + MOMENTUM * n), load(u + (MOMENTUM + 1) * n), load(u + (MOMENTUM + 2) * n)};
        vec kinetic = 0.5 * (m[0] * (m[0] * volume) + m[1] * (m[1] * volume) + m[2] * (m[2] * volume));

        if (s.n_species == 1)
            store_first(u + species, rho, lanes);
        else
            settle_species(s.n_species, n, lanes, u + species, rho, was + species, load(was));

        /* Dual energy: E - K sets rho e unless it is lost in the round-off of K. */
        vec thermal = energy - kinetic;
        vec shift = s.energy_shift * rho;
        rho_e = choose(below(s.dual_energy_threshold * (energy + shift), thermal + shift), thermal, rho_e);
        if (s.ideal) {
            vec heat_capacity = zero;
            for (int k = 0; k < s.n_species; k++)
                heat_capacity += with.gas_constants[k] / (s.gamma - 1) * load(u + species + k * n);
            vec least = greater(greater(s.small_temp * heat_capacity, s.small_ener * rho),
                                splat(s.small_pres / (s.gamma - 1)));
            if (any(below(rho_e, least) & first_lanes(lanes))) {
                /* An overshoot of rho e alone is no reason to change the conserved energy. */
                rho_e = choose(positive(rho_e), rho_e, greater(REMNANT * load(was + INTERNAL * n), zero));
                store_first(u + ENERGY * n, energy + greater(least - rho_e, zero), lanes);
                rho_e = greater(rho_e, least);
            }
            store_first(u + temperature_component(&s) * n, rho_e / heat_capacity, lanes);
            vec c = root(s.gamma * (s.gamma - 1) * rho_e * volume), signal = zero;
            for (int d = 0; d < 3; d++) signal = greater(signal, (magnitude(m[d] * volume) + c) * with.per_dx[d]);
            fastest = greater(fastest, only(first_lanes(lanes), signal));
        }
        store_first(u + INTERNAL * n, rho_e, lanes);
    }
    for (int lane = 0; lane < LANES; lane++)
        if (fastest[lane] > outcome->signal) outcome->signal = fastest[lane];
}
