/* What the row kernels share: the scheme's settings and the layout of their data.
 *
 * Kernels read a level's buffer and two kinds of scratch plane. A wide plane holds a tile's cells
 * with four ghost cells; a narrow plane has one, and is swept as a single flat row. The components
 * of a scratch plane lie PLANE doubles apart.
 */
#pragma once
#include "simd.h"

/* An odd number of cache lines, so that components do not collide in the cache. */
enum { PLANE = 2120 };

/* Components of a level's state, as in castro/hydro/layout.py. */
enum { DENSITY = 0, MOMENTUM = 1, ENERGY = 4, INTERNAL = 5, PASSIVE = 6 };

/* Offsets of primitive variables in a plane. An ideal gas leaves RHO_E and GAMMA unused. */
enum { RHO = 0, VEL = PLANE, PRES = 4 * PLANE, RHO_E = 5 * PLANE, GAMMA = 6 * PLANE, SCALARS = 7 * PLANE };

/* Offsets in a plane of fluxes. Momentum fluxes leave out the pressure, which acts without areas. */
enum {
    FACE_VELOCITY = 0, FACE_PRESSURE = PLANE, FLUXES = 2 * PLANE,
    MASS_FLUX = FLUXES + DENSITY * PLANE, MOMENTUM_FLUX = FLUXES + MOMENTUM * PLANE,
    ENERGY_FLUX = FLUXES + ENERGY * PLANE, INTERNAL_FLUX = FLUXES + INTERNAL * PLANE,
    PASSIVE_FLUX = FLUXES + PASSIVE * PLANE,
};

/* Offsets in the plane of radial metrics. */
enum {
    LOW_AREA = 0, HIGH_AREA = PLANE,               /* A / V of a cell's two faces */
    LOW_TORQUE = 2 * PLANE, HIGH_TORQUE = 3 * PLANE, /* the same, times the face's radius over the cell's */
    NODE_CURVATURE = 4 * PLANE, LEVER = 5 * PLANE, /* at the low face: alpha / r, and see shorten_levers */
    METRICS = 6 * PLANE,
};

enum { PIECEWISE_LINEAR, CLASSIC_PPM, EXTREMUM_PRESERVING_PPM };
enum { COLELLA_GLAZ_FERGUSON, COLELLA_GLAZ, HLLC };

typedef struct {
    int reconstruction, riemann_solver, flatten;
    int ideal;         /* the gamma law, inlined; otherwise the state carries p and Gamma_1 */
    int n_scalars;     /* advected and auxiliary quantities */
    int n_species;     /* these follow the scalars, and the temperature follows them */
    int n_transported; /* passives with fluxes of their own: a lone species is the density */
    int balance;       /* castro.use_pslope */
    int cap_outflow;   /* castro.limit_fluxes_on_small_dens */
    double energy_shift; /* inside the kernels, e has this added, which makes it positive */
    double gamma, viscosity, front_viscosity, dual_energy_threshold, balance_cutoff;
    double small_dens, small_temp, small_pres, small_ener, speed_limit;
    double thinnest_at_small_pres; /* the density floor of gas that is on the pressure floor */
} Scheme;

/* A rectangle of cells, with the distance between its rows in each kind of storage. */
typedef struct {
    long width, rows;
    long level, wide, narrow;
    long component; /* distance between the components of the level's buffer */
} Span;

#define FOR_VECTORS(span) \
    for (long j = 0; j < (span).rows; j++) \
        for (long i = 0; i < (span).width; i += LANES)

/* A tile's rows in the level's buffer are too short and too many for the processor to foresee. */
INLINE void expect_next_row(Span span, const double *cell, int components)
{
    for (int c = 0; c < components; c++) __builtin_prefetch(cell + span.level + c * span.component);
}

/* Component offsets of the velocity along an axis and across it. */
typedef struct { long normal, across[2]; } Frame;

INLINE Frame frame_of(int axis)
{
    return (Frame){axis * PLANE, {(axis + 1) % 3 * PLANE, (axis + 2) % 3 * PLANE}};
}

INLINE vec upwind(mask from_left, const double *left, const double *right, long at)
{
    return choose(from_left, load(left + at), load(right + at));
}

INLINE int temperature_component(const Scheme *s) { return PASSIVE + s->n_scalars + s->n_species; }

/* A predicted density or pressure that has all but vanished gives way to the value it came from.
 * The test is relative, so that it does not depend on units. */
INLINE mask survives(vec predicted, vec original) { return below(1e-10 * original, predicted); }
INLINE vec unless_vanished(vec predicted, vec original)
{
    return choose(survives(predicted, original), predicted, original);
}
