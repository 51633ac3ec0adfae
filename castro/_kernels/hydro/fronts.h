/* The viscosity that keeps the fronts of strong shocks plane. */
#pragma once
#include "background.h"
#include "fluid/neighbours.h"

/* A front counts from the first of these ratios of pressure across a cell, and fully from the second. */
#define WEAKEST_FRONT 2.0
#define STRONG_FRONT 3.0

/* The Riemann problem of a face that lies across a shock's front sees no shock, and damps nothing, so alternate rows
 * of cells drift apart (Quirk 1994). Those faces get a viscosity, as in the H-correction of Sanders et al. (1998):
 *
 *     F += nu (U_left - U_right),    nu = strength max(0, the squeeze across the face's axis - that along it).
 *
 * An oblique shock gets none, and nor does a planar flow notice it. */
KERNEL void damp_along_fronts(const Scheme *s, const Surroundings *around, Span span, int axis, long step,
                              double strength, const double *state, const double *hold, double *fluxes)
{
    const long n = span.component, pressure = pressure_offset(&s->fluid, n);
    const Surroundings a = *around;
    FOR_VECTORS(span) {
        const long cell = j * span.level + i;
        const double *left = a.state + cell - step, *right = a.state + cell;
        vec across = splat(0);
        for (int turn = 1; turn < 3; turn++) {
            const int b = (axis + turn) % 3;
            if (!a.stride[b]) continue;
            vec behind = load(left + pressure - a.stride[b]) + load(right + pressure - a.stride[b]);
            vec ahead = load(left + pressure + a.stride[b]) + load(right + pressure + a.stride[b]);
            vec low = lesser(behind, ahead), high = greater(behind, ahead);
            mask strong = below(WEAKEST_FRONT * low, high) & first_lanes(span.width - i);
            if (!any(strong)) continue;
            vec weight = lesser((high / low - WEAKEST_FRONT) * (1 / (STRONG_FRONT - WEAKEST_FRONT)), splat(1));
            vec squeeze = 0.5 * (squeeze_at(left, b, a.stride[b], n) + squeeze_at(right, b, a.stride[b], n));
            across = greater(across, only(strong, weight * squeeze));
        }
        if (!any(positive(across))) continue;
        vec along = 2 * magnitude(velocity_at(left, axis, n) - velocity_at(right, axis, n));
        vec nu = strength * greater(across - along, splat(0));
        if (hold) nu *= unheld(hold, cell, step);
        for (long c = 0; c < PASSIVE + s->fluid.n_transported; c++) {
            double *f = fluxes + j * span.narrow + i + FLUXES + c * PLANE;
            vec jump = load(state + cell - step + c * n) - load(state + cell + c * n);
            store_first(f, mul_add(nu, jump, load(f)), span.width - i);
        }
    }
}
