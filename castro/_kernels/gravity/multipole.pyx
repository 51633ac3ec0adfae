"""The inner loops of castro/gravity/multipoles.py, which has the equations."""
from cython.parallel cimport prange
from libc.math cimport fabs, log, sqrt
from libc.stdint cimport int64_t

from ..mesh.region cimport Radial, Region, cell_volume, regions_of, row_start
from ..threads cimport thread_number

import numpy as np


cpdef enum Kind:
    SPHERICAL  # the 2 l + 1 real harmonics of each degree: m = 0, then the cosine and the sine of each m
    AXIAL      # only m = 0
    CIRCULAR   # the cosine and the sine of l theta, about a rod


cdef enum:
    MAX_ORDER = 63
    MAX_TERMS = (MAX_ORDER + 1) * (MAX_ORDER + 1)


cdef struct Cells:
    double origin[3]  # the position of face 0, relative to the centre
    double dx[3]
    int axes[3]       # which are the x, y and z of the harmonics
    Radial radial
    double scale      # from density times cell_volume to integer units of mass
    double least      # thinner cells are left out


cdef class Expansion:
    """Shell 0 is the ball within `radii[0]`, and shell k ends at `radii[k]`. The radii are a geometric series."""

    cdef Kind kind
    cdef int order
    cdef int first[MAX_ORDER + 2]  # the first term of each degree
    cdef double rising[MAX_TERMS]
    cdef double falling[MAX_TERMS]
    cdef const double[::1] radii
    cdef double per_log
    cdef readonly object degrees

    def __init__(self, Kind kind, int order, const double[::1] radii):
        if not 1 <= order <= MAX_ORDER:
            raise ValueError("the order is out of range")
        self.kind, self.order, self.radii, self.per_log = kind, order, radii, 1 / log(radii[1] / radii[0])
        cdef int n, j, m
        self.first[0], self.first[1] = 0, 1
        for n in range(1, order + 1):
            self.first[n + 1] = self.first[n] + (2 * n + 1 if kind == SPHERICAL else 1 if kind == AXIAL else 2)
            for j in range(min(self.first[n + 1] - self.first[n], 2 * n - 1)):
                m = (j + 1) // 2
                self.rising[self.first[n] + j] = (2 * n - 1) / sqrt(n * n - m * m)
                self.falling[self.first[n] + j] = sqrt((n - 1) * (n - 1) - m * m) / sqrt(n * n - m * m)
        self.degrees = np.repeat(np.arange(order + 1), np.diff([self.first[n] for n in range(order + 2)]))

    cdef void find_harmonics(self, double x, double y, double z, double *out) noexcept nogil:
        """Of a unit vector. With Schmidt's normalisation none exceeds 1, and P_l(cos gamma) = sum of Y_lm Y'_lm."""
        cdef double cosine = 1, sine = 0, factor
        cdef int n, j, here, last, before
        out[0] = 1
        for n in range(1, self.order + 1):
            here, last, before = self.first[n], self.first[n - 1], self.first[max(n - 2, 0)]
            if self.kind != CIRCULAR:  # Legendre's recurrence in the degree
                for j in range(here - last):
                    out[here + j] = self.rising[here + j] * z * out[last + j] - self.falling[here + j] * out[before + j]
            if self.kind != AXIAL:  # m = l
                factor = sqrt(1 - 0.5 / n) if self.kind == SPHERICAL and n > 1 else 1
                cosine, sine = factor * (x * cosine - y * sine), factor * (x * sine + y * cosine)
                out[self.first[n + 1] - 2], out[self.first[n + 1] - 1] = cosine, sine

    cdef int shell_of(self, double r) noexcept nogil:
        if r < self.radii[0]:
            return 0
        return min(1 + <int> (self.per_log * log(r / self.radii[0])), <int> self.radii.shape[0] - 1)

    cdef void add_terms(self, double weight, double ratio, const double *harmonics, int64_t *sums) noexcept nogil:
        cdef int n, term
        for n in range(1, self.order + 1):
            weight *= ratio
            for term in range(self.first[n], self.first[n + 1]):
                sums[term] += <int64_t> (weight * harmonics[term])

    cdef void add_mass(self, double mass, double x, double y, double z, int64_t *sums) noexcept nogil:
        cdef double harmonics[MAX_TERMS]
        cdef double r = sqrt(x * x + y * y + z * z), ratio
        cdef int64_t shell = self.shell_of(r), terms = self.first[self.order + 1]
        sums[2 * shell * terms] += <int64_t> mass
        if r == 0:
            return
        self.find_harmonics(x / r, y / r, z / r, harmonics)
        self.add_terms(mass, r / self.radii[shell], harmonics, sums + 2 * shell * terms)
        if shell:
            ratio = self.radii[shell - 1] / r
            self.add_terms(mass if self.kind == CIRCULAR else mass * ratio, ratio, harmonics,
                           sums + (2 * shell + 1) * terms)

    cdef void add_tile(self, const Cells *cells, const Region *tile, const double *density,
                       int64_t *sums) noexcept nogil:
        cdef double at[3]
        cdef const double *row
        cdef int64_t i, j, k
        for k in range(tile.size[2]):
            at[2] = cells.origin[2] + (tile.lo[2] + k + 0.5) * cells.dx[2]
            for j in range(tile.size[1]):
                at[1], row = cells.origin[1] + (tile.lo[1] + j + 0.5) * cells.dx[1], density + row_start(tile, j, k)
                for i in range(tile.size[0]):
                    if fabs(row[i]) > cells.least:
                        at[0] = cells.origin[0] + (tile.lo[0] + i + 0.5) * cells.dx[0]
                        self.add_mass(cells.scale * cell_volume(cells.radial, tile.lo[0] + i) * row[i],
                                      at[cells.axes[0]], at[cells.axes[1]], at[cells.axes[2]], sums)

    def shell_moments(self, const int64_t[:, ::1] tiles, const double[:, ::1] density, Cells cells, int threads):
        result = np.zeros((threads, self.radii.shape[0], 2, len(self.degrees)), np.int64)
        cdef int64_t[:, :, :, ::1] sums = result
        cdef Py_ssize_t n
        for n in prange(tiles.shape[0], nogil=True, schedule="dynamic", num_threads=threads):
            self.add_tile(&cells, regions_of(tiles) + n, &density[0, 0], &sums[thread_number(), 0, 0, 0])
        return result.sum(axis=0)

    cdef double series(self, const double *moments, double ratio, const double *harmonics) noexcept nogil:
        cdef double total = 0
        cdef int n, term
        for n in range(self.order, 0, -1):
            for term in range(self.first[n], self.first[n + 1]):
                total += moments[term] * harmonics[term]
            total *= ratio
        return total

    cdef double sum_at(self, const double *inner, const double *outer, double x, double y, double z) noexcept nogil:
        """Within a shell, the share of its mass that counts as inside grows linearly."""
        cdef double harmonics[MAX_TERMS]
        cdef double length = sqrt(x * x + y * y + z * z), r = max(length, self.radii[0]), total = 0, node, inside
        cdef int64_t shell = self.shell_of(r), terms = self.first[self.order + 1], k
        self.find_harmonics(x / length, y / length, z / length, harmonics)
        for k in range(shell - 1, shell + 1):
            node = self.radii[k]
            inside = self.series(inner + k * terms, node / r, harmonics) * (1 if self.kind == CIRCULAR else node / r)
            total += (inside + self.series(outer + k * terms, r / node, harmonics)) * (
                1 - fabs(r - node) / (self.radii[shell] - self.radii[shell - 1]))
        return total

    def evaluate(self, const double[:, ::1] inner, const double[:, ::1] outer, const double[:, ::1] points,
                 int threads):
        result = np.empty(points.shape[1])
        cdef double[::1] values = result
        cdef Py_ssize_t n
        for n in prange(points.shape[1], nogil=True, schedule="static", num_threads=threads):
            values[n] = self.sum_at(&inner[0, 0], &outer[0, 0], points[0, n], points[1, n], points[2, n])
        return result
