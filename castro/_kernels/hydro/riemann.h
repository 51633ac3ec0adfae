/* What the Riemann solvers share. Each returns the Godunov state, on the ray x/t = 0.
 *
 * Sums over the two sides are written so that swapping the sides cannot change their rounding. A
 * mirrored pair then gives u = 0 exactly, which is what makes a reflecting wall tight.
 */
#pragma once
#include "planes.h"

/* One side of a face: density, normal velocity, pressure, rho e and Gamma_1. */
typedef struct { vec rho, u, p, rho_e, gamma; } Side;

/* Whatever the gas carries comes from the left where `from_left` is set. */
typedef struct { vec rho, u, p, rho_e; mask from_left; } Godunov;

INLINE Side upwind_side(int ideal, mask from_left, Side left, Side right)
{
    return (Side){choose(from_left, left.rho, right.rho), choose(from_left, left.u, right.u),
                  choose(from_left, left.p, right.p), choose(from_left, left.rho_e, right.rho_e),
                  ideal ? left.gamma : choose(from_left, left.gamma, right.gamma)};
}

INLINE Godunov choose_state(mask m, Godunov yes, Godunov no)
{
    return (Godunov){choose(m, yes.rho, no.rho), choose(m, yes.u, no.u), choose(m, yes.p, no.p),
                     choose(m, yes.rho_e, no.rho_e), yes.from_left};
}

/* Step 2.4b, equation 36: sample the acoustic wave between the upwind state and its star state. Speeds are
 * measured in the direction in which the contact moves. */
INLINE Godunov sample_wave(Side outer, Godunov star, vec outer_speed, vec star_speed, vec shock_speed)
{
    vec zero = splat(0), one = splat(1);
    mask shock = below(outer.p, star.p);
    vec head = choose(shock, shock_speed, outer_speed), tail = choose(shock, shock_speed, star_speed);
    vec alpha = only(below(head, zero), choose(positive(tail), head / (head - tail), one));
    alpha = choose(equal(star.u, zero), one, alpha);
    vec rest = 1 - alpha;
    return (Godunov){mul_add(alpha, star.rho, rest * outer.rho), mul_add(alpha, star.u, rest * outer.u),
                     mul_add(alpha, star.p, rest * outer.p), mul_add(alpha, star.rho_e, rest * outer.rho_e),
                     star.from_left};
}

INLINE vec sound_speed(vec gamma, vec p, vec rho) { return gamma * p * inverse_root(gamma * p * rho); }
