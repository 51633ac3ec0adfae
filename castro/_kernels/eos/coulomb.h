/* The Coulomb terms of the Helmholtz EOS: a free energy R T f(Gamma) w for each gram.
 *
 * f is the one-component plasma of Yakovlev & Shalybkov (1989). It is a correction to free electrons and bare nuclei,
 * and in cool, thin gas it would outgrow them and make p and e negative. So the weight w falls smoothly from 1 to 0 as
 *
 *     x = (the lattice energy, 0.9 Gamma R T) / hypot(1.5 (1 + Z) R T, 0.6 Z R T_Fermi)
 *
 * grows; the denominator stands for the energy of the ideal gas. Every quantity is a derivative of the one free
 * energy, so the Maxwell relations hold through the fade.
 */
#pragma once
#include "vectors/elementary.h"

/* The fit for Gamma >= 1 is u = A1 Gamma + B1 Gamma^(1/4) + C1 Gamma^(-1/4) + D1, where e = R T u. */
#define OCP_A1 (-0.898004)
#define OCP_B1 0.96786
#define OCP_C1 0.220703
#define OCP_D1 (-0.86097)
/* Below, u = A2 Gamma^B2 - 3 C2 Gamma^(3/2). A2, B2 and the constant E1 of the entropy make e, c_v and s continuous.
 * Timmes' code has 0.29561, 1.9885 and 2.5269, with which the entropy falls by 0.0076 R as the gas warms through 1. */
#define OCP_C2 0.288675
#define OCP_A2 (OCP_A1 + OCP_B1 + OCP_C1 + OCP_D1 + 3 * OCP_C2)
#define OCP_B2 ((OCP_A1 + 0.25 * (OCP_B1 - OCP_C1) + 4.5 * OCP_C2) / OCP_A2)
#define OCP_E1 (OCP_A2 * (1 - 1 / OCP_B2) - OCP_C2 + 3 * OCP_B1 - 5 * OCP_C1 - OCP_D1)

/* The fade starts at this x, and spans this much of ln x. A later or a faster one would bring c_v near zero. */
#define FADE_START 0.25
#define FADE_WIDTH 2.5

/* A function of density and temperature, with its derivatives by their logarithms. */
typedef struct { vec value, r, t, rr, rt, tt; } Jet;

/* f(Gamma), where Gamma goes as rho^(1/3) / T. */
INLINE Jet one_component_plasma(vec log_gamma, vec *coupling)
{
    vec quarter = exponential(0.25 * log_gamma), half = quarter * quarter, gamma = *coupling = half * half;
    vec rising = OCP_B1 * quarter, falling = OCP_C1 / quarter;
    vec debye = OCP_C2 * gamma * half, next = OCP_A2 * exponential(OCP_B2 * log_gamma);
    mask strong = at_most(splat(0), log_gamma);
    vec f = choose(strong, OCP_A1 * gamma + 4 * (rising - falling) + OCP_D1 * log_gamma - OCP_E1,
                   (1 / OCP_B2) * next - 2 * debye);
    vec u = choose(strong, OCP_A1 * gamma + rising + falling + OCP_D1, next - 3 * debye);
    vec slope = choose(strong, OCP_A1 * gamma + 0.25 * (rising - falling), OCP_B2 * next - 4.5 * debye);
    return (Jet){f, (1.0 / 3) * u, -u, (1.0 / 9) * slope, (-1.0 / 3) * slope, slope};
}

/* The weight, given the two ideal energies over the lattice energy. They go as T / rho^(1/3) and rho^(1/3). */
INLINE Jet fade(vec thermal, vec degenerate)
{
    vec sum = thermal * thermal + degenerate * degenerate;
    vec hot = thermal * thermal / sum, cold = degenerate * degenerate / sum, both = hot * cold;
    Jet log_x = {-0.5 * logarithm(sum), (1.0 / 3) * (hot - cold), -hot, (-8.0 / 9) * both, (4.0 / 3) * both, -2 * both};
    vec z = clamp((log_x.value - log(FADE_START)) * (1 / FADE_WIDTH), splat(0), splat(1)), rest = 1 - z;
    vec slope = (-30 / FADE_WIDTH) * (z * rest) * (z * rest);
    vec bend = (-60 / (FADE_WIDTH * FADE_WIDTH)) * (z * rest) * (rest - z);
    return (Jet){rest * rest * rest * (1 + z * (3 + 6 * z)), slope * log_x.r, slope * log_x.t,
                 slope * log_x.rr + bend * log_x.r * log_x.r, slope * log_x.rt + bend * log_x.r * log_x.t,
                 slope * log_x.tt + bend * log_x.t * log_x.t};
}

/* f w. `log_degenerate` is the logarithm of the cold electrons' energy over the lattice energy. */
INLINE Jet coulomb_free_energy(vec log_gamma, vec zbar, vec log_degenerate)
{
    vec gamma;
    const Jet f = one_component_plasma(log_gamma, &gamma);
    vec lattice = -OCP_A1 * gamma, thermal = 1.5 * (1 + zbar);
    mask fading = below(FADE_START * thermal, lattice) & below(log_degenerate, splat(-log(FADE_START)));
    if (!any(fading)) return f;
    const Jet w = fade(thermal / lattice, exponential(log_degenerate));
    return (Jet){choose(fading, f.value * w.value, f.value),
                 choose(fading, f.r * w.value + f.value * w.r, f.r),
                 choose(fading, f.t * w.value + f.value * w.t, f.t),
                 choose(fading, f.rr * w.value + 2 * f.r * w.r + f.value * w.rr, f.rr),
                 choose(fading, f.rt * w.value + f.r * w.t + f.t * w.r + f.value * w.rt, f.rt),
                 choose(fading, f.tt * w.value + 2 * f.t * w.t + f.value * w.tt, f.tt)};
}
