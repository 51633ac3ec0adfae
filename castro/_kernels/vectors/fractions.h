/* Keeping the sum of the mass fractions, in fluxes and in slopes. */
#pragma once
#include "vectors/simd.h"

/* Changes of mass fractions must sum to zero. Those of the sign that is in excess shrink until they do. */
typedef struct { vec rising, falling; } Imbalance;

INLINE void count_change(Imbalance *sums, vec change)
{
    sums->rising += greater(change, splat(0));
    sums->falling += greater(-change, splat(0));
}

INLINE Imbalance balancing_factors(Imbalance sums)
{
    vec shrink = lesser(sums.rising, sums.falling) / greater(sums.rising, sums.falling), one = splat(1);
    return (Imbalance){choose(below(sums.falling, sums.rising), shrink, one),
                       choose(below(sums.rising, sums.falling), shrink, one)};
}

INLINE vec balanced_change(Imbalance factors, vec change)
{
    return change * choose(positive(change), factors.rising, factors.falling);
}
