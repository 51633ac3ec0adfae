"""What the burner asks of a compiled network."""
from libc.stdint cimport int64_t


cdef struct Sample:  # one zone's arguments and results, as in network.h
    double density, temperature
    const double *x
    double *dx_dt
    double *jacobian  # null, or room for the derivatives by each X, and then a row of those by ln T


cdef class Rates:
    cdef int64_t scratch_size

    cdef void evaluate(self, const Sample *samples, int64_t count, double *scratch) noexcept nogil
