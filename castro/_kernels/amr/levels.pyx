"""Transfers between a level and the next coarser one: averaging and refluxing.

Some components may be angular momenta over the radius. What is conserved is then r m, with r at the cells' centres.
"""
from cython.parallel cimport prange
from libc.stdint cimport int64_t

from ..mesh.region cimport Radial, Region, cell_volume, face_area, regions_of, row_start


cdef inline void add_means(const double *row, int64_t ratio, int64_t count, double share, double *out) noexcept nogil:
    cdef int64_t i, a
    cdef double total
    for i in range(count):
        total = row[i * ratio]
        for a in range(1, ratio):
            total += row[i * ratio + a]
        out[i] += share * total


cdef inline void add_radial_means(const double *row, int64_t ratio, int64_t count, double share, double *out,
                                  Radial radial, int64_t first_cell, bint angular) noexcept nogil:
    cdef int64_t i, a
    cdef double total, volume, weight, lever = 1
    for i in range(count):
        total = volume = 0
        for a in range(i * ratio, (i + 1) * ratio):
            weight = cell_volume(radial, first_cell + a)
            if angular and ratio > 1:
                lever = (radial.origin + (first_cell + a + 0.5)) / (radial.origin + (first_cell + (i + 0.5) * ratio))
            total, volume = total + weight * lever * row[a], volume + weight
        out[i] += share * ratio * (total / volume)


cdef void average_region(const Region *region, const double *fine, const Region *parents, double *coarse,
                         Radial radial, bint angular) noexcept nogil:
    cdef int64_t count = parents.size[0], rx = region.size[0] // count, ry = region.size[1] // parents.size[1]
    cdef int64_t rz = region.size[2] // parents.size[2], i, j, k, b, c
    cdef double share = 1.0 / (rx * ry * rz)
    cdef const double *row
    cdef double *out
    for k in range(parents.size[2]):
        for j in range(parents.size[1]):
            out = coarse + row_start(parents, j, k)
            for i in range(count):
                out[i] = 0
            for c in range(rz):
                for b in range(ry):
                    row = fine + row_start(region, j * ry + b, k * rz + c)
                    if radial.power:
                        add_radial_means(row, rx, count, share, out, radial, region.lo[0], angular)
                    elif rx == 2:  # the usual cases get loops of a known length
                        add_means(row, 2, count, share, out)
                    elif rx == 1:
                        add_means(row, 1, count, share, out)
                    else:
                        add_means(row, rx, count, share, out)


def average(const int64_t[:, ::1] regions, const double[:, ::1] fine, const int64_t[:, ::1] parents,
            double[:, ::1] coarse, Radial fine_radial, int threads, int first_angular=0, int stop_angular=0):
    cdef Py_ssize_t job, n, c, count = regions.shape[0]
    for job in prange(count * fine.shape[0], nogil=True, schedule="static", num_threads=threads):
        c, n = job // count, job % count
        average_region(regions_of(regions) + n, &fine[c, 0], regions_of(parents) + n, &coarse[c, 0], fine_radial,
                       first_angular <= c < stop_angular)


def inject(const int64_t[:, ::1] parents, const double[:, ::1] coarse, const int64_t[:, ::1] regions,
           double[:, ::1] fine, int threads):
    cdef const Region *region
    cdef const Region *parent
    cdef int64_t n, c, i, j, k, ratio, row
    for n in prange(regions.shape[0], nogil=True, schedule="dynamic", num_threads=threads):
        region, parent = regions_of(regions) + n, regions_of(parents) + n
        ratio = region.size[0] // parent.size[0]
        for c in range(fine.shape[0]):
            for k in range(region.size[2]):
                for j in range(region.size[1]):
                    row = row_start(parent, j // ratio, k // ratio)
                    for i in range(region.size[0]):
                        if coarse[c, row + i // ratio] != 0:  # most of `fine` is then never given memory
                            fine[c, row_start(region, j, k) + i] = coarse[c, row + i // ratio]


def reflux(const int64_t[:, ::1] faces, const double[:, ::1] mismatch, const int64_t[:, ::1] regions,
           const int64_t[:, ::1] directions, double[:, ::1] state, const double[::1] dx, Radial radial,
           int first_vector, int first_angular=0, int stop_angular=0):
    # U += (mismatch of dt F) A / V in the coarse cell beside each face (Berger & Colella 1989).
    # Regions can share a cell, so this loop is serial and its order is fixed.
    cdef const Region *region
    cdef int64_t n, i, j, k, c, axis, side, face, cell, conserved = mismatch.shape[0] - (first_vector >= 0)
    cdef double per_width, per_volume, lever
    for n in range(regions.shape[0]):
        region, axis, side = regions_of(regions) + n, directions[n, 0], directions[n, 1]
        per_volume = per_width = (1 - 2 * side) / dx[axis]
        if axis == 0:
            per_volume *= face_area(radial, region.lo[0] + side) / cell_volume(radial, region.lo[0])
        for c in range(mismatch.shape[0]):
            lever = 1
            if axis == 0 and first_angular <= c < stop_angular:
                lever = (radial.origin + region.lo[0] + side) / (radial.origin + region.lo[0] + 0.5)
            for k in range(region.size[2]):
                for j in range(region.size[1]):
                    face, cell = row_start(regions_of(faces) + n, j, k), row_start(region, j, k)
                    for i in range(region.size[0]):
                        if c < conserved:
                            state[c, cell + i] += lever * per_volume * mismatch[c, face + i]
                        else:
                            state[first_vector + axis, cell + i] += per_width * mismatch[c, face + i]
