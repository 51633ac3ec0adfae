"""Filling regions of a fine level from patches of coarse cells, which have one ghost cell."""
from cython.parallel cimport prange
from libc.stdint cimport int64_t

from ..mesh.region cimport X, Y, Z, Radial, Region, cell_volume, regions_of, row_start


cdef extern from "amr/slopes.h" nogil:
    enum:
        LANES
        MAX_RATIO

    ctypedef struct Interpolation:
        int ratio[3]
        int components, first_carried, first_fraction, stop_carried, is_gas, first_angular, stop_angular
        long coarse_component, fine_component

    ctypedef struct Family:
        long step[3]
        long fine_step[3]
        long first_child[LANES]
        double offset[3][MAX_RATIO][LANES]
        double share[MAX_RATIO][LANES]
        double lever[MAX_RATIO][LANES]

    void interpolate_family(const Interpolation *, const Family *, const double *coarse, double *fine)


cdef void place_children(Family *family, int axis, int lane, int ratio, Radial radial,
                         int64_t first_child) noexcept nogil:
    """Offsets are measured in volume, so that they average to zero and interpolation conserves."""
    cdef double total = 0, below = 0, volume, radius = radial.origin + first_child
    cdef int n
    for n in range(ratio):
        total += cell_volume(radial, first_child + n)
    for n in range(ratio):
        volume = cell_volume(radial, first_child + n)
        family.offset[axis][n][lane] = (below + 0.5 * volume) / total - 0.5
        below += volume
        if axis == X:
            family.share[n][lane] = ratio * volume / total
            family.lever[n][lane] = (radius + n + 0.5) / (radius + 0.5 * ratio)


cdef void interpolate_region(const Interpolation *how, Family family, Radial radial, const Region *parents,
                             const double *coarse, const Region *region, double *fine) noexcept nogil:
    """A plane of parents is one flat run, so that thin patches fill the lanes too."""
    cdef int64_t i, j, k, at
    cdef int axis, lane
    for axis in range(3):
        family.step[axis], family.fine_step[axis] = parents.stride[axis] * (how.ratio[axis] > 1), region.stride[axis]
    for k in range(parents.size[Z]):
        i = j = 0
        while j < parents.size[Y] - 1 or (j < parents.size[Y] and i < parents.size[X]):
            at = row_start(parents, j, k) + i
            for lane in range(LANES):
                family.first_child[lane] = -1
                if i < parents.size[X] and j < parents.size[Y]:
                    family.first_child[lane] = row_start(region, j * how.ratio[Y], k * how.ratio[Z]) + i * how.ratio[X]
                    if radial.power:
                        place_children(&family, X, lane, how.ratio[X], radial, region.lo[X] + i * how.ratio[X])
                i += 1
                if i == parents.stride[Y]:
                    i, j = 0, j + 1
            interpolate_family(how, &family, coarse + at, fine)


def interpolate(Interpolation how, const int64_t[:, ::1] parents, const double[:, ::1] coarse,
                const int64_t[:, ::1] regions, double[:, ::1] fine, Radial fine_radial, int threads):
    cdef Family family
    cdef Py_ssize_t n
    cdef int axis, lane
    for axis in range(3):
        for lane in range(LANES):
            place_children(&family, axis, lane, how.ratio[axis], Radial(0, 0), 0)
    for n in prange(regions.shape[0], nogil=True, schedule="dynamic", num_threads=threads):
        interpolate_region(&how, family, fine_radial, regions_of(parents) + n, &coarse[0, 0], regions_of(regions) + n,
                           &fine[0, 0])
