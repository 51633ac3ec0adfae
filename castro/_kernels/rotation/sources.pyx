"""The forces of a frame that turns at the rate Omega (Katz et al. 2016):

    d(rho u)/dt = rho Omega^2 R - 2 Omega x rho u,    d(rho E)/dt = rho u . Omega^2 R

Vectors here have two components, across the axis. The frame turns from the first towards the second.
"""
from cython.parallel cimport prange
from libc.stdint cimport int64_t

from ..fluid.state cimport ENERGY, MOMENTUM
from ..mesh.region cimport Radial, Region, X, cell_volume, face_area, regions_of, row_start, same_cells


cdef enum:  # castro.rot_source_type
    WORK_BEFORE_CORRECTION = 1
    WORK_AFTER_CORRECTION = 2
    KINETIC_ENERGY_CHANGE = 3
    MASS_FLUX_WORK = 4


cdef struct Frame:
    double centrifugal, coriolis  # Omega^2 and 2 Omega; zero for a force that is left out
    int plane[2]                  # the two axes
    double origin[2]              # of cell 0's centre from the axis, in cell widths
    double dx[2]                  # zero along an axis that the run lacks
    int64_t period[2]             # the cells along an axis that is periodic, or else zero
    Radial radial


cdef struct Coupling:
    int kind
    bint implicit
    double dt


cdef struct Pair:
    double first, second


cdef inline double dot(Pair a, Pair b) noexcept nogil:
    return a.first * b.first + a.second * b.second


cdef inline Pair across(const Frame *f, const double *vector, int64_t component) noexcept nogil:
    return Pair(vector[f.plane[0] * component], vector[f.plane[1] * component])


cdef inline void add_across(const Frame *f, Pair change, double *vector, int64_t component) noexcept nogil:
    vector[f.plane[0] * component] += change.first
    vector[f.plane[1] * component] += change.second


cdef inline double offset(const Frame *f, int n, const Region *tile, int64_t i, int64_t j, int64_t k) noexcept nogil:
    """A cell's distance from the axis. A periodic image has that of the cell that it repeats."""
    cdef int axis = f.plane[n]
    cdef int64_t index = tile.lo[axis] + (i if axis == 0 else j if axis == 1 else k), period = f.period[n]
    if period and not 0 <= index < period:
        index = (index % period + period) % period
    return (f.origin[n] + index) * f.dx[n]


cdef inline Pair centrifugal_acceleration(const Frame *f, const Region *tile, int64_t i, int64_t j,
                                          int64_t k) noexcept nogil:
    return Pair(f.centrifugal * offset(f, 0, tile, i, j, k), f.centrifugal * offset(f, 1, tile, i, j, k))


cdef inline Pair force(const Frame *f, double rho, Pair m, Pair centrifugal) noexcept nogil:
    return Pair(rho * centrifugal.first + f.coriolis * m.second, rho * centrifugal.second - f.coriolis * m.first)


cdef inline double kinetic_energy_change(double rho, Pair m, Pair push) noexcept nogil:
    return (dot(push, m) + 0.5 * dot(push, push)) / rho if rho > 0 else 0


cdef inline double mean_flux(const Frame *f, int n, const double *mass_flux, int64_t component, const Region *faces,
                             int64_t i) noexcept nogil:
    """The momentum m for which 2 R m is the rate at which the mass fluxes raise the sum of rho R^2 V.

    That gives a face at x the value x^2 - (1 + power) dx^2 / 4, with which m is exact for an even contraction.
    """
    if f.dx[n] == 0:
        return 0
    cdef int axis = f.plane[n]
    cdef double low = mass_flux[axis * component], high = mass_flux[axis * component + faces.stride[axis]]
    cdef int64_t cell = faces.lo[X] + i
    if f.radial.power:
        r = cell_volume(f.radial, cell)
        low *= face_area(f.radial, cell) * (r + 0.25) / (r * r)
        high *= face_area(f.radial, cell + 1) * (r - 0.25) / (r * r)
    return 0.5 * (low + high)


cdef inline bint swirl_follows_fluxes(const Frame *f, Coupling how) noexcept nogil:
    """In r-z, the Coriolis torque is then the loss of rho Omega R^2, so angular momentum is conserved exactly."""
    return f.radial.power and how.kind == MASS_FLUX_WORK


cdef inline double predict_cell(const Frame *f, Coupling how, Pair centrifugal, Pair flux, const double *old,
                                double *u, int64_t component) noexcept nogil:
    """Add dt times the old force. Returns the work."""
    cdef Pair m_old = across(f, old + MOMENTUM * component, component)
    cdef Pair source = force(f, old[0], m_old, centrifugal)
    if swirl_follows_fluxes(f, how):
        source.second = -f.coriolis * flux.first
    cdef Pair push = Pair(how.dt * source.first, how.dt * source.second)
    cdef double work = how.dt * dot(flux if how.kind == MASS_FLUX_WORK else m_old, centrifugal)
    if how.kind == KINETIC_ENERGY_CHANGE:
        work = kinetic_energy_change(u[0], across(f, u + MOMENTUM * component, component), push)
    add_across(f, push, u + MOMENTUM * component, component)
    u[ENERGY * component] += work
    return work


cdef inline double correct_cell(const Frame *f, Coupling how, Pair centrifugal, const double *old, double *u,
                                int64_t component) noexcept nogil:
    """Add dt / 2 times the new force less the old. Returns the work."""
    cdef Pair m_old = across(f, old + MOMENTUM * component, component)
    cdef Pair m = across(f, u + MOMENTUM * component, component)
    cdef Pair before = force(f, old[0], m_old, centrifugal), after = force(f, u[0], m, centrifugal)
    cdef Pair push = Pair(0.5 * how.dt * (after.first - before.first), 0.5 * how.dt * (after.second - before.second))
    cdef double w = 0.5 * how.dt * f.coriolis, work = 0
    if swirl_follows_fluxes(f, how):
        push.second = 0
    elif how.implicit:  # the push feels its own Coriolis force: the trapezoidal rule, which keeps the speed
        push = Pair((push.first + w * push.second) / (1 + w * w), (push.second - w * push.first) / (1 + w * w))
    if how.kind == KINETIC_ENERGY_CHANGE:
        work = kinetic_energy_change(u[0], m, push)
    elif how.kind != MASS_FLUX_WORK:
        work = 0.5 * how.dt * (dot(m, centrifugal) - dot(m_old, centrifugal))
        if how.kind == WORK_AFTER_CORRECTION:
            work += 0.5 * how.dt * dot(push, centrifugal)
    add_across(f, push, u + MOMENTUM * component, component)
    u[ENERGY * component] += work
    return work


def add_acceleration(Frame frame, const int64_t[:, ::1] tiles, const double[:, ::1] state,
                     double[:, ::1] acceleration, const int64_t[:, ::1] storage, int threads):
    cdef const Region *tile
    cdef const double *u
    cdef Region forces
    cdef Pair m
    cdef int64_t n, i, j, k
    for n in prange(tiles.shape[0], nogil=True, schedule="dynamic", num_threads=threads):
        tile = regions_of(tiles) + n
        forces = same_cells(tile, regions_of(storage))
        for k in range(tile.size[2]):
            for j in range(tile.size[1]):
                for i in range(tile.size[0]):
                    u = &state[0, row_start(tile, j, k) + i]
                    m = across(&frame, u + MOMENTUM * state.shape[1], state.shape[1])
                    add_across(&frame, force(&frame, 1, Pair(m.first / u[0], m.second / u[0]),
                                             centrifugal_acceleration(&frame, tile, i, j, k)),
                               &acceleration[0, row_start(&forces, j, k) + i], acceleration.shape[1])


def predict(Frame frame, Coupling how, const int64_t[:, ::1] tiles, states, const double[:, ::1] mass_flux,
            const int64_t[:, ::1] storage, int threads):
    cdef double[:, ::1] old = states.old, new = states.new, work = states.work
    cdef const Region *tile
    cdef const double *low_faces
    cdef Region faces
    cdef Pair flux
    cdef int64_t n, i, j, k, cell
    for n in prange(tiles.shape[0], nogil=True, schedule="dynamic", num_threads=threads):
        tile = regions_of(tiles) + n
        faces, flux = same_cells(tile, regions_of(storage)), Pair(0, 0)
        for k in range(tile.size[2]):
            for j in range(tile.size[1]):
                for i in range(tile.size[0]):
                    if how.kind == MASS_FLUX_WORK:
                        low_faces = &mass_flux[0, row_start(&faces, j, k) + i]
                        flux = Pair(mean_flux(&frame, 0, low_faces, mass_flux.shape[1], &faces, i),
                                    mean_flux(&frame, 1, low_faces, mass_flux.shape[1], &faces, i))
                    cell = row_start(tile, j, k) + i
                    work[0, cell] += predict_cell(&frame, how, centrifugal_acceleration(&frame, tile, i, j, k), flux,
                                                  &old[0, cell], &new[0, cell], new.shape[1])


def correct(Frame frame, Coupling how, const int64_t[:, ::1] tiles, states, int threads):
    cdef double[:, ::1] old = states.old, new = states.new, work = states.work
    cdef const Region *tile
    cdef int64_t n, i, j, k, cell
    for n in prange(tiles.shape[0], nogil=True, schedule="dynamic", num_threads=threads):
        tile = regions_of(tiles) + n
        for k in range(tile.size[2]):
            for j in range(tile.size[1]):
                for i in range(tile.size[0]):
                    cell = row_start(tile, j, k) + i
                    work[0, cell] += correct_cell(&frame, how, centrifugal_acceleration(&frame, tile, i, j, k),
                                                  &old[0, cell], &new[0, cell], new.shape[1])
