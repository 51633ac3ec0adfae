/* The HLLC Riemann solver (Toro 2009, chapter 10), with Davis's wave speeds.
 *
 * Its star flux is the physical flux of the star state at the star pressure, so it too can return
 * a Godunov state, and works in every geometry.
 */
#pragma once
#include "riemann.h"

INLINE Godunov solve_hllc(int ideal, Side left, Side right)
{
    vec c_left = sound_speed(left.gamma, left.p, left.rho), c_right = sound_speed(right.gamma, right.p, right.rho);
    /* S_L = min(u_L - c_L, u_R - c_R) and S_R = max(u_L + c_L, u_R + c_R). For a side K, a_K = |S_K - u_K|. */
    vec a_left = greater(c_left, c_right + (left.u - right.u)), w_left = left.rho * a_left;
    vec a_right = greater(c_right, c_left + (left.u - right.u)), w_right = right.rho * a_right;

    /* S* and p* are the paper's equation 34, with W_K = rho_K a_K. */
    vec per_sum = 1 / (w_left + w_right);
    vec s_star = ((w_left * left.u + w_right * right.u) + (left.p - right.p)) * per_sum;
    vec p_star = mul_add(w_left * w_right, left.u - right.u, w_left * right.p + w_right * left.p) * per_sum;

    /* K is now the upwind side, and speeds are measured in the direction in which the contact moves. */
    mask from_left = positive(s_star);
    Side k = upwind_side(ideal, from_left, left, right);
    vec w_k = choose(from_left, w_left, w_right), a_k = choose(from_left, a_left, a_right);
    vec u_k = times_sign_of(k.u, s_star), u_k_less_s_star = u_k - magnitude(s_star);

    /* rho* / rho_K = (S_K - u_K) / (S_K - S*), and e* follows from the jump in E: Toro, section 10.4. */
    vec density_ratio = a_k / (a_k - u_k_less_s_star);
    vec rho_e_star = density_ratio * (k.rho_e + k.rho * u_k_less_s_star * (0.5 * u_k_less_s_star + k.p / w_k));

    mask in_star = below(u_k, a_k) | equal(s_star, splat(0));
    return (Godunov){choose(in_star, density_ratio * k.rho, k.rho), choose(in_star, s_star, k.u),
                     choose(in_star, p_star, k.p), choose(in_star, rho_e_star, k.rho_e), from_left};
}
