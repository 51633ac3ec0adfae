/* The finite-volume Laplacian on a block of cells that have a ghost cell on every side. */
#pragma once
#include "vectors/simd.h"

typedef struct {
    double weight[3];             /* 1 / dx^2, or zero beyond the last dimension */
    long size[3], stride[3];      /* the stride is zero beyond the last dimension */
    const double *low_areas, *high_areas; /* A dx / V along x; null unless that is radial */
} Block;

#define FOR_ROWS(b) \
    for (long k = 0; k < (b).size[2]; k++) \
        for (long j = 0, row = k * (b).stride[2]; j < (b).size[1]; j++, row += (b).stride[1])

/* The sum over faces of A (phi_beyond - phi) / (V dx). Differences come first, so that a large, smooth
 * potential loses no more digits than it must. */
INLINE vec laplacian(const Block *b, const double *phi, vec left, long i)
{
    vec here = load(phi), low = left - here, high = load(phi + 1) - here;
    if (b->low_areas) low *= load(b->low_areas + i), high *= load(b->high_areas + i);
    return b->weight[0] * (low + high)
           + b->weight[1] * ((load(phi - b->stride[1]) - here) + (load(phi + b->stride[1]) - here))
           + b->weight[2] * ((load(phi - b->stride[2]) - here) + (load(phi + b->stride[2]) - here));
}

/* Tiles follow each other in memory. Filling the next one's ghost cells would meet it out of order, so fetch it now. */
INLINE void expect(const Block *b, const double *phi, const double *rhs)
{
    __builtin_prefetch(phi + (b->size[2] + 1) * b->stride[2], 0, 2);
    __builtin_prefetch(rhs + 512, 0, 2);
}

KERNEL void find_residuals(const Block *block, const double *phi, const double *rhs, double *out)
{
    const Block b = *block;
    FOR_ROWS(b)
        for (long i = 0, at = row; i < b.size[0]; i += LANES, at += LANES) {
            expect(&b, phi + at, rhs + at);
            __builtin_prefetch(out + at + 512, 1, 2);
            store_first(out + at, load(rhs + at) - laplacian(&b, phi + at, load(phi + at - 1), i), b.size[0] - i);
        }
}

INLINE mask every_other_lane(long first)
{
    static const double alternating[] = {1, 0, 1, 0, 1, 0, 1, 0, 1};
    return positive(load(alternating + (first & 1)));
}

/* Gauss-Seidel on the cells where i + j + k + colour is even. `steps` are in units of dx^2. */
KERNEL void relax_cells(const Block *block, long colour, int from_zero, double *phi, const double *rhs,
                        const float *steps)
{
    const Block b = *block;
    const double unit = 1 / b.weight[0];
    FOR_ROWS(b) {
        const mask coloured = every_other_lane(j + k + colour);
        vec left = from_zero ? splat(0) : load(phi + row - 1);
        for (long i = 0, at = row; i < b.size[0]; i += LANES, at += LANES) {
            vec here = splat(0), residual = load(rhs + at);
            expect(&b, phi + at, rhs + at);
            __builtin_prefetch(steps + at + 512, 0, 2);
            if (!from_zero) {
                here = load(phi + at), residual -= laplacian(&b, phi + at, left, i);
                left = load(phi + at + LANES - 1); /* after the store below, this load would have to wait */
            }
            vec relaxed = here + unit * load_floats(steps + at) * residual;
            store_first(phi + at, choose(coloured, relaxed, here), b.size[0] - i);
        }
    }
}
