/* The paper's Riemann solver (step 2.4), after Colella, Glaz & Ferguson. */
#pragma once
#include "riemann.h"

INLINE Godunov solve_colella_glaz_ferguson(int ideal, const Scheme *s, Side left, Side right)
{
    /* One inverse root gives the Lagrangian sound speed W, and also c and 1/c, with no division. */
    vec w2_left = left.gamma * left.p * left.rho, per_w_left = inverse_root(w2_left);
    vec w2_right = right.gamma * right.p * right.rho, per_w_right = inverse_root(w2_right);
    vec w_left = w2_left * per_w_left, w_right = w2_right * per_w_right, per_sum = 1 / (w_left + w_right);

    Godunov star;
    vec push = (w_left * left.u + w_right * right.u) + (left.p - right.p);
    star.u = push * per_sum;
    star.p = mul_add(w_left * w_right, left.u - right.u, w_left * right.p + w_right * left.p) * per_sum;
    star.p = greater(star.p, splat(s->small_pres));
    star.from_left = positive(push);

    Side outer = upwind_side(ideal, star.from_left, left, right);
    vec per_w = choose(star.from_left, per_w_left, per_w_right), slowness = outer.rho * per_w;
    vec rho_jump = (star.p - outer.p) * (slowness * slowness);
    star.rho = greater(outer.rho + rho_jump, splat(s->small_dens));
    star.rho_e = outer.rho_e + (star.p - outer.p) * (outer.rho_e + outer.p) * (slowness * per_w);

    vec outer_speed = times_sign_of(outer.u, push) - outer.gamma * outer.p * per_w;
    vec star_speed = magnitude(star.u) - sound_speed(outer.gamma, star.p, star.rho);
    Godunov face = sample_wave(outer, star, outer_speed, star_speed, outer_speed + star_speed); /* its sign decides */
    if (ideal) face.rho_e = face.p * (1 / (s->gamma - 1));
    return face;
}
