"""The inversion of any compiled equation of state, and its loops over arrays and over levels."""
from cython.parallel cimport prange
from libc.math cimport fabs, isfinite, sqrt
from libc.stdint cimport int64_t

from .region cimport Region, regions_of, row_start

import numpy as np


cdef extern from "rows/planes.h":
    enum:
        MOMENTUM
        ENERGY
        INTERNAL


cdef enum:
    MAX_ITERATIONS = 200

cdef double TOLERANCE = 1e-9  # on the next correction to the unknown, and on the residual
cdef double LAST_STEP = 3e-5  # the hydro takes a step this small by extrapolation, whose error is its square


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
            if (known == DENSITY_ENERGY and not m.wants_entropy and fabs(excess) <= LAST_STEP * x * slope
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


def solve_arrays(Model model, int known, const double[::1] values, const double[:, ::1] composition,
                 double[:, ::1] matter, int64_t[::1] status, int threads):
    cdef Py_ssize_t n
    for n in prange(values.shape[0], nogil=True, schedule="static", num_threads=threads):
        status[n] = solve_column(model, <Known> known, values[n], &composition[0, n], composition.shape[0],
                                 &matter[0, n], matter.shape[1])


cdef Status solve_column(Model model, Known known, double value, const double *composition, int64_t rows,
                         double *column, int64_t stride) noexcept nogil:
    cdef Matter m
    cdef int64_t n
    m.density, m.temperature, m.wants_entropy = column[0], column[stride], True
    m.abar, m.zbar = composition[0], composition[stride]
    for n in range(rows - 2):
        m.auxiliaries[n] = composition[(n + 2) * stride]
    cdef Status status = model.solve(&m, known, value, 0)
    for n in range(10):  # from the density to de_drho
        column[n * stride] = (<double *> &m)[n]
    return status


cdef struct Refreshing:
    int first_auxiliary, first_species, temperature  # components of the state
    double small_temp, small_pres, small_ener
    double per_dx[3]


cdef double refresh_cell(Model model, const Refreshing *how, const double *species, double *u,
                         int64_t n) noexcept nogil:
    """Returns the signal rate, or -1 for a state that the model does not cover."""
    cdef Matter m
    cdef double volume = 1 / u[0], ions = 0, electrons = 0, signal = 0, energy = u[INTERNAL * n] * volume
    cdef int c
    for c in range(how.first_species, how.temperature):
        ions += species[2 * (c - how.first_species)] * u[c * n]
        electrons += species[2 * (c - how.first_species) + 1] * u[c * n]
    for c in range(how.first_auxiliary, how.first_species):
        m.auxiliaries[c - how.first_auxiliary] = u[c * n] * volume
    m.density, m.temperature, m.wants_entropy = u[0], u[how.temperature * n], False
    m.abar, m.zbar = u[0] / ions, electrons / ions
    cdef Status status = model.solve(&m, DENSITY_ENERGY, max(energy, how.small_ener), how.small_temp)
    if status == OUT_OF_RANGE or not m.gamma_1 > 0:
        return -1
    if status == TOO_LOW or energy < how.small_ener:
        u[ENERGY * n] += u[0] * (m.energy - max(energy, -model.energy_shift))
        u[INTERNAL * n] = u[0] * m.energy
    m.pressure = max(m.pressure, how.small_pres)
    u[how.temperature * n], u[(how.temperature + 1) * n] = m.temperature, m.pressure
    u[(how.temperature + 2) * n] = m.gamma_1
    cdef double sound_speed = sqrt(m.gamma_1 * m.pressure * volume)
    for c in range(3):
        signal = max(signal, (fabs(u[(MOMENTUM + c) * n] * volume) + sound_speed) * how.per_dx[c])
    return signal


cdef double refresh_tile(Model model, const Refreshing *how, const double *species, const Region *tile, double *state,
                         int64_t component) noexcept nogil:
    """Returns the signal rate, or -1 less the offset of a cell that failed."""
    cdef double fastest = 0, signal
    cdef int64_t j, k, cell
    for k in range(tile.size[2]):
        for j in range(tile.size[1]):
            for cell in range(row_start(tile, j, k), row_start(tile, j, k) + tile.size[0]):
                signal = refresh_cell(model, how, species, state + cell, component)
                if signal < 0:
                    return -1 - cell
                fastest = max(fastest, signal)
    return fastest


def refresh(Model model, Refreshing how, const double[:, ::1] species, const int64_t[:, ::1] tiles,
            double[:, ::1] state, int threads):
    results = np.zeros(tiles.shape[0] + 1)
    cdef double[::1] result = results
    cdef Py_ssize_t n
    for n in prange(tiles.shape[0], nogil=True, schedule="dynamic", num_threads=threads):
        result[n] = refresh_tile(model, &how, &species[0, 0], regions_of(tiles) + n, &state[0, 0], state.shape[1])
    return results.max(), -1 - int(results.min())
