/* The flattening coefficient chi of step 2.2: 1 in smooth flow, 0 in a strong, narrow shock. */
#pragma once
#include "reconstruct.h"

#define LEAST_JUMP 0.33 /* of the pressure, across the two neighbours */
#define ZETA_0 0.75     /* flattening starts at this steepness, */
#define ZETA_WIDTH 0.1  /* and is complete at this much more */

/* The flow must also converge more here than nearby: an even squeeze has a ratio of 0.5. Otherwise the step of
 * pressure where dual energy switches over, in a cold collapse, is flattened. */
#define LEAST_SQUEEZE_RATIO 0.55

/* How much each cell looks like a shock along one axis, from 0 to 1 (Colella & Woodward 1984, appendix; the constants
 * are those of Fryxell et al. 2000). It is (zeta - ZETA_0) / ZETA_WIDTH, with zeta = |p_+1 - p_-1| / |p_+2 - p_-2|. */
KERNEL void detect_shocks(const Stencil *stencil, int axis, long count, double *shocks)
{
    const Stencil s = *stencil;
    const long normal = VEL + axis * PLANE;
    for (long i = 0; i < count; i += LANES) {
        vec left = load(s.cell[1] + PRES + i), right = load(s.cell[3] + PRES + i);
        vec jump = magnitude(right - left);
        vec zeta = jump / magnitude(load(s.cell[4] + PRES + i) - load(s.cell[0] + PRES + i));
        mask strong = below(LEAST_JUMP * lesser(left, right), jump);
        vec squeeze = load(s.cell[1] + normal + i) - load(s.cell[3] + normal + i);
        vec wider_squeeze = load(s.cell[0] + normal + i) - load(s.cell[4] + normal + i);
        mask converging = at_most(greater(LEAST_SQUEEZE_RATIO * wider_squeeze, splat(0)), squeeze);
        store(shocks + i, only(strong & converging, clamp((zeta - ZETA_0) * (1 / ZETA_WIDTH), splat(0), splat(1))));
    }
}

/* Lower chi for a shock in this cell or in its neighbour on the low-pressure side. Where the
 * pressures tie both neighbours count, which keeps a mirrored flow mirrored. */
KERNEL void lower_flattening(const Stencil *primitives, const Stencil *shocks, int first_axis, long count,
                             double *chi)
{
    const Stencil q = *primitives, z = *shocks;
    for (long i = 0; i < count; i += LANES) {
        vec left = load(q.cell[1] + PRES + i), right = load(q.cell[3] + PRES + i);
        vec ahead = greater(only(at_most(left, right), load(z.cell[1] + i)),
                            only(at_most(right, left), load(z.cell[3] + i)));
        vec here = 1 - greater(load(z.cell[2] + i), ahead);
        store(chi + i, first_axis ? here : lesser(here, load(chi + i)));
    }
}
