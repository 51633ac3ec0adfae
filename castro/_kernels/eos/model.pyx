"""The inversion of any compiled equation of state, and its loop over arrays."""
from cpython.object cimport PyObject, PyTypeObject
from libc.math cimport fabs, isfinite, sqrt
from libc.stdint cimport int64_t


cdef extern from "Python.h" nogil:
    bint PyObject_TypeCheck(PyObject *, PyTypeObject *)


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
