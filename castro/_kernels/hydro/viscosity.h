/* The artificial viscosity of step 2.4, which acts where the flow converges (Colella & Woodward 1984, section 4).
 *
 * Along an idle axis the two neighbours are the same cell, so one stencil serves every dimension.
 */
#pragma once
#include "background.h"

typedef struct {
    const double *cell[8]; /* around a node; bit d of the index picks the high side along axis d */
    double per_dx[3];      /* zero for an idle axis */
    const double *metrics; /* null unless x is radial */
} Corners;

/* The sum of one velocity component over the four cells on one side of a node. */
INLINE vec side_sum(const Corners *c, int axis, int side, long at)
{
    const int base = side << axis, a = 1 << (axis + 1) % 3, b = 1 << (axis + 2) % 3;
    at += VEL + axis * PLANE;
    return (load(c->cell[base] + at) + load(c->cell[base + a] + at))
           + (load(c->cell[base + b] + at) + load(c->cell[base + a + b] + at));
}

/* div u at the low corner of each cell. */
KERNEL void node_divergence(const Corners *corners, Span span, double *divergence)
{
    const Corners c = *corners;
    FOR_VECTORS(span) {
        vec sum = splat(0);
#pragma GCC unroll 3
        for (int d = 0; d < 3; d++) {
            if (c.per_dx[d] == 0) continue;
            vec low = side_sum(&c, d, 0, j * span.wide + i), high = side_sum(&c, d, 1, j * span.wide + i);
            sum += 0.25 * c.per_dx[d] * (high - low);
            if (d == 0 && c.metrics) sum += 0.125 * load(c.metrics + NODE_CURVATURE + i) * (high + low);
        }
        store(divergence + j * span.narrow + i, sum);
    }
}

/* F += difmag dx min(0, div u) (U_right - U_left), with div u the mean over each face's four nodes. */
KERNEL void add_viscous_flux(const Scheme *scheme, Span span, const double **nodes, double dx,
                             const double *left, const double *right, const double *hold, double *flux)
{
    const double *const node[4] = {nodes[0], nodes[1], nodes[2], nodes[3]};
    const double strength = 0.25 * scheme->viscosity * dx;
    const int components = PASSIVE + scheme->fluid.n_transported;
    FOR_VECTORS(span) {
        const long at = j * span.narrow + i, cell = j * span.level + i;
        vec sum = (load(node[0] + at) + load(node[1] + at)) + (load(node[2] + at) + load(node[3] + at));
        if (!any(below(sum, splat(0)))) continue;
        vec viscosity = strength * lesser(sum, splat(0));
        if (hold) viscosity *= unheld(hold, cell, right - left);
        for (long c = 0; c < components; c++) {
            double *f = flux + at + FLUXES + c * PLANE;
            vec jump = load(right + cell + c * span.component) - load(left + cell + c * span.component);
            store_first(f, mul_add(viscosity, jump, load(f)), span.width - i);
        }
    }
}
