/* The default energy source of gravity: the work of the mass fluxes where they can be trusted. */
#pragma once
#include "fluid/neighbours.h"

/* One row of cells. The gravity and the mass fluxes share a layout, which is not the state's. */
typedef struct {
    const double *old, *old_gravity, *gravity, *mass_flux;
    double *state;
    long component, force_component, stride[3], force_stride[3];
    int dims, radial_power;
    long first_cell; /* its index along x */
    double origin;   /* the radius of face 0, in cell widths */
    double dt, energy_shift;
} Working;

/* The fluxes' work counts in full where u changes across two cells by this multiple of sqrt(e). */
#define ROUGH_FLOW 0.1

/* Their excess may change the internal energy by at most this part in a step. */
#define LARGEST_HEATING 0.1

/* The state has had the work m . g of its own momentum, which leaves its heat alone. The mass fluxes' work, F . g,
 * conserves energy instead (Springel 2010, section 5.4). The two differ in a shock, where the momentum is wrong. They
 * also differ by u . g dx^2 rho'' / 6 in any moving body, and that would heat one side of a star and cool the other.
 * So the excess is weighted by the differences of velocity, which a uniform motion does not change. */
KERNEL void add_flux_work(const Working *working, long count)
{
    static const double lane_number[] = {0, 1, 2, 3, 4, 5, 6, 7};
    const Working w = *working;
    const long n = w.component;
    for (long i = 0; i < count; i += LANES) {
        const double *old = w.old + i;
        double *u = w.state + i;
        vec excess = splat(0), roughness = splat(0);
        for (int d = 0; d < w.dims; d++) {
            const long at = i + d * w.force_component, step = w.force_stride[d];
            vec g_old = load(w.old_gravity + at), g = load(w.gravity + at), here = g_old + g;
            vec low = load(w.mass_flux + at) * (here + (load(w.old_gravity + at - step) + load(w.gravity + at - step)));
            vec high = load(w.mass_flux + at + step)
                       * (here + (load(w.old_gravity + at + step) + load(w.gravity + at + step)));
            if (d == 0 && w.radial_power) {
                vec r = w.origin + ((double)(w.first_cell + i) + load(lane_number)), center = r + 0.5;
                if (w.radial_power == 1) {
                    low *= r / center, high *= (r + 1) / center;
                } else {
                    vec volume = center * center + 1.0 / 12;
                    low *= r * r / volume, high *= (r + 1) * (r + 1) / volume;
                }
            }
            excess += 0.125 * (low + high)
                      - 0.5 * (load(old + (MOMENTUM + d) * n) * g_old + load(u + (MOMENTUM + d) * n) * g);
            vec squeeze = squeeze_at(old, d, w.stride[d], n);
            roughness += squeeze * squeeze;
        }
        vec heat = load(old + INTERNAL * n) + w.energy_shift * load(old);
        vec weight = lesser(roughness * load(old) / (ROUGH_FLOW * ROUGH_FLOW * heat), splat(1));
        vec most = LARGEST_HEATING * greater(load(u + INTERNAL * n) + w.energy_shift * load(u), splat(0));
        store_first(u + ENERGY * n, load(u + ENERGY * n) + clamp(w.dt * weight * excess, -most, most), count - i);
    }
}
