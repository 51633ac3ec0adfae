/* The iterative two-shock Riemann solver of Colella & Glaz (1985). */
#pragma once
#include "riemann.h"

enum { CG_MAX_ITERATIONS = 24 };
#define CG_TOLERANCE 1e-8

/* In extreme jumps, these keep gamma_e - 1 and the star state's volume positive, as parts of what they were. */
#define LEAST_GAMMA_E_LEFT 0.1
#define LEAST_VOLUME_LEFT 1e-3

/* The wave that takes one side to the pressure p*. */
typedef struct {
    vec w;       /* its Lagrangian speed */
    vec slope;   /* |dp / du| behind it */
    vec gamma_e; /* p / (rho e) + 1 behind it */
} Jump;

INLINE Jump jump_to(int ideal, Side side, vec p_star)
{
    vec gamma_e = side.gamma, softening = splat(1);
    if (!ideal) { /* gamma_e follows its equation along a streamline (their equation 31) */
        vec before = side.p / side.rho_e + 1, drift = 2 * (1 - before / side.gamma) / (p_star + side.p);
        gamma_e = 1 + (before - 1) * greater(1 + drift * (p_star - side.p), splat(LEAST_GAMMA_E_LEFT));
        softening = greater(1 - drift * side.p, LEAST_GAMMA_E_LEFT * before / side.gamma);
    }
    /* W^2 = (p* - p) / (1 / rho - 1 / rho*), from the Rankine-Hugoniot conditions. */
    vec w2 = side.rho * (p_star + 0.5 * (gamma_e - 1) * (p_star + side.p)) / softening, w = root(w2);
    return (Jump){w, 2 * w * (w2 / (w2 + side.gamma * side.p * side.rho)), gamma_e};
}

INLINE Godunov solve_colella_glaz(int ideal, const Scheme *s, Side left, Side right)
{
    /* Newton's method. A lane stops changing once it converges, so its neighbours cannot affect it. */
    vec p_star = lesser(left.p, right.p), scale = left.p + right.p;
    mask moving = positive(scale);
    for (int iteration = 0; iteration < CG_MAX_ITERATIONS && any(moving); iteration++) {
        Jump l = jump_to(ideal, left, p_star), r = jump_to(ideal, right, p_star);
        vec gap = (right.u - left.u) + ((p_star - left.p) / l.w + (p_star - right.p) / r.w);
        vec next = greater(p_star - gap * (l.slope * r.slope) / (l.slope + r.slope), splat(s->fluid.small_pres));
        mask still_moving = moving & below(CG_TOLERANCE * (scale + next), magnitude(next - p_star));
        p_star = choose(moving, next, p_star);
        moving = still_moving;
    }

    Jump l = jump_to(ideal, left, p_star), r = jump_to(ideal, right, p_star);
    Godunov star = {.p = p_star, .u = ((l.w * left.u + r.w * right.u) + (left.p - right.p)) / (l.w + r.w)};
    star.from_left = positive(star.u);

    Side outer = upwind_side(ideal, star.from_left, left, right);
    vec w = choose(star.from_left, l.w, r.w), volume = 1 / outer.rho;
    star.rho = 1 / greater(volume - (p_star - outer.p) / (w * w), LEAST_VOLUME_LEFT * volume);
    star.rho_e = p_star / (choose(star.from_left, l.gamma_e, r.gamma_e) - 1);

    vec u = times_sign_of(outer.u, star.u);
    return sample_wave(outer, star, u - sound_speed(outer.gamma, outer.p, outer.rho),
                       magnitude(star.u) - sound_speed(outer.gamma, p_star, star.rho), u - w * volume);
}
