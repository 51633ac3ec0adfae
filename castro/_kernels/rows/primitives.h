/* Step 2.1: primitive variables, and what sources add to them in half a step. */
#pragma once
#include "planes.h"

KERNEL void convert_to_primitives(const Scheme *scheme, Span span, const double *state, double *primitives)
{
    const Scheme s = *scheme;
    const long n = span.component, thermodynamics = (temperature_component(&s) + 1) * n;
    FOR_VECTORS(span) {
        const double *u = state + j * span.level + i;
        double *q = primitives + j * span.wide + i;
        expect_next_row(span, u, s.ideal ? PASSIVE + s.n_transported : temperature_component(&s) + 3);
        vec rho = load(u), volume = 1 / rho, rho_e = load(u + INTERNAL * n);
        store(q + RHO, rho);
        for (int d = 0; d < 3; d++) store(q + VEL + d * PLANE, load(u + (MOMENTUM + d) * n) * volume);
        if (s.ideal) {
            store(q + PRES, (s.gamma - 1) * rho_e);
        } else {
            store(q + RHO_E, rho_e + s.energy_shift * rho);
            store(q + PRES, load(u + thermodynamics));
            store(q + GAMMA, load(u + thermodynamics + n));
        }
        for (int k = 0; k < s.n_transported; k++)
            store(q + SCALARS + k * PLANE, load(u + (PASSIVE + k) * n) * volume);
    }
}

/* The sum of the external sources' kick, gravity and, in curved coordinates, the forces of swirl.
 * `external`, `gravity` and `metrics` may each be null; without the first, only velocities are kicked.
 * Velocities from `first_swirl` on are angular. */
KERNEL void gather_kicks(const Scheme *scheme, Span span, double dt, const double *primitives,
                         const double *external, const double *gravity, Span gravity_span,
                         const double *metrics, int first_swirl, double *kicks)
{
    const int components = SCALARS / PLANE + scheme->n_transported;
    FOR_VECTORS(span) {
        const long cell = j * span.level + i;
        const double *q = primitives + j * span.wide + i;
        double *kick = kicks + j * span.wide + i, *velocity_kick = kick + VEL;
        for (int c = 0; external && c < components; c++)
            store(kick + c * PLANE, load(external + cell + c * span.component));
        for (int d = 0; d < 3; d++) {
            vec sum = external ? load(velocity_kick + d * PLANE) : splat(0);
            if (gravity) sum += 0.5 * dt * load(gravity + j * gravity_span.level + i + d * gravity_span.component);
            store(velocity_kick + d * PLANE, sum);
        }
        for (int d = first_swirl; metrics && d < 3; d++) {
            vec curvature = load(metrics + HIGH_AREA + i) - load(metrics + LOW_AREA + i);
            vec swirl = load(q + VEL + d * PLANE), turn = 0.5 * dt / (3 - first_swirl) * curvature * swirl;
            store(velocity_kick, load(velocity_kick) + turn * swirl);
            store(velocity_kick + d * PLANE, load(velocity_kick + d * PLANE) - turn * load(q + VEL));
        }
    }
}
