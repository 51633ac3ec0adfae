"""Matter whose free energy per volume F is a cubic B-spline in density and temperature, and linear in Ye.

Everything is a derivative of that one function, so the first law holds exactly:

    p = rho F_rho - F,    rho s = -F_T,    rho e = F - T F_T.
"""
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy

from .model cimport Matter, Model, find_gamma_1

import numpy as np


cdef enum:
    BIN_SHIFT = 44  # a bin is the numbers that share an exponent and 8 more bits, so it is at most 0.4% wide

cdef double YE_ROUND_OFF = 1e-6  # of an interval: Ye is a ratio of advected densities


cdef struct Axis:
    const double *knots  # the ends of the intervals
    const double *pieces  # [interval, power of the distance from its first knot, B-spline]
    const int32_t *bins  # the interval in which each bin starts, which spares a logarithm or a search
    Py_ssize_t intervals, first_bin


cdef struct Basis:
    Py_ssize_t first  # of the four B-splines that are not zero at a point
    double value[4]
    double slope[4]
    double bend[4]


cdef inline int64_t bin_of(double x) noexcept nogil:
    cdef int64_t bits
    memcpy(&bits, &x, sizeof(double))
    return bits >> BIN_SHIFT


cdef inline bint find_basis(const Axis *axis, double x, Basis *basis) noexcept nogil:
    """Returns whether x is on the axis."""
    cdef Py_ssize_t interval, i
    if not axis.knots[0] <= x <= axis.knots[axis.intervals]:
        return False
    interval = axis.bins[bin_of(x) - axis.first_bin]
    interval += x > axis.knots[interval + 1]
    cdef const double *c = axis.pieces + 16 * interval
    cdef double z = x - axis.knots[interval]
    for i in range(4):
        basis.value[i] = c[i] + z * (c[4 + i] + z * (c[8 + i] + z * c[12 + i]))
        basis.slope[i] = c[4 + i] + z * (2 * c[8 + i] + 3 * z * c[12 + i])
        basis.bend[i] = 2 * c[8 + i] + 6 * z * c[12 + i]
    basis.first = interval
    return True


cdef inline double dot(const double *a, const double *b) noexcept nogil:
    return (a[0] * b[0] + a[2] * b[2]) + (a[1] * b[1] + a[3] * b[3])


cdef inline double derivative(const double *weights, const double *f) noexcept nogil:
    """As `dot`, for weights that sum to zero. In cold matter f hardly varies, and its size would be the round-off's."""
    return weights[1] * (f[1] - f[0]) + weights[2] * (f[2] - f[0]) + weights[3] * (f[3] - f[0])


cdef class FreeEnergy(Model):
    cdef const double[:, :, ::1] coefficients
    cdef Axis density, temperature
    cdef double first_ye, per_ye_step
    cdef int ye_number
    cdef list arrays  # that the axes point into

    def __init__(self, density, temperature, electron_fractions, coefficients, energy_shift, ye_number):
        self.arrays, self.coefficients = [], coefficients
        self.density, self.temperature = self.axis_of(density), self.axis_of(temperature)
        self.first_ye, self.per_ye_step = electron_fractions[0], 1 / np.diff(electron_fractions).mean()
        self.energy_shift, self.ye_number = energy_shift, ye_number
        self.min_density, self.max_density = min(density.knots), max(density.knots)
        self.min_temperature, self.max_temperature = min(temperature.knots), max(temperature.knots)

    cdef Axis axis_of(self, spline):
        cdef const double[::1] knots = spline.knots
        cdef const double[:, :, ::1] pieces = spline.pieces
        cdef Py_ssize_t intervals = pieces.shape[0], first_bin = bin_of(knots[0])
        if not np.diff(spline.knots.view(np.int64) >> BIN_SHIFT).all():
            raise ValueError("two knots are in one bin")
        starts = (np.arange(first_bin, bin_of(knots[intervals]) + 1, dtype=np.int64) << BIN_SHIFT).view(float)
        cdef const int32_t[::1] bins = np.searchsorted(spline.knots[1:intervals], starts).astype(np.int32)
        self.arrays += [knots, pieces, bins]
        return Axis(&knots[0], &pieces[0, 0, 0], &bins[0], intervals, first_bin)

    cdef bint evaluate(self, Matter *m) noexcept nogil:
        cdef Basis in_rho, in_t
        cdef double f[4]  # F and its derivatives in density, as the coefficients of splines in temperature
        cdef double f_rho[4]
        cdef double f_rho_rho[4]
        cdef double at_ye[4]
        cdef double place = (m.auxiliaries[self.ye_number] - self.first_ye) * self.per_ye_step, low, high
        cdef Py_ssize_t ye_intervals = self.coefficients.shape[0] - 1, plane, i, j
        if not (find_basis(&self.density, m.density, &in_rho) and find_basis(&self.temperature, m.temperature, &in_t)
                and -YE_ROUND_OFF < place < ye_intervals + YE_ROUND_OFF):
            return False
        plane = min(<Py_ssize_t> place, ye_intervals - 1)
        for j in range(4):
            for i in range(4):
                low = self.coefficients[plane, in_rho.first + i, in_t.first + j]
                high = self.coefficients[plane + 1, in_rho.first + i, in_t.first + j]
                at_ye[i] = low + (place - plane) * (high - low)
            f[j], f_rho[j], f_rho_rho[j] = dot(in_rho.value, at_ye), dot(in_rho.slope, at_ye), dot(in_rho.bend, at_ye)

        cdef double rho = m.density, t = m.temperature, volume = 1 / rho
        cdef double free_energy = dot(in_t.value, f), f_t = derivative(in_t.slope, f)
        m.pressure, m.entropy = rho * dot(in_t.value, f_rho) - free_energy, -f_t * volume
        m.energy, m.de_dt = (free_energy - t * f_t) * volume, -t * derivative(in_t.bend, f) * volume
        m.dp_dt = rho * derivative(in_t.slope, f_rho) - f_t
        m.dp_drho = max(rho * dot(in_t.value, f_rho_rho), 0)  # under enough light, it is lost in round-off
        m.de_drho = (m.pressure - t * m.dp_dt) * volume * volume
        find_gamma_1(m)
        return True
