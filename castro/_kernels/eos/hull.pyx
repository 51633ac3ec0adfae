"""Lower convex hulls of sampled functions."""
from libc.stdint cimport int64_t

import numpy as np


def supports(const double[::1] x, const double[:, :] y):
    result = np.empty((2, y.shape[0], y.shape[1]), np.int64)
    cdef int64_t[:, :, ::1] ends = result
    cdef int64_t[::1] corners = np.empty(x.shape[0], np.int64)
    cdef Py_ssize_t line, count, a, b, i, k
    for line in range(y.shape[1]):
        count = 0
        for i in range(x.shape[0]):  # Andrew's monotone chain
            while count > 1:
                a, b = corners[count - 2], corners[count - 1]
                if (y[b, line] - y[a, line]) * (x[i] - x[b]) <= (y[i, line] - y[b, line]) * (x[b] - x[a]):
                    break
                count -= 1
            corners[count], count = i, count + 1
            ends[0, i, line] = ends[1, i, line] = i
        for k in range(count - 1):
            for i in range(corners[k] + 1, corners[k + 1]):
                ends[0, i, line], ends[1, i, line] = corners[k], corners[k + 1]
    return result
