/* The cells that lie inside shocks. */
#pragma once
#include "fluid/neighbours.h"

/* Set `flags` to 1 where the flow converges and the pressure changes by `threshold` of itself within a cell.
 *
 * A shock's jump is rho W times that of the velocity. Only as much of the change counts as a W of MACH_ALLOWANCE
 * sound speeds would explain, so the weight of the gas is not taken for a shock. */
#define MACH_ALLOWANCE 1.5

KERNEL void flag_shocks(const Fluid *s, const Surroundings *around, Span span, double threshold, double *flags)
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
