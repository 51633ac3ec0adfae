/* castro.well_balanced: the Godunov step for departures from a background q0 at rest (Berberich et al. 2021).
 *
 * Profiles are those of d = (q - q0) / rho0, and an edge state is q0 + rho0 d with the face's own q0 and rho0. For
 * the pressure, d is the change of enthalpy, in which sound is a symmetric system however thin the gas becomes.
 * At rest both sides of a face agree to the last bit, and so nothing moves.
 *
 * A cell's `hold` blends this with the ordinary scheme. It falls from 1 to 0 as the gas leaves the background.
 */
#pragma once
#include "divergence.h"
#include "limits.h"
#include "reconstruct.h"

/* Rows of the background, as in castro/balance/background.py. Each axis has the three values at a cell's low face,
 * and then the excess over 1 of each face's weight in p div u. */
enum { HOLD, AT_CELL, AT_FACES = AT_CELL + 3 };
enum { BACKGROUND_RHO, BACKGROUND_PRES, BACKGROUND_RHO_E, WORK_WEIGHTS, FOR_AN_AXIS = WORK_WEIGHTS + 2 };

/* Offsets in a wide plane of profiles: the low and the high side for each of those three, the hold, and the share
 * that is kept of the velocity's profile. */
enum { PROFILE_HOLD = 6 * PLANE, VELOCITY_KEPT = 7 * PLANE, DEPARTURE_PLANES = 8 };

/* Offsets in a narrow plane, along one axis. SUPPORT is dx times the force that stands in for the background's weight.
 * A thinning is the density at a face over that in the cell. */
enum {
    SUPPORT = 0, LOW_THINNING = PLANE, HIGH_THINNING = 2 * PLANE, LOW_WORK = 3 * PLANE, HIGH_WORK = 4 * PLANE,
    SUPPORT_PLANES = 5,
};

/* Smaller relative departures are the rounding of averages and interpolation, or the tolerance of the EOS. */
#define NO_DEPARTURE 1e-12
#define NO_PRESSURE_DEPARTURE 1e-7

/* A face beside much thinner gas damps nothing. A cell this many times denser than a neighbour has a flat velocity, so
 * that its other face can; at half of that it still has its whole profile. */
#define SURFACE_JUMP 4.0

#define LEAST_EDGE_VALUE 0.1 /* of the background's at that face */

INLINE long primitive_of(int v) { return v == BACKGROUND_RHO ? RHO : v == BACKGROUND_PRES ? PRES : RHO_E; }
INLINE int held_variables(const Scheme *s) { return s->fluid.ideal ? 2 : 3; }
INLINE vec row_of(const Beside *b, const double *cell, int row) { return load(cell + row * b->component); }
INLINE vec blend(vec weight, vec full, vec none) { return weight * full + (1 - weight) * none; }
INLINE mask is_near(vec a, vec b, double tolerance) { return at_most(magnitude(a - b), tolerance * b); }

/* Gas that is the background but for round-off becomes exactly that. */
KERNEL void round_to_background(const Scheme *s, Span span, const Beside *b, double *primitives)
{
    FOR_VECTORS(span) {
        const double *cell = right_of(b, j, i);
        double *q = primitives + j * span.wide + i;
        mask same = first_lanes(LANES);
        for (int v = 0; v < held_variables(s); v++) {
            const int is_from_eos = v == BACKGROUND_PRES && !s->fluid.ideal;
            same &= is_near(load(q + primitive_of(v)), row_of(b, cell, AT_CELL + v),
                            is_from_eos ? NO_PRESSURE_DEPARTURE : NO_DEPARTURE);
        }
        for (int v = 0; v < held_variables(s); v++)
            store(q + primitive_of(v), choose(same, row_of(b, cell, AT_CELL + v), load(q + primitive_of(v))));
    }
}

/* The profiles that the gas would have if the background were everywhere that of this cell, which is cells[3]. */
KERNEL void profile_departures(const Scheme *s, Span span, const double **cells, const Beside *b, double *profiles)
{
    FOR_VECTORS(span) {
        const long at = j * span.wide + i;
        const double *cell = right_of(b, j, i);
        vec denser[7], values[7];
        for (int n = 0; n < 7; n++) denser[n] = row_of(b, cell, AT_CELL) / row_of(b, cell + (n - 3) * b->step, AT_CELL);
        for (int v = 0; v < held_variables(s); v++) {
            for (int n = 0; n < 7; n++) {
                vec q = load(cells[n] + at + primitive_of(v)), q_0 = row_of(b, cell + (n - 3) * b->step, AT_CELL + v);
                values[n] = row_of(b, cell, AT_CELL + v) + denser[n] * (q - q_0);
            }
            Parabola profile = profile_of_values(s->reconstruction, values, 1);
            store(profiles + at + 2 * v * PLANE, profile.low);
            store(profiles + at + (2 * v + 1) * PLANE, profile.high);
        }
        vec hold = row_of(b, cell, HOLD), jump = greater(denser[2], denser[4]);
        store(profiles + at + PROFILE_HOLD, hold);
        store(profiles + at + VELOCITY_KEPT, 1 - hold * clamp(2 / SURFACE_JUMP * jump - 1, splat(0), splat(1)));
    }
}

/* Put those in the place of the ordinary profiles, in `count` vectors. */
KERNEL void blend_profiles(const Scheme *s, const double *profiles, int axis, int count, Strip *strips)
{
    for (int n = 0; n < count; n++) {
        Parabola *velocity = strips[VEL / PLANE + axis] + n;
        vec kept = load(profiles + VELOCITY_KEPT + n * LANES);
        *velocity = (Parabola){kept * velocity->low, kept * velocity->high};
    }
    for (int v = 0; v < held_variables(s); v++)
        for (int n = 0; n < count; n++) {
            const double *departure = profiles + 2 * v * PLANE + n * LANES;
            Parabola *profile = strips[primitive_of(v) / PLANE] + n;
            vec hold = load(profiles + PROFILE_HOLD + n * LANES);
            *profile = (Parabola){blend(hold, load(departure), profile->low),
                                  blend(hold, load(departure + PLANE), profile->high)};
        }
}

/* Traced edge states, and what else is known along their axis. */
typedef struct {
    int axis;
    double dt, dx;
    const double *primitives;    /* wide */
    double *edges[2], *supports; /* narrow */
} HeldEdges;

/* Add what the gradient of the background does in half a step, and carry each edge state to its face's background:
 *
 *     dq/dt = -u (grad q0 + d grad rho0),    rho du/dt = (rho / rho0 - 1) grad p0 - d_p grad rho0. */
KERNEL void restore_background(const Scheme *s, Span span, const Beside *b, const HeldEdges *held)
{
    const HeldEdges h = *held;
    const int faces = AT_FACES + FOR_AN_AXIS * h.axis;
    const long normal = VEL + h.axis * PLANE;
    FOR_VECTORS(span) {
        const double *cell = right_of(b, j, i), *face[2] = {cell, cell + b->step};
        const double *q = h.primitives + j * span.wide + i;
        const long at = j * span.narrow + i;
        vec hold = row_of(b, cell, HOLD), rho = load(q + RHO), rho_0 = row_of(b, cell, AT_CELL);
        vec thinning[2] = {row_of(b, face[0], faces) / rho_0, row_of(b, face[1], faces) / rho_0};
        for (int v = 0; v < held_variables(s); v++) {
            vec q_0 = row_of(b, cell, AT_CELL + v), departure = load(q + primitive_of(v)) - q_0;
            vec at_face[2] = {row_of(b, face[0], faces + v), row_of(b, face[1], faces + v)};
            vec rise = hold * ((at_face[1] - at_face[0]) + departure * (thinning[1] - thinning[0]));
            vec push = splat(0);
            if (v == BACKGROUND_PRES) {
                vec support = hold * (rho / rho_0) * (at_face[1] - at_face[0]);
                store(h.supports + at + SUPPORT, support);
                push = 0.5 * h.dt / h.dx * (support - rise) / rho;
            }
            for (int side = 0; side < 2; side++) {
                double *edge = h.edges[side] + at;
                vec traced = load(edge + primitive_of(v));
                traced = greater(traced - 0.5 * h.dt / h.dx * load(q + normal) * rise, LEAST_EDGE_VALUE * traced);
                vec carried = at_face[side] + thinning[side] * (traced - q_0);
                carried = greater(carried, LEAST_EDGE_VALUE * at_face[side]);
                store_first(edge + primitive_of(v), blend(hold, carried, traced), span.width - i);
                if (v == BACKGROUND_PRES) store_first(edge + normal, load(edge + normal) + push, span.width - i);
            }
        }
        for (int side = 0; side < 2; side++) {
            store(h.supports + at + LOW_THINNING + side * PLANE, blend(hold, thinning[side], splat(1)));
            store(h.supports + at + LOW_WORK + side * PLANE, hold * row_of(b, cell, faces + WORK_WEIGHTS + side));
        }
    }
}

/* An edge state takes its cell's transverse losses in proportion to its density. */
KERNEL void thin_losses(const Scheme *s, const double *losses, const double *thinning, long count, double *thinned)
{
    for (long c = 0; c < SCALARS + s->fluid.n_transported * PLANE; c += PLANE)
        for (long i = 0; i < count && is_reconstructed(s, c); i += LANES)
            store(thinned + c + i, load(thinning + i) * load(losses + c + i));
}

/* Between equal pressures, the Riemann solvers round that of the face. */
KERNEL void keep_equal_pressures(const double *left, const double *right, long count, double *flux)
{
    for (long i = 0; i < count; i += LANES) {
        vec mean = 0.5 * (load(left + PRES + i) + load(right + PRES + i)), p = load(flux + FACE_PRESSURE + i);
        store(flux + FACE_PRESSURE + i, choose(is_near(p, mean, 1e-15), mean, p));
    }
}

/* What dt p div u gains when each face has its own weight. A face much thinner than its cell moves freely, and would
 * otherwise do work at the cell's pressure. */
INLINE vec extra_work(const FluxPair *f, const double *supports, long at)
{
    return 0.5 * (load(f->high + at + FACE_PRESSURE) + load(f->low + at + FACE_PRESSURE))
           * outflow(f, at, load(supports + at + LOW_WORK) * load(f->low + at + FACE_VELOCITY),
                     load(supports + at + HIGH_WORK) * load(f->high + at + FACE_VELOCITY));
}

/* Add that and the support to the results of transverse_loss, */
KERNEL void support_losses(const Scheme *s, const FluxPair *f, const double *supports, const double *edges, long count,
                           double *losses)
{
    for (long i = 0; i < count; i += LANES) {
        double *loss = losses + i, *normal = loss + VEL + f->axis * PLANE;
        vec work = extra_work(f, supports, i), gamma = s->fluid.ideal ? splat(s->fluid.gamma) : load(edges + GAMMA + i);
        store(normal, load(normal) - f->dt / f->dx * load(supports + SUPPORT + i));
        store(loss + PRES, load(loss + PRES) + (gamma - 1) * work);
        if (!s->fluid.ideal) store(loss + RHO_E, load(loss + RHO_E) + work);
    }
}

/* and to those of update_state. */
KERNEL void support_state(const FluxPair *f, const double *supports, Span span, double *state)
{
    FOR_VECTORS(span) {
        const long at = j * span.narrow + i;
        double *u = state + j * span.level + i;
        double *normal = u + (MOMENTUM + f->axis) * span.component, *heat = u + INTERNAL * span.component;
        store_first(normal, load(normal) + f->dt / f->dx * load(supports + SUPPORT + at), span.width - i);
        store_first(heat, load(heat) - extra_work(f, supports, at), span.width - i);
    }
}

/* The share of a viscosity that a face keeps. The background's own jumps must not diffuse. */
INLINE vec unheld(const double *hold, long at, long step)
{
    return 1 - lesser(load(hold + at - step), load(hold + at));
}
