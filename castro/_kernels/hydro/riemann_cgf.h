/* The paper's Riemann solver (step 2.4), after Colella, Glaz & Ferguson. */
#pragma once
#include "riemann.h"

INLINE Godunov solve_colella_glaz_ferguson(int ideal, const Scheme *s, Side left, Side right)
{
    /* The Lagrangian sound speed W and its inverse give c and 1/c with no more divisions. */
    vec w2_left = left.gamma * left.p * left.rho, w_left = quick_root(w2_left);
    vec w2_right = right.gamma * right.p * right.rho, w_right = quick_root(w2_right);
    vec per_sum = 1 / (w_left + w_right);

    /* Equation 34: u* = (W_L u_L + W_R u_R + p_L - p_R) / (W_L + W_R), and
     * p* = (W_L p_R + W_R p_L + W_L W_R (u_L - u_R)) / (W_L + W_R). */
    Godunov star;
    vec push = (w_left * left.u + w_right * right.u) + (left.p - right.p);
    star.u = push * per_sum;
    star.p = mul_add(w_left * w_right, left.u - right.u, w_left * right.p + w_right * left.p) * per_sum;
    star.p = greater(star.p, splat(s->fluid.small_pres));
    star.from_left = positive(push);

    /* Equation 35, on the upwind side: rho and rho e gain (p* - p) / c^2 times 1 and e + p / rho. */
    Side outer = upwind_side(ideal, star.from_left, left, right);
    vec per_w = inverse_of_root(choose(star.from_left, w_left, w_right), choose(star.from_left, w2_left, w2_right));
    vec slowness = outer.rho * per_w;
    vec rho_jump = (star.p - outer.p) * (slowness * slowness);
    star.rho = greater(outer.rho + rho_jump, splat(s->fluid.small_dens));
    star.rho_e = outer.rho_e + (star.p - outer.p) * (outer.rho_e + outer.p) * (slowness * per_w);

    vec outer_speed = times_sign_of(outer.u, push) - outer.gamma * outer.p * per_w;
    /* Unless the flow passes through the speed of sound here, the whole wave lies on one side of the face. */
    vec star_excess = star.rho * (star.u * star.u) - outer.gamma * star.p;
    mask subsonic = below(greater(outer_speed, star_excess), splat(0));
    mask transonic = ~(subsonic | positive(lesser(outer_speed, star_excess)));
    Godunov face = choose_state(subsonic, star, (Godunov){outer.rho, outer.u, outer.p, outer.rho_e});
    if (__builtin_expect(any(transonic), 0)) {
        vec star_speed = magnitude(star.u) - sound_speed(outer.gamma, star.p, star.rho);
        vec shock_speed = outer_speed + star_speed; /* only its sign matters */
        face = choose_state(transonic, sample_wave(outer, star, outer_speed, star_speed, shock_speed), face);
    }
    if (ideal) face.rho_e = face.p * (1 / (s->fluid.gamma - 1));
    return face;
}
