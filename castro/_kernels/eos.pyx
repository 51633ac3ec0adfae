"""The inversion of any compiled equation of state, and its loops over arrays and over levels."""
from cpython.object cimport PyObject, PyTypeObject
from cython.parallel cimport prange
from libc.math cimport fabs, isfinite, sqrt
from libc.stdint cimport int64_t

from .region cimport Region, regions_of, row_start

import numpy as np


cdef extern from "Python.h" nogil:
    bint PyObject_TypeCheck(PyObject *, PyTypeObject *)


cdef extern from "rows/planes.h":
    enum:
        ENERGY
        INTERNAL


cdef enum:
    MAX_ITERATIONS = 200
    BATCH = 32  # cells in a call of solve_many

cdef double TOLERANCE = 1e-9  # on the next correction to the unknown, and on the residual


cdef class Model:
    cdef bint evaluate(self, Matter *matter) noexcept nogil:
        """Fill in the rest from density, temperature and composition, or return False if they are out of range."""
        return False

    cdef Status solve(self, Matter *m, Known known, double value, double coldest) noexcept nogil:
        """Newton's method from the guess in `m`. It bisects whenever a step would leave the bracket or gains
        too little, so it always ends. The temperature stays above `coldest`."""
        cdef bint for_density = known == PRESSURE_TEMPERATURE, tried_low = False, tried_high = False
        cdef double *unknown = &m.density if for_density else &m.temperature
        cdef double least = self.min_density if for_density else max(coldest, self.min_temperature)
        cdef double most = self.max_density if for_density else self.max_temperature
        cdef double low = least, high = most, excess, slope, scale, x, stride = 1e300, last_stride = 1e300
        cdef int _
        if known == DENSITY_TEMPERATURE:
            return SOLVED if self.evaluate(m) else OUT_OF_RANGE
        unknown[0] = min(max(unknown[0], low), high) if unknown[0] > 0 else sqrt(low * high)
        for _ in range(MAX_ITERATIONS):
            if not (self.evaluate(m) and isfinite(value)):
                break
            if known == DENSITY_ENERGY:
                excess, slope, scale = m.energy - value, m.de_dt, value + self.energy_shift
            elif known == DENSITY_ENTROPY:
                excess, slope, scale = m.entropy - value, m.de_dt / m.temperature, fabs(value) + m.de_dt
            else:
                excess, slope, scale = m.pressure - value, m.dp_drho if for_density else m.dp_dt, value
            # In degenerate gas, round-off in the energy can be larger than a fine change of temperature.
            x = unknown[0]
            if fabs(excess) <= max(TOLERANCE * min(x * slope, scale), 1e-13 * scale):
                return SOLVED
            if (known == DENSITY_ENERGY and not m.wants_entropy and fabs(excess) <= last_step() * x * slope
                    and least <= x - excess / slope <= most):
                x = excess / slope
                m.temperature, m.pressure, m.energy = m.temperature - x, m.pressure - x * m.dp_dt, m.energy - excess
                return SOLVED
            if excess > 0:
                high, tried_high = x, True
            else:
                low, tried_low = x, True
            if high - low <= 1e-13 * x:
                return (SOLVED if fabs(excess) <= 1e-8 * scale else TOO_LOW if not tried_low
                        else IN_A_GAP if tried_high else OUT_OF_RANGE)
            unknown[0] = x - excess / slope
            if slope > 0 and unknown[0] <= least and not tried_low and x < 10 * least:
                unknown[0] = least
            elif not (low < unknown[0] < high and fabs(unknown[0] / x - 1) < 0.5 * min(last_stride, 4.0)):
                unknown[0] = sqrt(low * high)
            last_stride, stride = stride, max(unknown[0] / x, x / unknown[0]) - 1
        return OUT_OF_RANGE


cdef class VectorModel(Model):
    cdef void solve_vectors(self, Matter *m, int count, Known known, const double *values, double coldest,
                            Status *status) noexcept nogil:
        """As `solve` on each cell. A cell's answer must not depend on the others."""


cdef void solve_many(Model model, Matter *m, int count, Known known, const double *values, double coldest,
                     Status *status) noexcept nogil:
    cdef int n
    if PyObject_TypeCheck(<PyObject *> model, <PyTypeObject *> VectorModel):
        (<VectorModel> model).solve_vectors(m, count, known, values, coldest, status)
    else:
        for n in range(count):
            status[n] = model.solve(m + n, known, values[n], coldest)


def solve_arrays(Model model, int known, const double[::1] values, const double[:, ::1] composition,
                 double[:, ::1] matter, int64_t[::1] status):
    cdef Matter m[BATCH]
    cdef Status found[BATCH]
    cdef Py_ssize_t first, count, n, row
    for first in range(0, values.shape[0], BATCH):
        count = min(values.shape[0] - first, BATCH)
        for n in range(count):
            m[n].density, m[n].temperature, m[n].wants_entropy = matter[0, first + n], matter[1, first + n], True
            m[n].abar, m[n].zbar = composition[0, first + n], composition[1, first + n]
            for row in range(2, composition.shape[0]):
                m[n].auxiliaries[row - 2] = composition[row, first + n]
        solve_many(model, m, count, <Known> known, &values[first], 0, found)
        for n in range(count):
            status[first + n] = found[n]
            for row in range(matter.shape[0]):  # from the density to de_drho
                matter[row, first + n] = (<double *> &m[n])[row]


cdef struct Refreshing:
    int first_auxiliary, first_species, temperature  # components of the state
    double small_temp, small_pres, small_ener
    bint only_marked  # leave alone any cell whose Gamma_1 has not been set to zero


cdef inline double read_cell(const Refreshing *how, const double *species, const double *u, int64_t n,
                             Matter *m) noexcept nogil:
    """Returns the specific energy."""
    cdef double volume = 1 / u[0], ions = 0, electrons = 0
    cdef int c
    for c in range(how.first_species, how.temperature):
        ions += species[2 * (c - how.first_species)] * u[c * n]
        electrons += species[2 * (c - how.first_species) + 1] * u[c * n]
    for c in range(how.first_auxiliary, how.first_species):
        m.auxiliaries[c - how.first_auxiliary] = u[c * n] * volume
    m.density, m.temperature, m.wants_entropy = u[0], u[how.temperature * n], False
    m.abar, m.zbar = u[0] / ions, electrons / ions
    return u[INTERNAL * n] * volume


cdef int64_t refresh_run(Model model, const Refreshing *how, const double *species, double *state, int64_t n,
                         int64_t first, int64_t stop, double *added, int64_t *floored) noexcept nogil:
    """At most BATCH cells. Returns the offset of one that the model does not cover, or -1."""
    cdef Matter m[BATCH]
    cdef Status status[BATCH]
    cdef double energy[BATCH]
    cdef int64_t cells[BATCH]
    cdef int64_t cell, count = 0, i
    cdef double *u
    cdef double heat
    for cell in range(first, stop):
        if not how.only_marked or state[cell + (how.temperature + 2) * n] == 0:
            cells[count], energy[count] = cell, max(read_cell(how, species, state + cell, n, m + count), how.small_ener)
            count += 1
    if count:
        solve_many(model, m, count, DENSITY_ENERGY, energy, how.small_temp, status)
    for i in range(count):
        if status[i] == OUT_OF_RANGE or not m[i].gamma_1 > 0:
            return cells[i]
        u = state + cells[i]
        if status[i] == TOO_LOW or energy[i] == how.small_ener:
            heat = u[0] * m[i].energy - max(u[INTERNAL * n], -model.energy_shift * u[0])
            u[ENERGY * n], u[INTERNAL * n] = u[ENERGY * n] + heat, u[0] * m[i].energy
            added[cells[i]], floored[0] = added[cells[i]] + heat, True
        u[how.temperature * n], u[(how.temperature + 1) * n] = m[i].temperature, max(m[i].pressure, how.small_pres)
        u[(how.temperature + 2) * n] = m[i].gamma_1
    return -1


cdef int64_t refresh_tile(Model model, const Refreshing *how, const double *species, const Region *tile, double *state,
                          int64_t component, double *added, int64_t *floored) noexcept nogil:
    """Returns the offset of a cell that failed, or -1."""
    cdef int64_t j, k, first, stop, failed
    for k in range(tile.size[2]):
        for j in range(tile.size[1]):
            first = row_start(tile, j, k)
            while first < row_start(tile, j, k) + tile.size[0]:
                stop = min(first + BATCH, row_start(tile, j, k) + tile.size[0])
                failed = refresh_run(model, how, species, state, component, first, stop, added, floored)
                if failed >= 0:
                    return failed
                first = stop
    return -1


def refresh(Model model, Refreshing how, const double[:, ::1] species, const int64_t[:, ::1] tiles,
            double[:, ::1] state, double[::1] added, int threads):
    failures, floors = np.zeros((2, tiles.shape[0]), np.int64)
    cdef int64_t[::1] failed = failures, floored = floors
    cdef Py_ssize_t n
    for n in prange(tiles.shape[0], nogil=True, schedule="dynamic", num_threads=threads):
        failed[n] = refresh_tile(model, &how, &species[0, 0], regions_of(tiles) + n, &state[0, 0], state.shape[1],
                                 &added[0], &floored[n])
    return bool(floors.any()), int(failures.max(initial=-1))
