/* Species fluxes that sum to the mass flux, and that leave no cell with less than nothing. */
#pragma once
#include "planes.h"

/* Changes of mass fractions must sum to zero. Those of the sign that is in excess shrink until they do. */
typedef struct { vec rising, falling; } Imbalance;

INLINE void count_change(Imbalance *sums, vec change)
{
    sums->rising += greater(change, splat(0));
    sums->falling += greater(-change, splat(0));
}

INLINE Imbalance balancing_factors(Imbalance sums)
{
    vec shrink = lesser(sums.rising, sums.falling) / greater(sums.rising, sums.falling), one = splat(1);
    return (Imbalance){choose(below(sums.falling, sums.rising), shrink, one),
                       choose(below(sums.rising, sums.falling), shrink, one)};
}

INLINE vec balanced_change(Imbalance factors, vec change)
{
    return change * choose(positive(change), factors.rising, factors.falling);
}

/* Where more than this part of a cell leaves in a step, it passes on gas that came in across a corner.
 * Holding that back would be unstable. */
#define NEARLY_ALL 0.9

/* A flux is that of the upwind cell's own mixture, plus an excess. The excess may not reverse the flux, nor take
 * more than this axis's share of what would stay in the cell. `courant` is dt / dx, or zero for an idle axis. */
KERNEL void bound_species_fluxes(const Scheme *scheme, Span span, int axis, const double *courant,
                                 const double *left, const double *right, double *fluxes)
{
    const int count = scheme->n_species, first = PASSIVE + scheme->n_scalars, b = (axis + 1) % 3, c = (axis + 2) % 3;
    const long n = span.component;
    const double share = 1.0 / ((courant[0] > 0) + (courant[1] > 0) + (courant[2] > 0)) / courant[axis];
    vec partial[count], own[count], excess[count];
    FOR_VECTORS(span) {
        const long cell = j * span.level + i;
        double *flux = fluxes + j * span.narrow + i;
        vec mass_flux = load(flux + MASS_FLUX), outflow = magnitude(mass_flux), rho = splat(0);
        mask from_left = positive(mass_flux);
        for (int k = 0; k < count; k++) rho += partial[k] = upwind(from_left, left, right, cell + (first + k) * n);
        vec leaving = courant[axis] * outflow
                      + (courant[b] * magnitude(upwind(from_left, left, right, cell + (MOMENTUM + b) * n))
                         + courant[c] * magnitude(upwind(from_left, left, right, cell + (MOMENTUM + c) * n)));
        vec most = share * (rho - leaving), volume = 1 / rho;
        mask bounded = below(leaving, NEARLY_ALL * rho);
        Imbalance sums = {0};
        for (int k = 0; k < count; k++) {
            vec x = partial[k] * volume, traced = times_sign_of(load(flux + FLUXES + (first + k) * PLANE), mass_flux);
            own[k] = outflow * x;
            excess[k] = clamp(traced - own[k], -own[k], choose(bounded, most * x, outflow));
            count_change(&sums, excess[k]);
        }
        Imbalance factors = balancing_factors(sums);
        for (int k = 0; k < count; k++)
            store_first(flux + FLUXES + (first + k) * PLANE,
                        times_sign_of(own[k] + balanced_change(factors, excess[k]), mass_flux), span.width - i);
    }
}
