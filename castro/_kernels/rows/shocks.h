/* Strong shocks: the viscosity that keeps their fronts plane, and the cells that lie inside them. */
#pragma once
#include "planes.h"

/* A state with its ghost cells filled. */
typedef struct {
    const double *state;
    long stride[3]; /* zero along an axis that is not looked along */
} Surroundings;

/* The pressure, or for an ideal gas a fixed multiple of it. */
INLINE long pressure_offset(const Scheme *s, long component)
{
    return (s->ideal ? INTERNAL : temperature_component(s) + 1) * component;
}

INLINE vec velocity_at(const double *u, int axis, long component) { return load(u + (MOMENTUM + axis) * component) / load(u); }

/* How much faster the gas behind a cell moves along an axis than the gas ahead of it. */
INLINE vec squeeze_at(const double *u, int axis, long step, long component)
{
    return velocity_at(u - step, axis, component) - velocity_at(u + step, axis, component);
}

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
                              double strength, const double *state, double *fluxes)
{
    const long n = span.component, pressure = pressure_offset(s, n);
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
        for (long c = 0; c < PASSIVE + s->n_transported; c++) {
            double *f = fluxes + j * span.narrow + i + FLUXES + c * PLANE;
            vec jump = load(state + cell - step + c * n) - load(state + cell + c * n);
            store_first(f, mul_add(nu, jump, load(f)), span.width - i);
        }
    }
}

/* Set `flags` to 1 where the flow converges and the pressure changes by `threshold` of itself within a cell.
 *
 * A shock's jump is rho W times that of the velocity. Only as much of the change counts as a W of MACH_ALLOWANCE
 * sound speeds would explain, so the weight of the gas is not taken for a shock. */
#define MACH_ALLOWANCE 1.5

KERNEL void flag_shocks(const Scheme *s, const Surroundings *around, Span span, double threshold, double *flags)
{
    const long n = span.component, pressure = pressure_offset(s, n);
    FOR_VECTORS(span) {
        const double *u = around->state + j * span.level + i;
        vec p = load(u + pressure), steepness = splat(0), squeeze = splat(0);
        for (int d = 0; d < 3; d++) {
            vec rise = 0.5 * (load(u + pressure + around->stride[d]) - load(u + pressure - around->stride[d]));
            steepness += rise * rise;
        }
        mask shock = below(threshold * p, root(steepness));
        if (any(shock & first_lanes(span.width - i))) {
            for (int d = 0; d < 3; d++) squeeze += 0.5 * squeeze_at(u, d, around->stride[d], n);
            vec gamma = s->ideal ? splat(s->gamma) : load(u + pressure + n);
            if (s->ideal) p *= s->gamma - 1;
            shock &= below(threshold * p, MACH_ALLOWANCE * root(gamma * p * load(u)) * squeeze);
        }
        store_first(flags + j * span.level + i, only(shock, splat(1)), span.width - i);
    }
}
