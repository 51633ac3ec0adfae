/* Step 2.4: fluxes through a flat run of faces, from edge states and their transverse corrections. */
#pragma once
#include "riemann_cg.h"
#include "riemann_cgf.h"
#include "riemann_hllc.h"

typedef struct {
    int axis;
    int final;                            /* the flux of the update, rather than of a correction */
    const double *left, *right;           /* traced edge states */
    const double *left_loss, *right_loss; /* from transverse_loss; null for no correction */
    double *flux;
} Faces;

/* An edge state after its cell's transverse losses. */
typedef struct {
    Side side;
    vec across[2];
    vec mass_loss, volume; /* a volume of zero discards the correction */
} Edge;

/* q after its density rho q loses `loss`. With no losses this is exactly q, so a planar flow gives
 * the same bits in one, two and three dimensions. */
INLINE vec corrected(vec q, vec loss, vec mass_loss, vec volume)
{
    return mul_add(mul_add(q, mass_loss, -loss), volume, q);
}

INLINE Edge load_edge(int ideal, int correct, const Scheme *s, Frame frame, const double *q, const double *loss)
{
    Edge edge = {{load(q + RHO), load(q + VEL + frame.normal), load(q + PRES)},
                 {load(q + VEL + frame.across[0]), load(q + VEL + frame.across[1])}};
    Side *side = &edge.side;
    side->gamma = ideal ? splat(s->gamma) : load(q + GAMMA);
    if (!ideal) side->rho_e = load(q + RHO_E);
    if (correct) {
        edge.mass_loss = load(loss + RHO);
        vec rho = side->rho - edge.mass_loss, p = side->p - load(loss + PRES);
        mask mass_left = survives(rho, side->rho), heat_left = mass_left & survives(p, side->p);
        edge.volume = only(mass_left, 1 / rho);
        side->rho = choose(mass_left, rho, side->rho);
        side->p = choose(heat_left, p, side->p);
        if (!ideal) side->rho_e -= only(heat_left, load(loss + RHO_E));
        side->u = corrected(side->u, load(loss + VEL + frame.normal), edge.mass_loss, edge.volume);
        for (int k = 0; k < 2; k++)
            edge.across[k] = corrected(edge.across[k], load(loss + VEL + frame.across[k]), edge.mass_loss, edge.volume);
    }
    if (ideal) side->rho_e = side->p * (1 / (s->gamma - 1));
    return edge;
}

/* The Godunov state, with what the gas carries from its upwind side. */
typedef struct { Godunov g; vec across[2], mass_loss, volume; } Solution;

INLINE Solution solve_vector(int solver, int ideal, int correct, const Scheme *s, const Faces *f, Frame frame, long i)
{
    Edge left = load_edge(ideal, correct, s, frame, f->left + i, correct ? f->left_loss + i : 0);
    Edge right = load_edge(ideal, correct, s, frame, f->right + i, correct ? f->right_loss + i : 0);
    Godunov g = solver == HLLC           ? solve_hllc(ideal, left.side, right.side)
                : solver == COLELLA_GLAZ ? solve_colella_glaz(ideal, s, left.side, right.side)
                                         : solve_colella_glaz_ferguson(ideal, s, left.side, right.side);
    return (Solution){g,
                      {choose(g.from_left, left.across[0], right.across[0]),
                       choose(g.from_left, left.across[1], right.across[1])},
                      choose(g.from_left, left.mass_loss, right.mass_loss),
                      choose(g.from_left, left.volume, right.volume)};
}

/* Passives ride on the mass flux. */
INLINE void store_passive_fluxes(int correct, const Scheme *s, const Faces *f, long i, const Solution *solution)
{
    const mask from_left = solution->g.from_left;
    vec mass_flux = solution->g.rho * solution->g.u;
    for (int k = 0; k < s->n_transported; k++) {
        const long at = i + SCALARS + k * PLANE;
        vec q = upwind(from_left, f->left, f->right, at);
        if (correct)
            q = corrected(q, upwind(from_left, f->left_loss, f->right_loss, at), solution->mass_loss, solution->volume);
        store(f->flux + i + PASSIVE_FLUX + k * PLANE, mass_flux * q);
    }
}

INLINE void store_fluxes(double *flux, Frame frame, const Solution *solution)
{
    const Godunov g = solution->g;
    vec mass_flux = g.rho * g.u;
    store(flux + FACE_VELOCITY, g.u);
    store(flux + FACE_PRESSURE, g.p);
    store(flux + MASS_FLUX, mass_flux);
    store(flux + MOMENTUM_FLUX + frame.normal, mass_flux * g.u);
    for (int k = 0; k < 2; k++) store(flux + MOMENTUM_FLUX + frame.across[k], mass_flux * solution->across[k]);
}

INLINE void store_energy_fluxes(int final, double *flux, const Solution *solution)
{
    const Godunov g = solution->g;
    vec v = solution->across[0], w = solution->across[1], speed_squared = mul_add(g.u, g.u, v * v + w * w);
    store(flux + INTERNAL_FLUX, g.rho_e * g.u);
    if (final) store(flux + ENERGY_FLUX, mul_add(0.5 * (g.rho * g.u), speed_squared, (g.rho_e + g.p) * g.u));
}

/* A solve is one long chain of dependent operations. Taking two vectors at a time, in one block that
 * the compiler interleaves, keeps the processor busy while either waits. */
INLINE void solve_run(int solver, int ideal, int correct, Scheme s, Faces f, long count)
{
    const Frame frame = frame_of(f.axis);
    const int together = solver == COLELLA_GLAZ ? 1 : 2;
    for (long i = 0; i < count; i += together * LANES) {
        Solution solution[2];
#pragma GCC unroll 2
        for (int n = 0; n < together; n++)
            solution[n] = solve_vector(solver, ideal, correct, &s, &f, frame, i + n * LANES);
#pragma GCC unroll 2
        for (int n = 0; n < together; n++) store_fluxes(f.flux + i + n * LANES, frame, solution + n);
#pragma GCC unroll 2
        for (int n = 0; n < together; n++) {
            if (f.final && !ideal) solution[n].g.rho_e -= s.energy_shift * solution[n].g.rho;
            if (f.final || !ideal) store_energy_fluxes(f.final, f.flux + i + n * LANES, solution + n);
            if (s.n_transported) store_passive_fluxes(correct, &s, &f, i + n * LANES, solution + n);
        }
    }
}

INLINE void solve_with(int solver, const Scheme *s, const Faces *f, long count)
{
    if (s->ideal && f->left_loss)
        solve_run(solver, 1, 1, *s, *f, count);
    else if (s->ideal)
        solve_run(solver, 1, 0, *s, *f, count);
    else if (f->left_loss)
        solve_run(solver, 0, 1, *s, *f, count);
    else
        solve_run(solver, 0, 0, *s, *f, count);
}

KERNEL void solve_faces(const Scheme *s, const Faces *f, long count)
{
    switch (s->riemann_solver) {
    case COLELLA_GLAZ: solve_with(COLELLA_GLAZ, s, f, count); break;
    case HLLC: solve_with(HLLC, s, f, count); break;
    default: solve_with(COLELLA_GLAZ_FERGUSON, s, f, count);
    }
}
