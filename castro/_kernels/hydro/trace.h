/* Step 2.3: characteristic tracing of each cell's profiles to its two faces along one axis. */
#pragma once
#include "background.h"
#include "balance.h"
#include "reconstruct.h"

typedef struct {
    Stencil stencil;
    int axis;
    double dt, dx;
    const double *chi;     /* wide; null without flattening */
    const double *velocity_sources, *other_sources; /* wide; each null where no source acts */
    const double *balanced; /* wide, from balance_pressure; or null */
    const double *departures; /* wide, from profile_departures; or null */
    const double *metrics; /* null unless the axis is radial */
    double *low, *high;    /* narrow: the edge states */
} Tracing;

/* Step 2.3a, equation 32. Over the fraction sigma of a cell next to a face, a parabola's mean exceeds the cell's
 * by (1 - sigma)^2 near - sigma (1 - sigma) far, where near and far are the sides of its Parabola. */
typedef struct { vec near, far; } Averaging;

/* `approach` is a wave's Courant number towards the face. A wave that leaves the face brings the
 * profile's value there, where the paper gives it the cell's mean. The Riemann solver ignores such a
 * wave to first order, but only this choice keeps a cold gas's edge states near its profiles. */
INLINE Averaging averaging(vec approach, vec weight)
{
    vec sigma = greater(approach, splat(0)), rest = 1 - sigma, weighted = weight * rest;
    return (Averaging){weighted * rest, weighted * -sigma};
}

INLINE vec average(Averaging s, Parabola p, int side)
{
    return side > 0 ? mul_add(s.near, p.high, s.far * p.low) : mul_add(s.near, p.low, s.far * p.high);
}

/* Both edge values of a quantity that moves with the gas. */
INLINE void trace_carried(Parabola profile, const Tracing *t, long component, long cell, long edge,
                          const Averaging contact[2], const double *sources)
{
    vec mean = load(t->stencil.cell[2] + cell + component);
    if (sources) mean += load(sources + cell + component);
    store(t->low + edge + component, mean + average(contact[0], profile, -1));
    store(t->high + edge + component, mean + average(contact[1], profile, +1));
}

INLINE Parabola profile_of(const Strip *strips, long component, int n) { return strips[component / PLANE][n]; }

/* The cells from `cell` on, whose profiles are entry n of the strips. */
INLINE void trace_vector(int ideal, const Scheme *s, const Tracing *t, Frame frame, const Strip *strips, int n,
                         long i, long cell, long edge)
{
    const long normal = VEL + frame.normal;
    const double *q = t->stencil.cell[2] + cell;
    vec rho = load(q + RHO), u = load(q + normal), p = load(q + PRES);
    vec rho_e = ideal ? splat(0) : load(q + RHO_E), gamma = ideal ? splat(s->fluid.gamma) : load(q + GAMMA);
    vec chi = t->chi ? load(t->chi + cell) : splat(1);

    vec modulus = gamma * p, per_impedance = inverse_root(modulus * rho);
    vec impedance = modulus * rho * per_impedance, slowness = rho * per_impedance, per_c2 = slowness * slowness;
    vec courant_u = t->dt / t->dx * u, courant_c = t->dt / t->dx * (modulus * per_impedance);
    Averaging contact[2] = {averaging(-courant_u, chi), averaging(courant_u, chi)};

#pragma GCC unroll 2
    for (int k = 0; k < 2; k++) {
        const long c = VEL + frame.across[k];
        trace_carried(profile_of(strips, c, n), t, c, cell, edge, contact, t->velocity_sources);
    }
    for (long c = SCALARS; c < SCALARS + s->fluid.n_transported * PLANE; c += PLANE)
        trace_carried(profile_of(strips, c, n), t, c, cell, edge, contact, t->other_sources);

    vec rho_start = rho, u_start = u, p_start = p, rho_e_start = rho_e;
    if (t->velocity_sources) u_start += load(t->velocity_sources + cell + normal);
    if (t->other_sources) {
        rho_start += load(t->other_sources + cell + RHO);
        p_start += load(t->other_sources + cell + PRES);
        if (!ideal) rho_e_start += load(t->other_sources + cell + RHO_E);
    }
    if (t->metrics) { /* gas that moves outwards spreads over a larger area */
        vec spread = 0.5 * t->dt * u * (load(t->metrics + HIGH_AREA + i) - load(t->metrics + LOW_AREA + i));
        rho_start -= spread * rho;
        p_start -= spread * modulus;
        rho_e_start -= spread * (rho_e + p);
    }

    Parabola rho_profile = profile_of(strips, RHO, n), u_profile = profile_of(strips, normal, n);
    Parabola p_profile = profile_of(strips, PRES, n), rho_e_profile = profile_of(strips, ideal ? PRES : RHO_E, n);
    vec hydrostatic_rise = splat(0);
    if (t->balanced) { /* the hydrostatic part is linear, so it needs no limiter, flattening or waves */
        vec weight = load(t->balanced + cell + WEIGHT);
        mask held = positive(magnitude(weight));
        p_profile = (Parabola){choose(held, load(t->balanced + cell + BALANCED_LOW), p_profile.low),
                              choose(held, load(t->balanced + cell + BALANCED_HIGH), p_profile.high)};
        hydrostatic_rise = 0.5 * t->dx * weight;
        p_start -= 0.5 * t->dt * u * weight;
        u_start -= 0.5 * t->dt * weight / rho;
    }

    /* Step 2.3b, equation 33. The fast wave runs towards this face at c + u_out, the slow one at u_out - c. Their
     * amplitudes in pressure are (dp +- rho c du) / 2, and the contact carries the rest of drho and d(rho e). */
#pragma GCC unroll 2
    for (int side = -1; side <= 1; side += 2) {
        double *out = (side > 0 ? t->high : t->low) + edge;
        vec outward = side > 0 ? courant_u : -courant_u, signed_impedance = side > 0 ? impedance : -impedance;
        Averaging fast = averaging(outward + courant_c, 0.5 * chi);
        Averaging slow = averaging(outward - courant_c, 0.5 * chi), carried = contact[side > 0];
        vec fast_jump = mul_add(signed_impedance, average(fast, u_profile, side), average(fast, p_profile, side));
        vec slow_jump = mul_add(-signed_impedance, average(slow, u_profile, side), average(slow, p_profile, side));
        vec p_jump = fast_jump + slow_jump, adiabatic = p_jump - average(carried, p_profile, side);
        vec rho_jump = mul_add(adiabatic, per_c2, average(carried, rho_profile, side));

        store(out + RHO, unless_vanished(rho_start + rho_jump, rho));
        store(out + normal, mul_add(side > 0 ? fast_jump - slow_jump : slow_jump - fast_jump, per_impedance, u_start));
        if (t->balanced) p_jump += side > 0 ? hydrostatic_rise : -hydrostatic_rise;
        store(out + PRES, unless_vanished(p_start + p_jump, p));
        if (!ideal) {
            vec traced = rho_e_start + average(carried, rho_e_profile, side) + adiabatic * (rho_e + p) / modulus;
            store(out + RHO_E, unless_vanished(traced, rho_e));
            store(out + GAMMA, gamma);
        }
    }
}

INLINE void trace_span(int ideal, const Scheme *scheme, const Tracing *tracing, Span span)
{
    const Scheme s = *scheme;
    const Tracing t = *tracing;
    const Frame frame = frame_of(t.axis);
    const long vectors = ((span.rows - 1) * span.wide + span.width + LANES - 1) / LANES;
    Strip strips[SCALARS / PLANE + s.fluid.n_transported];
    long i = 0, j = 0;
    for (long first = 0; first < vectors; first += STRIP) {
        const int count = vectors - first < STRIP ? vectors - first : STRIP;
        find_profiles(scheme, &tracing->stencil, first * LANES, count, strips);
        if (t.departures) blend_profiles(scheme, t.departures + first * LANES, t.axis, count, strips);
        for (int n = 0; n < count; n++) {
            if (i < span.width)
                trace_vector(ideal, &s, &t, frame, strips, n, i, j * span.wide + i, j * span.narrow + i);
            i += LANES;
            if (i == span.wide) i = 0, j++;
        }
    }
}

KERNEL void trace_edges(const Scheme *s, const Tracing *t, Span span)
{
    if (s->fluid.ideal)
        trace_span(1, s, t, span);
    else
        trace_span(0, s, t, span);
}
