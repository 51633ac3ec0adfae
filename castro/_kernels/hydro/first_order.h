/* The fluxes that a cell falls back on when those of PPM would leave it unphysical.
 *
 * Rusanov's flux keeps density and internal energy positive if the Courant numbers of all directions sum to at most
 * one (Perthame & Shu 1996). An unsplit step allows one for each, so this is its mean over three substeps.
 */
#pragma once
#include "limits.h"

enum { SUBSTEPS = 3 };

/* The old state around some faces. */
typedef struct {
    const double *state;
    long component, stride[3];
    double courant[3];   /* dt / dx, or zero for an idle axis */
    const double *areas; /* dx A / V of the low and the high face, PLANE apart, along a radial x; otherwise null */
} Neighbourhood;

typedef struct { vec u[PASSIVE], velocity[3], pressure, sound_speed; } CellState;
typedef struct { vec flux[PASSIVE], velocity, pressure; } Transfer;

/* Pressure stays the multiple of the internal energy that it was in this cell at the start. */
INLINE void complete_gas(const Scheme *s, const Neighbourhood *n, long cell, CellState *gas)
{
    vec volume = 1 / gas->u[DENSITY], gamma = splat(s->fluid.gamma), gamma_e_less_1 = gamma - 1;
    if (!s->fluid.ideal) {
        const double *u = n->state + cell, *pressure = u + pressure_component(&s->fluid) * n->component;
        gamma_e_less_1 = load(pressure) / (load(u + INTERNAL * n->component) + s->fluid.energy_shift * load(u));
        gamma = load(pressure + n->component);
    }
    for (int d = 0; d < 3; d++) gas->velocity[d] = gas->u[MOMENTUM + d] * volume;
    gas->pressure = gamma_e_less_1 * greater(gas->u[INTERNAL] + s->fluid.energy_shift * gas->u[DENSITY], splat(0));
    gas->sound_speed = root(gamma * gas->pressure * volume);
}

/* F = (F_L + F_R) / 2 - a (U_R - U_L) / 2, with a the larger |u| + c. As elsewhere, pressure is kept apart. */
INLINE Transfer rusanov_flux(int axis, const CellState *left, const CellState *right)
{
    vec u_left = left->velocity[axis], u_right = right->velocity[axis];
    vec a = greater(magnitude(u_left) + left->sound_speed, magnitude(u_right) + right->sound_speed);
    Transfer t = {.velocity = 0.5 * (u_left + u_right), .pressure = 0.5 * (left->pressure + right->pressure)};
    for (int c = 0; c < PASSIVE; c++) t.flux[c] = 0.5 * ((u_left + a) * left->u[c] + (u_right - a) * right->u[c]);
    t.flux[ENERGY] += 0.5 * (left->pressure * u_left + right->pressure * u_right);
    return t;
}

/* The gas at an offset, and at index i along x, at the start and after each of some substeps. */
KERNEL void gas_history(const Scheme *s, const Neighbourhood *n, long cell, long i, int substeps, CellState *history)
{
    CellState beside[3][2][SUBSTEPS];
    for (int d = 0; substeps && d < 3; d++)
        for (int side = 0; n->courant[d] && side < 2; side++) {
            const int step = 2 * side - 1;
            gas_history(s, n, cell + step * n->stride[d], i + step * (d == 0), substeps - 1, beside[d][side]);
        }
    for (int c = 0; c < PASSIVE; c++) history->u[c] = load(n->state + cell + c * n->component);
    complete_gas(s, n, cell, history);
    for (int m = 0; m < substeps; m++) {
        vec loss[PASSIVE] = {0};
        for (int d = 0; d < 3; d++) {
            if (!n->courant[d]) continue;
            Transfer low = rusanov_flux(d, &beside[d][0][m], history + m);
            Transfer high = rusanov_flux(d, history + m, &beside[d][1][m]);
            vec low_area = splat(1), high_area = splat(1);
            if (d == 0 && n->areas) low_area = load(n->areas + i), high_area = load(n->areas + PLANE + i);
            for (int c = 0; c < PASSIVE; c++) {
                vec term = high_area * high.flux[c] - low_area * low.flux[c];
                if (c == MOMENTUM + d) term += high.pressure - low.pressure;
                loss[c] += n->courant[d] / SUBSTEPS * term;
            }
        }
        for (int c = 0; c < PASSIVE; c++) history[m + 1].u[c] = history[m].u[c] - loss[c];
        complete_gas(s, n, cell, history + m + 1);
    }
}

INLINE void replace_where(mask which, double *old, vec value) { store(old, choose(which, value, load(old))); }

/* Replace the fluxes through some of the low faces of a vector of cells. Passives move with their upwind cell's. */
KERNEL void use_first_order_flux(const Scheme *s, const Neighbourhood *n, int axis, long cell, long i, mask which,
                                 double *flux)
{
    const long left_cell = cell - n->stride[axis];
    CellState left[SUBSTEPS], right[SUBSTEPS];
    Transfer sum = {0};
    gas_history(s, n, left_cell, i - (axis == 0), SUBSTEPS - 1, left);
    gas_history(s, n, cell, i, SUBSTEPS - 1, right);
    for (int m = 0; m < SUBSTEPS; m++) {
        Transfer t = rusanov_flux(axis, left + m, right + m);
        for (int c = 0; c < PASSIVE; c++) sum.flux[c] += t.flux[c];
        sum.velocity += t.velocity, sum.pressure += t.pressure;
    }
    replace_where(which, flux + FACE_VELOCITY, sum.velocity / SUBSTEPS);
    replace_where(which, flux + FACE_PRESSURE, sum.pressure / SUBSTEPS);
    for (int c = 0; c < PASSIVE; c++) replace_where(which, flux + FLUXES + c * PLANE, sum.flux[c] / SUBSTEPS);

    vec mass_flux = sum.flux[DENSITY] / SUBSTEPS;
    const double *from_left = n->state + left_cell, *from_right = n->state + cell;
    vec speed = mass_flux / upwind(positive(mass_flux), from_left, from_right, 0);
    for (long c = PASSIVE; c < PASSIVE + s->fluid.n_transported; c++)
        replace_where(which, flux + FLUXES + c * PLANE,
                      speed * upwind(positive(mass_flux), from_left, from_right, c * n->component));
}

KERNEL void fall_back(const Scheme *s, const Neighbourhood *n, Span span, int axis, const Beside *limits,
                      double *fluxes)
{
    FOR_VECTORS(span) {
        const double *order = right_of(limits, j, i);
        mask which = positive(load(order - limits->step) + load(order)) & first_lanes(span.width - i);
        if (any(which)) use_first_order_flux(s, n, axis, j * span.level + i, i, which, fluxes + j * span.narrow + i);
    }
}

/* In multiples of the floor: what a cell keeps, and the density below which it always does, since it would
 * otherwise pass its shortfall downstream one cell at a time. */
#define KEPT_DENSITY 1.1
#define NEAR_THE_FLOOR 2.0

/* castro.limit_fluxes_on_small_dens: no face takes more than an equal share of what its donor has above the floor. */
KERNEL void cap_outflow(const Scheme *s, const Neighbourhood *n, Span span, int axis, const Beside *limits,
                        double *fluxes)
{
    const int faces = 2 * ((n->courant[0] > 0) + (n->courant[1] > 0) + (n->courant[2] > 0));
    FOR_VECTORS(span) {
        double *flux = fluxes + j * span.narrow + i;
        vec mass_flux = load(flux + MASS_FLUX), share = faces * n->courant[axis] * magnitude(mass_flux);
        mask from_left = positive(mass_flux);
        vec rho = upwind(from_left, n->state - n->stride[axis], n->state, j * span.level + i);
        mask capped = below(rho, splat(NEAR_THE_FLOOR * s->fluid.small_dens));
        if (limits->cells) capped |= equal(of_donor(from_left, limits, j, i, ORDER), splat(CAPPED));
        if (axis == 0 && n->areas) share *= upwind(from_left, n->areas + PLANE - 1, n->areas, i);
        vec spare = greater(rho - KEPT_DENSITY * s->fluid.small_dens, splat(0));
        capped &= below(spare, share) & first_lanes(span.width - i);
        if (!any(capped)) continue;
        replace_where(capped, flux + FACE_VELOCITY, spare / share * load(flux + FACE_VELOCITY));
        for (int c = 0; c < PASSIVE + s->fluid.n_transported; c++)
            replace_where(capped, flux + FLUXES + c * PLANE, spare / share * load(flux + FLUXES + c * PLANE));
    }
}
