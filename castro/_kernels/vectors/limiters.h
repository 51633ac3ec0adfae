/* Slope limiters. None has an absolute threshold. */
#pragma once
#include "vectors/simd.h"

/* x, limited to lie between zero and whichever of a and b is nearer zero; zero if their signs differ. */
INLINE vec limit(vec x, vec a, vec b)
{
    return clamp(x, lesser(greater(a, b), splat(0)), greater(lesser(a, b), splat(0)));
}

INLINE vec minmod(vec a, vec b) { return clamp(a, lesser(b, splat(0)), greater(b, splat(0))); }

/* Half of van Leer's monotonised central slope: Colella & Woodward (1984), equation 1.8. */
INLINE vec half_slope(vec left_step, vec right_step)
{
    return limit(0.25 * (left_step + right_step), left_step, right_step);
}
