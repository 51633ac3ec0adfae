/* The HLLC Riemann solver (Toro, chapter 10), with Davis's wave speeds.
 *
 * Its star flux is the physical flux of the star state at the star pressure, so it too can return
 * a Godunov state, and works in every geometry.
 */
#pragma once
#include "riemann.h"

INLINE Godunov solve_hllc(int ideal, Side left, Side right)
{
    vec c_left = sound_speed(left.gamma, left.p, left.rho), c_right = sound_speed(right.gamma, right.p, right.rho);
    /* How fast each outer wave moves through its gas, and the mass that it sweeps up. */
    vec reach_left = greater(c_left, c_right + (left.u - right.u)), w_left = left.rho * reach_left;
    vec reach_right = greater(c_right, c_left + (left.u - right.u)), w_right = right.rho * reach_right;
    vec per_sum = 1 / (w_left + w_right);
    vec u_star = ((w_left * left.u + w_right * right.u) + (left.p - right.p)) * per_sum;
    vec p_star = mul_add(w_left * w_right, left.u - right.u, w_left * right.p + w_right * left.p) * per_sum;

    mask from_left = positive(u_star);
    Side outer = upwind_side(ideal, from_left, left, right);
    vec w = choose(from_left, w_left, w_right), reach = choose(from_left, reach_left, reach_right);
    vec u = times_sign_of(outer.u, u_star), slowing = u - magnitude(u_star);
    vec compression = reach / (reach - slowing);
    vec rho_e_star = compression * (outer.rho_e + outer.rho * slowing * (0.5 * slowing + outer.p / w));

    mask in_star = below(u, reach) | equal(u_star, splat(0));
    return (Godunov){choose(in_star, compression * outer.rho, outer.rho), choose(in_star, u_star, outer.u),
                     choose(in_star, p_star, outer.p), choose(in_star, rho_e_star, outer.rho_e), from_left};
}
