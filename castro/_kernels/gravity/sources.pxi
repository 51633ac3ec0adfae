# Gravity's source terms. Each adds its change of the energy to `work`.

cdef enum:  # castro.grav_source_type
    WORK_BEFORE_CORRECTION = 1
    WORK_AFTER_CORRECTION = 2
    KINETIC_ENERGY_CHANGE = 3
    MASS_FLUX_WORK = 4
    FLUX_WORK_IN_ROUGH_FLOW = 5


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
    """The paper's equations 15 and 16: rho u gains dt rho g, and rho E gains dt rho u . g, at the old time."""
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
    """Equations 19 and 20: half the difference between the new and the old sources."""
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
    """Each cell gains the work done on the mass that crosses its faces, over half a cell (Springel 2010)."""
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


cdef struct Coupling:
    int kind
    int first_axis, dims     # gravity has components along these axes
    bint predict, correct    # the two halves of the source
    double dt, energy_shift
    Radial radial


cdef struct GravitySource:
    Coupling how
    const double *old
    double *new
    double *work
    const double *old_gravity
    const double *gravity
    const double *mass_flux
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
    w.dims, w.radial_power, w.origin, w.first_cell = s.how.dims, s.how.radial.power, s.how.radial.origin, tile.lo[0]
    w.dt, w.energy_shift = s.how.dt, s.how.energy_shift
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
            for axis in range(s.how.first_axis, s.how.dims):
                force = row_start(&forces, j, k) + axis * s.force_component
                m = s.new + at + (MOMENTUM + axis) * s.component
                p = Pull(kind=s.how.kind, dt=s.how.dt, rho_old=s.old + at, rho=s.new + at,
                         m_old=s.old + at + (MOMENTUM + axis) * s.component, g_old=s.old_gravity + force,
                         g=s.gravity + force, mass_flux=s.mass_flux + force)
                if not (s.how.correct and s.how.kind == MASS_FLUX_WORK):
                    if s.how.predict:
                        predict_row(p, count, m, energy)
                    if s.how.correct:
                        correct_row(p, count, m, energy)
                elif axis == 0 and s.how.radial.power:
                    conserve_row(p, count, m, energy, not s.how.predict, 1, s.how.radial, tile.lo[0])
                else:
                    conserve_row(p, count, m, energy, not s.how.predict, forces.stride[axis], Radial(0, 0), 0)
            if s.how.correct and s.how.kind == FLUX_WORK_IN_ROUGH_FLOW:
                blend_row(s, tile, &forces, j, k)
            add_row(1, energy, count, s.work + at)


def add_gravity(Coupling how, const int64_t[:, ::1] tiles, states, accelerations, const double[:, ::1] mass_flux,
                int threads):
    cdef double[:, ::1] old = states.old, new = states.new, work = states.work
    cdef double[:, ::1] old_gravity = accelerations.old, gravity = accelerations.new
    cdef const int64_t[:, ::1] force_storage = accelerations.storage
    cdef GravitySource source = GravitySource(
        how=how, old=&old[0, 0], new=&new[0, 0], work=&work[0, 0], old_gravity=&old_gravity[0, 0],
        gravity=&gravity[0, 0], mass_flux=&mass_flux[0, 0], component=new.shape[1], force_component=gravity.shape[1])
    cdef Py_ssize_t n
    for n in prange(tiles.shape[0], nogil=True, schedule="dynamic", num_threads=threads):
        pull_tile(&source, regions_of(tiles) + n, same_cells(regions_of(tiles) + n, regions_of(force_storage)))


cdef inline double resync_cell(double *u, int64_t component, double rho_before, const double *g_before, const double *g,
                               int64_t force_component, double dt) noexcept nogil:
    """The sync sources of section 6.2.3: rho u gains dt / 2 of the change of rho g, and rho E that of rho u^2 / 2."""
    cdef double push, energy = u[ENERGY * component]
    cdef int axis
    for axis in range(3):
        push = 0.5 * dt * (u[0] * g[axis * force_component] - rho_before * g_before[axis * force_component])
        u[ENERGY * component] += push * (u[(MOMENTUM + axis) * component] + 0.5 * push) / u[0]
        u[(MOMENTUM + axis) * component] += push
    return u[ENERGY * component] - energy


def add_sync_sources(const int64_t[:, ::1] tiles, states, accelerations, double dt, int threads):
    cdef double[:, ::1] density_before = states.old, new = states.new, work = states.work
    cdef double[:, ::1] gravity_before = accelerations.old, gravity = accelerations.new
    cdef const int64_t[:, ::1] force_storage = accelerations.storage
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
