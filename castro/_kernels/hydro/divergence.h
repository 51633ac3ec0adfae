/* Flux differences along one axis: the transverse corrections, and the conservative update. */
#pragma once
#include "planes.h"

typedef struct {
    int axis;
    const double *low, *high; /* fluxes through the two faces of each cell; null for an idle axis */
    const double *metrics;    /* null unless the axis is radial */
    double dt, dx;
} FluxPair;

/* dt (A+ high - A- low) / V */
INLINE vec outflow(const FluxPair *f, long at, vec low, vec high)
{
    if (!f->metrics) return f->dt / f->dx * (high - low);
    return f->dt * (load(f->metrics + HIGH_AREA + at) * high - load(f->metrics + LOW_AREA + at) * low);
}

INLINE vec outflow_of(const FluxPair *f, long at, long component)
{
    return outflow(f, at, load(f->low + at + component), load(f->high + at + component));
}

/* dt dp/dx */
INLINE vec pressure_impulse(const FluxPair *f, long at)
{
    return f->dt / f->dx * (load(f->high + at + FACE_PRESSURE) - load(f->low + at + FACE_PRESSURE));
}

/* dt p div u */
INLINE vec expansion_work(const FluxPair *f, long at)
{
    return 0.5 * (load(f->high + at + FACE_PRESSURE) + load(f->low + at + FACE_PRESSURE))
           * outflow_of(f, at, FACE_VELOCITY);
}

INLINE void record_loss(int add, double *to, vec loss) { store(to, add ? load(to) + loss : loss); }

INLINE void transverse_run(int add, Scheme s, FluxPair f, const double *edges, long count, double *losses)
{
    const Frame frame = frame_of(f.axis);
    for (long i = 0; i < count; i += LANES) {
        double *loss = losses + i;
        vec work = expansion_work(&f, i), gamma = s.fluid.ideal ? splat(s.fluid.gamma) : load(edges + GAMMA + i);
        vec carried = outflow(&f, i, load(f.low + i + FACE_PRESSURE) * load(f.low + i + FACE_VELOCITY),
                              load(f.high + i + FACE_PRESSURE) * load(f.high + i + FACE_VELOCITY));
        vec normal = outflow_of(&f, i, MOMENTUM_FLUX + frame.normal) + pressure_impulse(&f, i);
        record_loss(add, loss + PRES, mul_add(gamma - 1, work, carried));
        record_loss(add, loss + VEL + frame.normal, normal);
        record_loss(add, loss + RHO, outflow_of(&f, i, MASS_FLUX));
        for (int k = 0; k < 2; k++)
            record_loss(add, loss + VEL + frame.across[k], outflow_of(&f, i, MOMENTUM_FLUX + frame.across[k]));
        if (!s.fluid.ideal) record_loss(add, loss + RHO_E, outflow_of(&f, i, INTERNAL_FLUX) + work);
        for (int k = 0; k < s.fluid.n_transported; k++)
            record_loss(add, loss + SCALARS + k * PLANE, outflow_of(&f, i, PASSIVE_FLUX + k * PLANE));
    }
}

/* What each cell loses through these faces, in rho, rho u, p, rho e and rho X, laid out as primitives.
 * Pressure and rho e follow their own equations, so no correction calls the EOS (the paper's equation 25):
 *
 *     dp/dt = -div(p u) - (Gamma_1 - 1) p div u,    d(rho e)/dt = -div(rho e u) - p div u. */
KERNEL void transverse_loss(const Scheme *s, const FluxPair *f, const double *edges, int add, long count,
                            double *losses)
{
    if (add)
        transverse_run(1, *s, *f, edges, count, losses);
    else
        transverse_run(0, *s, *f, edges, count, losses);
}

/* With r_c the radius of a cell's centre, the sum of r_c m V over cells is conserved for each angular momentum m. */
INLINE vec torque_of(const FluxPair *f, long at, long component)
{
    return f->dt * (load(f->metrics + HIGH_TORQUE + at) * load(f->high + at + component)
                    - load(f->metrics + LOW_TORQUE + at) * load(f->low + at + component));
}

/* That sum is the midpoint rule. It follows a rigid rotation that contracts evenly, right up to the axis, if a radial
 * face's lever is r - dr^2 / 2r. The flux is scaled for that, so that the registers see it too. */
KERNEL void shorten_levers(Span span, int first_swirl, const double *metrics, double *fluxes)
{
    FOR_VECTORS(span)
        for (int d = first_swirl; d < 3; d++) {
            double *flux = fluxes + j * span.narrow + i + MOMENTUM_FLUX + d * PLANE;
            store_first(flux, load(flux) * load(metrics + LEVER + i), span.width - i);
        }
}

/* U - dt div F, of the paper's equation 15. Along a radial axis, momenta from `first_swirl` on are angular. */
KERNEL void update_state(const Scheme *scheme, const FluxPair *pairs, Span span, int first_swirl,
                         const double *before, double *after)
{
    const FluxPair f[3] = {pairs[0], pairs[1], pairs[2]};
    const int n_transported = scheme->fluid.n_transported, ideal = scheme->fluid.ideal;
    const long temperature = temperature_component(&scheme->fluid) * span.component;
    FOR_VECTORS(span) {
        const long at = j * span.narrow + i, cell = j * span.level + i;
        expect_next_row(span, after + cell, PASSIVE + n_transported);
        if (!ideal) /* the EOS starts its iteration from the last temperature */
            store_first(after + cell + temperature, load(before + cell + temperature), span.width - i);
        vec loss[PASSIVE] = {0};
#pragma GCC unroll 3
        for (int d = 0; d < 3; d++) {
            if (!f[d].low) continue;
#pragma GCC unroll 6
            for (int c = 0; c < PASSIVE; c++) {
                const int swirls = d == 0 && MOMENTUM < c && c < ENERGY && c >= MOMENTUM + first_swirl;
                vec term = swirls ? torque_of(f, at, FLUXES + c * PLANE) : outflow_of(&f[d], at, FLUXES + c * PLANE);
                if (c == MOMENTUM + d) term += pressure_impulse(&f[d], at);
                if (c == INTERNAL) term += expansion_work(&f[d], at);
                loss[c] += term;
            }
        }
#pragma GCC unroll 6
        for (long c = 0; c < PASSIVE; c++)
            store_first(after + cell + c * span.component, load(before + cell + c * span.component) - loss[c],
                        span.width - i);
        for (long c = PASSIVE; c < PASSIVE + n_transported; c++) {
            vec lost = splat(0);
            for (int d = 0; d < 3; d++)
                if (f[d].low) lost += outflow_of(&f[d], at, FLUXES + c * PLANE);
            store_first(after + cell + c * span.component, load(before + cell + c * span.component) - lost,
                        span.width - i);
        }
    }
}
