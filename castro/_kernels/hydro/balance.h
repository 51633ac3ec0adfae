/* castro.use_pslope: the profile of what is left of the pressure once its hydrostatic part is removed.
 *
 * Limiters then leave an atmosphere alone, and one in trapezoidal balance stays at rest to round-off.
 */
#pragma once
#include "reconstruct.h"

/* Offsets in a plane of balanced profiles. WEIGHT is rho g, or zero where the ordinary profile is to be used. */
enum { BALANCED_LOW = 0, BALANCED_HIGH = PLANE, WEIGHT = 2 * PLANE };

/* The profile, with its hydrostatic part, may change the pressure by at most this fraction between the centre and a
 * face. Gas that needs more is too cold for the grid to hold it up. */
#define LARGEST_CHANGE 0.9

/* cells[3] is the cell itself. The neighbours of `gravity` along the axis lie `step` apart. */
KERNEL void balance_pressure(const Scheme *scheme, Span span, const double **cells, const double *gravity,
                             Span gravity_span, long step, double dx, double *balanced)
{
    FOR_VECTORS(span) {
        const long at = j * span.wide + i;
        vec weight[7], excess[7];
        for (int n = 0; n < 7; n++)
            weight[n] = load(cells[n] + at + RHO) * load(gravity + j * gravity_span.level + i + (n - 3) * step);
        excess[3] = splat(0);
        for (int side = -1; side <= 1; side += 2)
            for (int n = 3 + side; 0 <= n && n < 7; n += side) {
                vec rise = load(cells[n] + at + PRES) - load(cells[n - side] + at + PRES);
                excess[n] = excess[n - side] + (rise - 0.5 * side * dx * (weight[n] + weight[n - side]));
            }

        Parabola profile = profile_of_values(scheme->reconstruction, excess, 0);
        vec change = greater_magnitude(profile.low, profile.high) + 0.5 * dx * magnitude(weight[3]);
        mask held = below(change, LARGEST_CHANGE * load(cells[3] + at + PRES));
        for (int n = 2; n <= 4; n++)
            held &= below(0.5 * dx * magnitude(weight[n]), load(cells[n] + at + PRES))
                    & at_most(splat(scheme->balance_cutoff), load(cells[n] + at + RHO));
        store(balanced + at + BALANCED_LOW, profile.low);
        store(balanced + at + BALANCED_HIGH, profile.high);
        store(balanced + at + WEIGHT, only(held, weight[3]));
    }
}
