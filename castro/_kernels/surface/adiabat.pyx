"""Cells at a star's surface whose heat follows from the entropy that flows in. See castro/surface/package.py."""
from cython.parallel cimport prange
from libc.math cimport fabs, sqrt
from libc.stdint cimport int64_t

from ..eos.model cimport DENSITY_ENTROPY, DENSITY_TEMPERATURE, OUT_OF_RANGE, Matter, Model, Status, solve_many
from ..fluid.matter cimport read_cell
from ..fluid.state cimport ENERGY, INTERNAL, MOMENTUM, Components
from ..mesh.region cimport Radial, Region, cell_volume, face_area, regions_of, row_start, same_cells


cdef enum:
    BATCH = 16       # cells at once
    SHOCK_REACH = 3  # from any cell of a shock to the gas on its far side
    COMPRESSION = 4  # by a strong shock
    DONORS = 13      # at most, of a cell's gas: itself, and two through each face


cdef struct Criteria:
    Components at
    int dims
    double dx[3]
    Radial radial
    double dt, small_temp
    double steep, shock, sure_shock, uniform


cdef struct Surface:
    Criteria how
    const double *species
    const double *old
    const double *gravity
    const double *mass_flux
    const double *held       # the density of a well-balanced background, or null
    double *new
    double *marks
    int64_t component, force_component


cdef struct Mixing:          # some cells, and the gas that makes them up
    int cells, donors
    int64_t offset[BATCH]
    int owner[BATCH * DONORS]
    double share[BATCH * DONORS]
    Matter matter[BATCH * DONORS]


cdef inline double squared_jump(const double *u, const double *m, int64_t step) noexcept nogil:
    """Of the velocity, in a shock that this cell may be part of. Thin gas that falls on dense gas hardly heats it."""
    cdef double largest = 0, jump
    cdef int64_t reach
    cdef int cells
    for cells in range(1, SHOCK_REACH + 1):
        reach = cells * step
        jump = max(m[-reach] / u[-reach] - m[reach] / u[reach], 0)
        largest = max(largest, jump * jump * min(COMPRESSION * min(u[-reach], u[reach]) / u[0], 1))
    return largest


cdef inline bint is_surface(const Surface *s, const Region *tile, int64_t at, int64_t force) noexcept nogil:
    cdef const double *u = s.old + at
    cdef double fall = 0, squeeze = 0, g
    cdef int axis
    for axis in range(s.how.dims):
        g = s.gravity[force + axis * s.force_component] * s.how.dx[axis]
        fall += g * g
    fall = sqrt(fall)
    # Thin gas that radiation supports is not steep, until the star spills into it.
    cdef double steepness = max(u[0], s.new[at]) * fall / u[s.how.at.pressure * s.component]
    if not steepness > s.how.steep:
        return False
    if s.held and fabs(u[0] - s.held[at]) < s.how.uniform * u[0]:  # that scheme keeps its entropy better
        return False
    for axis in range(s.how.dims):
        squeeze += squared_jump(u, u + (MOMENTUM + axis) * s.component, tile.stride[axis])
    return squeeze < fall * min(s.how.shock * steepness, s.how.sure_shock)


cdef inline bint is_uniform(const Surface *s, const Region *tile, int64_t at) noexcept nogil:
    cdef const double *u = s.old + at
    cdef int axis
    for axis in range(s.how.dims):
        if fabs(u[tile.stride[axis]] - u[0]) + fabs(u[-tile.stride[axis]] - u[0]) > s.how.uniform * u[0]:
            return False
    return True


cdef inline void add_donor(const Surface *s, Mixing *mix, int64_t at, double share) noexcept nogil:
    read_cell(&s.how.at, s.species, s.old + at, s.component, mix.matter + mix.donors)
    mix.matter[mix.donors].wants_entropy, mix.owner[mix.donors], mix.share[mix.donors] = True, mix.cells, share
    mix.donors += 1


cdef inline void add_inflow(const Surface *s, Mixing *mix, const Region *tile, int64_t at, double mass) noexcept nogil:
    """What is more than that cell held has come round a corner, from the densest of its own neighbours."""
    cdef int64_t densest = at, beside
    cdef int n
    add_donor(s, mix, at, min(mass, s.old[at]))
    if mass > s.old[at]:
        for n in range(2 * s.how.dims):
            beside = at + (2 * (n % 2) - 1) * tile.stride[n // 2]
            densest = beside if s.old[beside] > s.old[densest] else densest
        add_donor(s, mix, densest, mass - s.old[at])


cdef inline void add_cell(const Surface *s, Mixing *mix, const Region *tile, const Region *forces, int64_t at,
                          int64_t force, int64_t x) noexcept nogil:
    """What has flowed in, from upwind, and what is left of the cell's own gas."""
    cdef double inflow, total = 0
    cdef int axis, side
    for axis in range(s.how.dims):
        for side in range(2):
            inflow = (1 - 2 * side) * s.mass_flux[force + axis * s.force_component + side * forces.stride[axis]]
            if inflow > 0:
                inflow *= s.how.dt / s.how.dx[axis]
                if axis == 0 and s.how.radial.power:
                    inflow *= face_area(s.how.radial, x + side) / cell_volume(s.how.radial, x)
                add_inflow(s, mix, tile, at + (2 * side - 1) * tile.stride[axis], inflow)
                total += inflow
    add_donor(s, mix, at, max(s.new[at] - total, 0))
    mix.offset[mix.cells] = at
    mix.cells += 1


cdef void mix_entropy(Model model, const Surface *s, Mixing *mix) noexcept nogil:
    cdef double temperatures[BATCH * DONORS]
    cdef Status status[BATCH * DONORS]
    cdef double entropy[BATCH]
    cdef double mass[BATCH]
    cdef int n
    for n in range(mix.donors):
        temperatures[n] = mix.matter[n].temperature
    solve_many(model, mix.matter, mix.donors, DENSITY_TEMPERATURE, temperatures, 0, status)
    for n in range(mix.cells):
        entropy[n] = mass[n] = 0
    for n in range(mix.donors):
        entropy[mix.owner[n]] += mix.share[n] * mix.matter[n].entropy
        mass[mix.owner[n]] += mix.share[n]
    for n in range(mix.cells):
        read_cell(&s.how.at, s.species, s.new + mix.offset[n], s.component, mix.matter + n)
        mix.matter[n].wants_entropy, entropy[n] = True, entropy[n] / mass[n]
    solve_many(model, mix.matter, mix.cells, DENSITY_ENTROPY, entropy, s.how.small_temp, status)
    for n in range(mix.cells):
        if status[n] != OUT_OF_RANGE:
            s.new[mix.offset[n] + INTERNAL * s.component] = s.new[mix.offset[n]] * mix.matter[n].energy
            s.new[mix.offset[n] + s.how.at.temperature * s.component] = mix.matter[n].temperature
    mix.cells = mix.donors = 0


cdef void follow_tile(Model model, const Surface *s, const Region *tile, Region forces) noexcept nogil:
    cdef int64_t i, j, k, at, force
    cdef Mixing mix
    mix.cells = mix.donors = 0
    for k in range(tile.size[2]):
        for j in range(tile.size[1]):
            for i in range(tile.size[0]):
                at, force = row_start(tile, j, k) + i, row_start(&forces, j, k) + i
                s.marks[at] = s.new[at] > 0 and is_surface(s, tile, at, force)
                if s.marks[at] and not is_uniform(s, tile, at):
                    add_cell(s, &mix, tile, &forces, at, force, tile.lo[0] + i)
                    if mix.cells == BATCH:
                        mix_entropy(model, s, &mix)
    if mix.cells:
        mix_entropy(model, s, &mix)


def follow_entropy(Model model, Criteria how, const double[:, ::1] species, const int64_t[:, ::1] tiles, arrays,
                   int threads):
    cdef double[:, ::1] old = arrays.old, new = arrays.new, marks = arrays.marks, held = arrays.held
    cdef double[:, ::1] gravity = arrays.gravity, mass_flux = arrays.mass_flux
    cdef const int64_t[:, ::1] force_storage = arrays.force_storage
    cdef Surface s = Surface(
        how=how, species=&species[0, 0], old=&old[0, 0], gravity=&gravity[0, 0], mass_flux=&mass_flux[0, 0],
        held=NULL, new=&new[0, 0], marks=&marks[0, 0], component=new.shape[1],
        force_component=gravity.shape[1])
    cdef Py_ssize_t n
    if held is not None:
        s.held = &held[0, 0]
    for n in prange(tiles.shape[0], nogil=True, schedule="dynamic", num_threads=threads):
        follow_tile(model, &s, regions_of(tiles) + n, same_cells(regions_of(tiles) + n, regions_of(force_storage)))


cdef inline double reset_cell(double *u, int64_t n) noexcept nogil:
    cdef double before = u[ENERGY * n], x = u[MOMENTUM * n], y = u[(MOMENTUM + 1) * n], z = u[(MOMENTUM + 2) * n]
    u[ENERGY * n] = u[INTERNAL * n] + 0.5 * (x * x + y * y + z * z) / u[0]
    return u[ENERGY * n] - before


def reset_energy(const int64_t[:, ::1] tiles, const double[:, ::1] marks, double[:, ::1] state, double[:, ::1] added,
                 int threads):
    cdef const Region *tile
    cdef int64_t n, j, k, at
    for n in prange(tiles.shape[0], nogil=True, schedule="dynamic", num_threads=threads):
        tile = regions_of(tiles) + n
        for k in range(tile.size[2]):
            for j in range(tile.size[1]):
                for at in range(row_start(tile, j, k), row_start(tile, j, k) + tile.size[0]):
                    if marks[0, at] and state[0, at] > 0:
                        added[0, at] += reset_cell(&state[0, at], state.shape[1])


cdef void heat_row(Model model, const Components *at, const double *species, const double *marks, double *row,
                   int64_t count, int64_t n) noexcept nogil:
    cdef Matter m[BATCH]
    cdef Status status[BATCH]
    cdef double temperatures[BATCH]
    cdef int64_t cells[BATCH]
    cdef int64_t i
    cdef int found = 0, c
    for i in range(count):
        if marks[i] and row[i] > 0:
            read_cell(at, species, row + i, n, m + found)
            cells[found], temperatures[found] = i, m[found].temperature
            found += 1
        if found == BATCH or (found and i == count - 1):
            solve_many(model, m, found, DENSITY_TEMPERATURE, temperatures, 0, status)
            for c in range(found):
                if status[c] != OUT_OF_RANGE:
                    row[cells[c] + INTERNAL * n] = row[cells[c]] * m[c].energy
            found = 0


def follow_temperature(Model model, Components at, const double[:, ::1] species, const int64_t[:, ::1] tiles,
                       const double[:, ::1] marks, double[:, ::1] state, int threads):
    cdef const Region *tile
    cdef int64_t n, j, k, first
    for n in prange(tiles.shape[0], nogil=True, schedule="dynamic", num_threads=threads):
        tile = regions_of(tiles) + n
        for k in range(tile.size[2]):
            for j in range(tile.size[1]):
                first = row_start(tile, j, k)
                heat_row(model, &at, &species[0, 0], &marks[0, first], &state[0, first], tile.size[0], state.shape[1])
