"""Pointwise source terms: gravity, the forces of swirl in curved coordinates, and the sponge.

Each takes the tiles of a level, the state before the step (`old`) and the state to change (`new`).
"""
from cython.parallel cimport prange
from libc.math cimport M_PI, cos
from libc.stdint cimport int64_t

from .region cimport Radial, Region, cell_volume, face_area, regions_of, row_start


cdef extern from "rows/planes.h":
    enum:
        MOMENTUM
        ENERGY


cdef enum:  # castro.grav_source_type
    WORK_BEFORE_CORRECTION = 1
    WORK_AFTER_CORRECTION = 2
    KINETIC_ENERGY_CHANGE = 3
    MASS_FLUX_WORK = 4


cdef struct Pull:
    # Gravity along one axis: its components of each buffer, and the state's density and energy.
    int kind
    double dt
    const double *rho_old
    const double *m_old
    const double *g_old
    const double *rho
    const double *g
    const double *mass_flux
    double *m
    double *energy


cdef inline void predict_row(Pull p, int64_t start, int64_t stop) noexcept nogil:
    cdef int64_t n
    cdef double push
    if p.kind == KINETIC_ENERGY_CHANGE:
        for n in range(start, stop):
            push = p.dt * p.rho_old[n] * p.g_old[n]
            p.energy[n] += push * (p.m[n] + 0.5 * push) / p.rho[n]
    else:
        for n in range(start, stop):
            p.energy[n] += p.dt * p.m_old[n] * p.g_old[n]
    for n in range(start, stop):
        p.m[n] += p.dt * p.rho_old[n] * p.g_old[n]


cdef inline void correct_row(Pull p, int64_t start, int64_t stop) noexcept nogil:
    cdef int64_t n
    cdef double push, after = p.kind == WORK_AFTER_CORRECTION
    if p.kind == KINETIC_ENERGY_CHANGE:
        for n in range(start, stop):
            push = 0.5 * p.dt * (p.rho[n] * p.g[n] - p.rho_old[n] * p.g_old[n])
            p.energy[n] += push * (p.m[n] + 0.5 * push) / p.rho[n]
    elif p.kind != MASS_FLUX_WORK:
        for n in range(start, stop):
            push = 0.5 * p.dt * (p.rho[n] * p.g[n] - p.rho_old[n] * p.g_old[n])
            p.energy[n] += 0.5 * p.dt * ((p.m[n] + after * push) * p.g[n] - p.m_old[n] * p.g_old[n])
    for n in range(start, stop):
        p.m[n] += 0.5 * p.dt * (p.rho[n] * p.g[n] - p.rho_old[n] * p.g_old[n])


cdef inline void replace_work_row(Pull p, int64_t start, int64_t stop, int64_t step, Radial radial,
                                  int64_t first_cell) noexcept nogil:
    """Each cell gains the work done on the mass that crosses its faces, over half a cell width."""
    cdef int64_t n, i
    cdef double here, low, high
    for n in range(start, stop):
        here = p.g_old[n] + p.g[n]
        low = p.mass_flux[n] * (here + (p.g_old[n - step] + p.g[n - step]))
        high = p.mass_flux[n + step] * (here + (p.g_old[n + step] + p.g[n + step]))
        if radial.power:
            i = first_cell + n - start
            low *= face_area(radial, i) / cell_volume(radial, i)
            high *= face_area(radial, i + 1) / cell_volume(radial, i)
        p.energy[n] += p.dt * (0.125 * (low + high) - p.m_old[n] * p.g_old[n])


cdef void pull_tile(Pull p, const Region *tile, int axis, Radial radial, bint predict, bint correct) noexcept nogil:
    cdef int64_t j, k, start
    for k in range(tile.size[2]):
        for j in range(tile.size[1]):
            start = row_start(tile, j, k)
            if predict:
                predict_row(p, start, start + tile.size[0])
            if correct:
                correct_row(p, start, start + tile.size[0])
            if correct and p.kind == MASS_FLUX_WORK:
                replace_work_row(p, start, start + tile.size[0], tile.stride[axis], radial, tile.lo[0])


def add_gravity(const int64_t[:, ::1] tiles, const double[:, ::1] old, double[:, ::1] new, double dt, int threads, *,
                int kind, int axis, Radial radial, const double[:, ::1] old_gravity, const double[:, ::1] gravity,
                const double[:, ::1] mass_flux, bint predict, bint correct):
    cdef Pull p = Pull(kind, dt, &old[0, 0], &old[MOMENTUM + axis, 0], &old_gravity[axis, 0], &new[0, 0],
                       &gravity[axis, 0], NULL, &new[MOMENTUM + axis, 0], &new[ENERGY, 0])
    cdef Py_ssize_t n
    if kind == MASS_FLUX_WORK:
        p.mass_flux = &mass_flux[axis, 0]
    if axis:
        radial.power = 0
    for n in prange(tiles.shape[0], nogil=True, schedule="dynamic", num_threads=threads):
        pull_tile(p, regions_of(tiles) + n, axis, radial, predict, correct)


cdef inline void turn_cell(const double *old, double *new, int64_t component, int first_swirl,
                           double turn) noexcept nogil:
    """Heun's method for d(m_r)/dt = m w / r and dm/dt = -m u / r, for each angular momentum m."""
    cdef int64_t radial = MOMENTUM * component, swirl
    cdef double outward = 0, later = 0
    cdef double change[3]
    cdef int axis
    for axis in range(first_swirl, 3):
        swirl = radial + axis * component
        outward += turn * old[swirl] * (old[swirl] / old[0])
        change[axis] = -turn * old[swirl] * (old[radial] / old[0])
    for axis in range(first_swirl, 3):
        swirl = radial + axis * component
        later += turn * (new[swirl] + change[axis]) * ((new[swirl] + change[axis]) / new[0])
        new[swirl] += 0.5 * (change[axis] - turn * (new[swirl] + change[axis]) * ((new[radial] + outward) / new[0]))
    new[radial] += 0.5 * (outward + later)


def add_swirl_forces(const int64_t[:, ::1] tiles, const double[:, ::1] old, double[:, ::1] new, double dt,
                     int threads, *, Radial radial, double dr):
    cdef const Region *tile
    cdef int64_t n, i, j, cell
    cdef double per_radius
    for n in prange(tiles.shape[0], nogil=True, schedule="dynamic", num_threads=threads):
        tile = regions_of(tiles) + n
        for j in range(tile.size[1]):
            for i in range(tile.size[0]):
                cell = row_start(tile, j, 0) + i
                per_radius = ((face_area(radial, tile.lo[0] + i + 1) - face_area(radial, tile.lo[0] + i))
                              / (radial.power * cell_volume(radial, tile.lo[0] + i) * dr))
                turn_cell(&old[0, cell], &new[0, cell], new.shape[1], 3 - radial.power, dt * per_radius)


cdef inline void damp_cell(double *u, int64_t component, double damping) noexcept nogil:
    cdef double kinetic = 0, kept = 1 / (1 + damping)
    cdef int c
    for c in range(MOMENTUM, MOMENTUM + 3):
        kinetic += 0.5 * u[c * component] * (u[c * component] / u[0])
        u[c * component] *= kept
    u[ENERGY * component] -= kinetic * (1 - kept * kept)


def apply_sponge(const int64_t[:, ::1] tiles, double[:, ::1] new, double dt, int threads, *, double lower,
                 double upper, double timescale):
    cdef const Region *tile
    cdef int64_t n, j, k, cell
    cdef double rho, strength
    for n in prange(tiles.shape[0], nogil=True, schedule="dynamic", num_threads=threads):
        tile = regions_of(tiles) + n
        for k in range(tile.size[2]):
            for j in range(tile.size[1]):
                for cell in range(row_start(tile, j, k), row_start(tile, j, k) + tile.size[0]):
                    rho = new[0, cell]
                    if 0 < rho < upper:
                        strength = 1 if rho <= lower else 0.5 * (1 - cos(M_PI * (upper - rho) / (upper - lower)))
                        damp_cell(&new[0, cell], new.shape[1], strength * dt / timescale)


cdef inline void resync_cell(double *u, int64_t component, double rho_before, const double *g_before, const double *g,
                             double dt) noexcept nogil:
    cdef double push
    cdef int axis
    for axis in range(3):
        push = 0.5 * dt * (u[0] * g[axis * component] - rho_before * g_before[axis * component])
        u[ENERGY * component] += push * (u[(MOMENTUM + axis) * component] + 0.5 * push) / u[0]
        u[(MOMENTUM + axis) * component] += push


def add_sync_sources(const int64_t[:, ::1] tiles, double[:, ::1] new, double dt, int threads, *,
                     const double[:, ::1] density_before, const double[:, ::1] gravity_before,
                     const double[:, ::1] gravity):
    cdef const Region *tile
    cdef int64_t n, j, k, cell
    for n in prange(tiles.shape[0], nogil=True, schedule="dynamic", num_threads=threads):
        tile = regions_of(tiles) + n
        for k in range(tile.size[2]):
            for j in range(tile.size[1]):
                for cell in range(row_start(tile, j, k), row_start(tile, j, k) + tile.size[0]):
                    resync_cell(&new[0, cell], new.shape[1], density_before[0, cell], &gravity_before[0, cell],
                                &gravity[0, cell], dt)
