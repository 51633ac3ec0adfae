"""Moving cells between buffers, as tables of regions say."""
from cython.parallel cimport prange
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from .region cimport Region, cell_count, regions_of, row_start

import numpy as np


cdef extern from * nogil:
    void prefetch "__builtin_prefetch"(const void *address, int for_writing)


cdef inline void expect_next_plane(const double *row, const Region *origin, double *out,
                                   const Region *to) noexcept nogil:
    """Ghost cells lie in short rows far apart, which the processor cannot foresee."""
    prefetch(row + origin.stride[2], 0)
    prefetch(out + to.stride[2], 1)


cdef void copy_region(const Region *origin, const double *source, const Region *to, double *target) noexcept nogil:
    cdef int64_t i, j, k, width = to.size[0]
    cdef const double *row
    cdef double *out
    for k in range(to.size[2]):
        for j in range(to.size[1]):
            row, out = source + row_start(origin, j, k), target + row_start(to, j, k)
            expect_next_plane(row, origin, out, to)
            for i in range(0, width - 3, 4):  # rows are short, and mostly a multiple of the ghost width
                memcpy(out + i, row + i, 32)
            for i in range(width & ~3, width):
                out[i] = row[i]


cdef void combine_region(const Region *origin, const double *first, double first_weight, const double *second,
                         double second_weight, const Region *to, double *target) noexcept nogil:
    cdef int64_t i, j, k, start, step = origin.stride[0]
    cdef double *out
    for k in range(to.size[2]):
        for j in range(to.size[1]):
            start, out = row_start(origin, j, k), target + row_start(to, j, k)
            expect_next_plane(first + start, origin, out, to)
            if second:
                for i in range(to.size[0]):
                    out[i] = first[start + i] + second_weight * (second[start + i] - first[start + i])
            else:
                for i in range(to.size[0]):
                    out[i] = first_weight * first[start + i * step]


def copy(const int64_t[:, ::1] origins, const double[:, ::1] source, const int64_t[:, ::1] destinations,
         double[:, ::1] target, int threads, const double[:, ::1] later=None, double fraction=0):
    cdef Py_ssize_t job, n, c, count = origins.shape[0]
    cdef bint blend = later is not None
    for job in prange(count * target.shape[0], nogil=True, schedule="static", num_threads=threads):
        c, n = job // count, job % count
        if blend:
            combine_region(regions_of(origins) + n, &source[c, 0], 1, &later[c, 0], fraction,
                           regions_of(destinations) + n, &target[c, 0])
        else:
            copy_region(regions_of(origins) + n, &source[c, 0], regions_of(destinations) + n, &target[c, 0])


def copy_signed(const int64_t[:, ::1] origins, const int64_t[:, ::1] destinations, double[:, ::1] data,
                const double[::1] signs, int threads):
    cdef Py_ssize_t job, n, c, count = origins.shape[0]
    for job in prange(count * data.shape[0], nogil=True, schedule="static", num_threads=threads):
        c, n = job // count, job % count
        combine_region(regions_of(origins) + n, &data[c, 0], signs[c], NULL, 0, regions_of(destinations) + n,
                       &data[c, 0])


def assign(double[:, ::1] target, const double[:, ::1] source, int threads, *, double scale=1, double shift=0,
           bint add=False):
    cdef Py_ssize_t c, n
    cdef bint uniform = source is None
    for c in range(target.shape[0]):
        for n in prange(target.shape[1], nogil=True, schedule="static", num_threads=threads):
            target[c, n] = (target[c, n] if add else 0) + scale * (shift if uniform else source[c, n] + shift)


def cell_indices(const int64_t[:, ::1] table, int axis):
    cdef const Region *region
    cdef int64_t n, i, j, k, start, count = 0
    for n in range(table.shape[0]):
        count += cell_count(regions_of(table) + n)
    result = np.empty(count, np.int64)
    cdef int64_t[::1] out = result
    cdef int64_t step[3]
    count = 0
    for n in range(table.shape[0]):
        region = regions_of(table) + n
        start = region.lo[axis]
        for i in range(3):
            step[i] = i == axis
        for k in range(region.size[2]):
            for j in range(region.size[1]):
                for i in range(region.size[0]):
                    out[count + i] = start + i * step[0] + j * step[1] + k * step[2]
                count += region.size[0]
    return result
