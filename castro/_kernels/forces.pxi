# Pointwise source terms: gravity, the forces of swirl in curved coordinates, and the sponge.
#
# Each takes the tiles of a level, the state before the step (`old`) and the state to change (`new`).
# Those that change the energy add the change to `work`.
from libc.math cimport M_PI, cos


cdef enum:  # castro.grav_source_type
    WORK_BEFORE_CORRECTION = 1
    WORK_AFTER_CORRECTION = 2
    KINETIC_ENERGY_CHANGE = 3
    MASS_FLUX_WORK = 4
    FLUX_WORK_IN_ROUGH_FLOW = 5


cdef extern from *:
    ctypedef double *Exclusive "double *__restrict"  # tells the compiler that it may vectorise


cdef struct Pull:
    # Gravity along one axis: its components of each buffer, and the state's density.
    int kind
    double dt
    const double *rho_old
    const double *m_old
    const double *rho
    const double *g_old
    const double *g
    const double *mass_flux


cdef inline void predict_row(Pull p, int64_t count, Exclusive m, Exclusive energy) noexcept nogil:
    cdef int64_t n
    cdef double push
    for n in range(count):
        push = p.dt * p.rho_old[n] * p.g_old[n]
        if p.kind == KINETIC_ENERGY_CHANGE:
            energy[n] += push * (m[n] + 0.5 * push) / p.rho[n]
        else:
            energy[n] += p.dt * p.m_old[n] * p.g_old[n]
        m[n] += push


cdef inline void correct_row(Pull p, int64_t count, Exclusive m, Exclusive energy) noexcept nogil:
    cdef int64_t n
    cdef double push, after = p.kind != WORK_BEFORE_CORRECTION
    for n in range(count):
        push = 0.5 * p.dt * (p.rho[n] * p.g[n] - p.rho_old[n] * p.g_old[n])
        if p.kind == KINETIC_ENERGY_CHANGE:
            energy[n] += push * (m[n] + 0.5 * push) / p.rho[n]
        else:
            energy[n] += 0.5 * p.dt * ((m[n] + after * push) * p.g[n] - p.m_old[n] * p.g_old[n])
        m[n] += push


cdef inline void conserve_row(Pull p, int64_t count, Exclusive m, Exclusive energy, bint predicted, int64_t step,
                              Radial radial, int64_t first_cell) noexcept nogil:
    """Each cell gains the work done on the mass that crosses its faces, over half a cell width."""
    cdef int64_t n
    cdef double here, low, high, old_weight = -0.5 if predicted else 0.5
    for n in range(count):
        here = p.g_old[n] + p.g[n]
        low = p.mass_flux[n] * (here + (p.g_old[n - step] + p.g[n - step]))
        high = p.mass_flux[n + step] * (here + (p.g_old[n + step] + p.g[n + step]))
        if radial.power:
            low *= face_area(radial, first_cell + n) / cell_volume(radial, first_cell + n)
            high *= face_area(radial, first_cell + n + 1) / cell_volume(radial, first_cell + n)
        energy[n] += p.dt * (0.125 * (low + high) - (p.m_old[n] * p.g_old[n] if predicted else 0))
        m[n] += p.dt * (0.5 * p.rho[n] * p.g[n] + old_weight * p.rho_old[n] * p.g_old[n])


cdef struct GravitySource:
    int kind, first_axis, dims
    bint predict, correct
    double dt, energy_shift
    Radial radial
    const double *old
    double *new
    const double *old_gravity
    const double *gravity
    const double *mass_flux
    double *work
    int64_t component, force_component


cdef inline void add_row(double sign, const double *values, int64_t count, Exclusive total) noexcept nogil:
    cdef int64_t n
    for n in range(count):
        total[n] += sign * values[n]


cdef void blend_row(const GravitySource *s, const Region *tile, const Region *forces, int64_t j,
                    int64_t k) noexcept nogil:
    cdef int64_t at = row_start(tile, j, k), force = row_start(forces, j, k)
    cdef Working w
    cdef int axis
    w.old, w.state, w.component, w.force_component = s.old + at, s.new + at, s.component, s.force_component
    w.old_gravity, w.gravity, w.mass_flux = s.old_gravity + force, s.gravity + force, s.mass_flux + force
    w.dims, w.radial_power, w.origin, w.first_cell = s.dims, s.radial.power, s.radial.origin, tile.lo[0]
    w.dt, w.energy_shift = s.dt, s.energy_shift
    for axis in range(3):
        w.stride[axis], w.force_stride[axis] = tile.stride[axis], forces.stride[axis]
    add_flux_work(&w, tile.size[0])


cdef void pull_tile(const GravitySource *s, const Region *tile, Region forces) noexcept nogil:
    cdef int64_t j, k, at, force, count = tile.size[0]
    cdef int axis
    cdef double *m
    cdef double *energy
    cdef Pull p
    for k in range(tile.size[2]):
        for j in range(tile.size[1]):
            at = row_start(tile, j, k)
            energy = s.new + at + ENERGY * s.component
            add_row(-1, energy, count, s.work + at)
            for axis in range(s.first_axis, s.dims):
                force = row_start(&forces, j, k) + axis * s.force_component
                m = s.new + at + (MOMENTUM + axis) * s.component
                p = Pull(s.kind, s.dt, s.old + at, s.old + at + (MOMENTUM + axis) * s.component, s.new + at,
                         s.old_gravity + force, s.gravity + force, s.mass_flux + force)
                if not (s.correct and s.kind == MASS_FLUX_WORK):
                    if s.predict:
                        predict_row(p, count, m, energy)
                    if s.correct:
                        correct_row(p, count, m, energy)
                elif axis == 0 and s.radial.power:
                    conserve_row(p, count, m, energy, not s.predict, 1, s.radial, tile.lo[0])
                else:
                    conserve_row(p, count, m, energy, not s.predict, forces.stride[axis], Radial(0, 0), 0)
            if s.correct and s.kind == FLUX_WORK_IN_ROUGH_FLOW:
                blend_row(s, tile, &forces, j, k)
            add_row(1, energy, count, s.work + at)


def add_gravity(const int64_t[:, ::1] tiles, const double[:, ::1] old, double[:, ::1] new, double dt, int threads, *,
                int kind, axes, Radial radial, const int64_t[:, ::1] force_storage, const double[:, ::1] old_gravity,
                const double[:, ::1] gravity, const double[:, ::1] mass_flux, bint predict, bint correct,
                double energy_shift, double[:, ::1] work):
    cdef GravitySource source = GravitySource(
        kind, min(axes), max(axes) + 1, predict, correct, dt, energy_shift, radial, &old[0, 0], &new[0, 0],
        &old_gravity[0, 0], &gravity[0, 0], &mass_flux[0, 0], &work[0, 0], new.shape[1], gravity.shape[1])
    cdef Py_ssize_t n
    for n in prange(tiles.shape[0], nogil=True, schedule="dynamic", num_threads=threads):
        pull_tile(&source, regions_of(tiles) + n, same_cells(regions_of(tiles) + n, regions_of(force_storage)))


cdef inline void turn_cell(const double *old, double *new, int64_t component, int first_swirl,
                           double turn) noexcept nogil:
    """d(m_r)/dt = m w / r for each angular momentum m, by the trapezoidal rule. The fluxes have already advanced m."""
    cdef double outward = 0
    cdef int64_t swirl
    cdef int axis
    for axis in range(first_swirl, 3):
        swirl = (MOMENTUM + axis) * component
        outward += old[swirl] * (old[swirl] / old[0]) + new[swirl] * (new[swirl] / new[0])
    new[MOMENTUM * component] += 0.5 * turn * outward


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


cdef inline double damp_cell(double *u, int64_t component, double damping) noexcept nogil:
    cdef double kinetic = 0, kept = 1 / (1 + damping)
    cdef int c
    for c in range(MOMENTUM, MOMENTUM + 3):
        kinetic += 0.5 * u[c * component] * (u[c * component] / u[0])
        u[c * component] *= kept
    u[ENERGY * component] -= kinetic * (1 - kept * kept)
    return -kinetic * (1 - kept * kept)


def apply_sponge(const int64_t[:, ::1] tiles, double[:, ::1] new, double dt, int threads, *, double lower,
                 double upper, double timescale, double[:, ::1] work):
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
                        work[0, cell] += damp_cell(&new[0, cell], new.shape[1], strength * dt / timescale)


cdef inline double resync_cell(double *u, int64_t component, double rho_before, const double *g_before, const double *g,
                               int64_t force_component, double dt) noexcept nogil:
    cdef double push, energy = u[ENERGY * component]
    cdef int axis
    for axis in range(3):
        push = 0.5 * dt * (u[0] * g[axis * force_component] - rho_before * g_before[axis * force_component])
        u[ENERGY * component] += push * (u[(MOMENTUM + axis) * component] + 0.5 * push) / u[0]
        u[(MOMENTUM + axis) * component] += push
    return u[ENERGY * component] - energy


def add_sync_sources(const int64_t[:, ::1] tiles, double[:, ::1] new, double dt, int threads, *,
                     const double[:, ::1] density_before, const int64_t[:, ::1] force_storage,
                     const double[:, ::1] gravity_before, const double[:, ::1] gravity, double[:, ::1] work):
    cdef const Region *tile
    cdef Region forces
    cdef int64_t n, i, j, k, cell, force
    for n in prange(tiles.shape[0], nogil=True, schedule="dynamic", num_threads=threads):
        tile = regions_of(tiles) + n
        forces = same_cells(tile, regions_of(force_storage))
        for k in range(tile.size[2]):
            for j in range(tile.size[1]):
                cell, force = row_start(tile, j, k), row_start(&forces, j, k)
                for i in range(tile.size[0]):
                    work[0, cell + i] += resync_cell(&new[0, cell + i], new.shape[1], density_before[0, cell + i],
                                                     &gravity_before[0, force + i], &gravity[0, force + i],
                                                     gravity.shape[1], dt)
