/* castro.low_mach: the velocity and pressure of faces in slow flow, from a Lax-Wendroff step at the nodes.
 *
 * A Godunov pressure holds rho c dt times the divergence of u, taken one way across each axis. No flow makes all of
 * those vanish, so it is damped at the rate of sound. Here there is one divergence, that of the nodes, and a flow
 * without it is steady (Morton & Roe 2001). The step is stable at a Courant number of 1 along each axis.
 */
#pragma once
#include "background.h"
#include "viscosity.h"

/* Offsets in a wide plane: the pressure less the background's, dx times the force per volume along each axis, the
 * pressure that sources add in half a step, and the largest share that slow flow may have. */
enum { EXCESS = 0, THRUST = PLANE, HEATING = 4 * PLANE, ALLOWED = 5 * PLANE, BALANCE_PLANES = 6 };

/* Offsets in a narrow plane of nodes, half a step on. */
enum { NODE_VELOCITY = 0, NODE_EXCESS = 3 * PLANE, SLOW_SHARE = 4 * PLANE, NODE_PLANES = 5 };

/* Godunov's share is the sum of each of these over its limit: the Mach number, and the relative jump of the pressure
 * across a node that no force explains. So its dissipation goes as the flow's speed, and shocks have all of it. */
#define SLOW_MACH 0.5
#define SLOW_PRESSURE_JUMP 0.02

/* It also takes over where the density or the pressure changes across a node by more than these parts of the mean. */
#define SMOOTH_DENSITY 1.0
#define SMOOTH_PRESSURE 0.15

/* Sound is left to it too: where compression changes the pressure by more than this part of what the whole gradient of
 * the velocity could. The nodes do not damp sound, which would grow in curved coordinates and under gravity. */
#define COMPRESSIVE 0.2

typedef struct {
    const double *primitives, *velocity_sources, *other_sources; /* wide; the sources may be null */
    Beside background;                                           /* its step is not used */
    long stride[3];                                              /* in the background; zero for an idle axis */
    double dt, dx[3];
} Forces;

KERNEL void gather_forces(Span span, const Forces *forces, double *balance)
{
    const Forces f = *forces;
    const Beside *b = &f.background;
    FOR_VECTORS(span) {
        const long at = j * span.wide + i;
        const double *cell = b->cells ? right_of(b, j, i) : 0;
        vec rho = load(f.primitives + at + RHO), hold = cell ? row_of(b, cell, HOLD) : splat(1);
        vec p_0 = cell ? row_of(b, cell, AT_CELL + BACKGROUND_PRES) : splat(0);
        store(balance + at + EXCESS, load(f.primitives + at + PRES) - p_0);
        store(balance + at + HEATING, f.other_sources ? load(f.other_sources + at + PRES) : splat(0));
        store(balance + at + ALLOWED, hold);
        for (int d = 0; d < 3; d++) {
            const int face = AT_FACES + FOR_AN_AXIS * d + BACKGROUND_PRES;
            vec thrust = splat(0);
            if (f.stride[d] && f.velocity_sources)
                thrust = 2 * f.dx[d] / f.dt * rho * load(f.velocity_sources + at + VEL + d * PLANE);
            if (f.stride[d] && cell)
                thrust += (hold * (rho / row_of(b, cell, AT_CELL)) - 1)
                          * (row_of(b, cell + f.stride[d], face) - row_of(b, cell, face));
            store(balance + at + THRUST + d * PLANE, thrust);
        }
    }
}

/* One quantity around a node: its mean, and its rise across the node along each axis. */
typedef struct { vec mean, rise[3]; } Trilinear;

/* The sums pair the cells so that a mirror image has the same bits. */
INLINE Trilinear around_node(const double *const *cell, long at)
{
    vec sum[4], difference[4];
    for (int n = 0; n < 4; n++) {
        vec low = load(cell[2 * n] + at), high = load(cell[2 * n + 1] + at);
        sum[n] = low + high, difference[n] = high - low;
    }
    return (Trilinear){0.125 * ((sum[0] + sum[1]) + (sum[2] + sum[3])),
                       {0.25 * ((difference[0] + difference[1]) + (difference[2] + difference[3])),
                        0.25 * ((sum[1] - sum[0]) + (sum[3] - sum[2])),
                        0.25 * ((sum[2] + sum[3]) - (sum[0] + sum[1]))}};
}

/* `balance` has the same eight cells as `corners`. */
KERNEL void advance_nodes(const Scheme *s, const Corners *corners, const double **balance, Span span, double dt,
                          double *nodes)
{
    const Corners c = *corners;
    FOR_VECTORS(span) {
        const long at = j * span.wide + i;
        double *node = nodes + j * span.narrow + i;
        Trilinear rho = around_node(c.cell, at + RHO), p = around_node(c.cell, at + PRES), u[3];
        Trilinear excess = around_node(balance, at + EXCESS);
        vec modulus = p.mean * (s->fluid.ideal ? splat(s->fluid.gamma) : around_node(c.cell, at + GAMMA).mean);
        vec divergence = splat(0), speed_squared = splat(0), unexplained = splat(0), roughness = splat(0);
        vec pressure = excess.mean, gain = around_node(balance, at + HEATING).mean, shear_squared = splat(0);
        for (int d = 0; d < 3; d++) u[d] = around_node(c.cell, at + VEL + d * PLANE);
        for (int d = 0; d < 3; d++) {
            if (c.per_dx[d] == 0) continue;
            Trilinear thrust = around_node(balance, at + THRUST + d * PLANE);
            vec net = thrust.mean - excess.rise[d], acceleration = c.per_dx[d] * net / rho.mean;
            for (int b = 0; b < 3; b++) acceleration -= c.per_dx[b] * u[b].mean * u[d].rise[b];
            store(node + NODE_VELOCITY + d * PLANE, u[d].mean + 0.5 * dt * acceleration);

            /* Each cell's pressure reaches the node in balance with its force, so an atmosphere stays at rest. */
            pressure -= 0.25 * thrust.rise[d];
            gain -= 0.5 * dt * c.per_dx[d] * u[d].mean * p.rise[d];
            for (int b = 0; b < 3; b++) shear_squared += (c.per_dx[b] * u[d].rise[b]) * (c.per_dx[b] * u[d].rise[b]);
            vec stretch = c.per_dx[d] * u[d].rise[d];
            if (d == 0 && c.metrics)
                stretch = stretch * load(c.metrics + NODE_SPREAD + i)
                          + u[d].mean * load(c.metrics + NODE_CURVATURE + i);
            divergence += stretch;
            speed_squared += u[d].mean * u[d].mean + u[d].rise[d] * u[d].rise[d];
            unexplained += magnitude(net);
            roughness = greater(roughness, magnitude(rho.rise[d]) / (SMOOTH_DENSITY * rho.mean));
            roughness = greater(roughness, magnitude(p.rise[d]) / (SMOOTH_PRESSURE * p.mean));
        }
        gain -= 0.5 * dt * modulus * divergence;
        store(node + NODE_EXCESS, pressure + gain);
        vec compressive = magnitude(gain) / (0.5 * dt * modulus * root(shear_squared) + 1e-300);
        vec fast = root(speed_squared * rho.mean / modulus) * (1 / SLOW_MACH);
        fast += unexplained / (SLOW_PRESSURE_JUMP * p.mean);
        vec smooth = clamp(3 - 2 * roughness, splat(0), splat(1));
        smooth *= clamp(2 - compressive * (1 / COMPRESSIVE), splat(0), splat(1));
        store(node + SLOW_SHARE, greater(1 - fast, splat(0)) * smooth * around_node(balance, at + ALLOWED).mean);
    }
}

INLINE vec mean_of_four(const double *const *node, long at)
{
    return 0.25 * ((load(node[0] + at) + load(node[1] + at)) + (load(node[2] + at) + load(node[3] + at)));
}

/* Move each face's velocity and pressure towards those of its nodes. The small change of velocity carries the gas of
 * the cell behind it, so all else keeps the profiles of PPM. */
KERNEL void correct_slow_fluxes(const Scheme *s, Span span, int axis, const double **nodes, const Beside *state,
                                const Beside *background, double *fluxes)
{
    const double *const node[4] = {nodes[0], nodes[1], nodes[2], nodes[3]};
    FOR_VECTORS(span) {
        const long at = j * span.narrow + i, lanes = span.width - i;
        double *flux = fluxes + at;
        vec share = splat(1), u = load(flux + FACE_VELOCITY), p = load(flux + FACE_PRESSURE);
        for (int n = 0; n < 4; n++) share = lesser(share, load(node[n] + at + SLOW_SHARE));
        if (!any(positive(share) & first_lanes(lanes))) continue;
        vec slow_p = mean_of_four(node, at + NODE_EXCESS);
        if (background->cells)
            slow_p += row_of(background, right_of(background, j, i), AT_FACES + FOR_AN_AXIS * axis + BACKGROUND_PRES);
        vec du = share * (mean_of_four(node, at + NODE_VELOCITY + axis * PLANE) - u), dp = share * (slow_p - p);
        store_first(flux + FACE_VELOCITY, u + du, lanes);
        store_first(flux + FACE_PRESSURE, p + dp, lanes);
        vec carrying = du, heat = splat(0);
        if (background->cells) { /* the gas thins and cools on its way to the face, as the background does */
            const double *face = right_of(background, j, i) + (AT_FACES + FOR_AN_AXIS * axis) * background->component;
            carrying *= load(face) / of_donor(positive(du), background, j, i, AT_CELL);
            heat = du * row_of(background, face, BACKGROUND_RHO_E)
                   - carrying * of_donor(positive(du), background, j, i, AT_CELL + BACKGROUND_RHO_E);
        }
        for (long c = 0; c < PASSIVE + s->fluid.n_transported; c++) {
            vec change = carrying * of_donor(positive(du), state, j, i, c);
            if (c == ENERGY || c == INTERNAL) change += heat;
            if (c == ENERGY) change += p * du + dp * (u + du);
            store_first(flux + FLUXES + c * PLANE, load(flux + FLUXES + c * PLANE) + change, lanes);
        }
    }
}
