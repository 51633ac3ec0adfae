"""What every compiled network provides."""
from libc.stdint cimport int64_t

import numpy as np


cdef enum:
    BATCH = 16  # zones in a call of evaluate


cdef class Rates:
    cdef void evaluate(self, const Sample *samples, int64_t count, double *scratch) noexcept nogil:
        pass

    def evaluate_arrays(self, const double[::1] density, const double[::1] temperature, const double[:, ::1] x,
                        double[:, ::1] dx_dt, double[:, :, ::1] jacobians=None):
        cdef double[::1] scratch = np.empty(self.scratch_size)
        cdef Sample samples[BATCH]
        cdef Py_ssize_t first, n
        for first in range(0, x.shape[0], BATCH):
            for n in range(first, min(first + BATCH, x.shape[0])):
                samples[n - first] = Sample(density[n], temperature[n], &x[n, 0], &dx_dt[n, 0], NULL)
                if jacobians is not None:
                    samples[n - first].jacobian = &jacobians[n, 0, 0]
            self.evaluate(samples, min(x.shape[0] - first, BATCH), &scratch[0])
