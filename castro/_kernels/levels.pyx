"""Transfers between a level and the next coarser one: interpolation, averaging and refluxing."""
from cython.parallel cimport prange
from libc.math cimport fabs
from libc.stdint cimport int64_t
from libc.stdlib cimport free, malloc

from .region cimport Radial, Region, cell_volume, face_area, regions_of, row_start


cdef enum:
    MAX_RATIO = 4


cdef struct Interpolation:
    int ratio[3]
    Radial fine_radial
    int components
    int first_carried, first_fraction, stop_carried
    int64_t coarse_component, fine_component


cdef struct Children:
    double offset[3][MAX_RATIO]  # of each child from its parent, in the parent's widths
    double reach[3]              # the largest along each axis


cdef inline double smaller(double a, double b) noexcept nogil:
    return a if a < b else b


cdef inline double larger(double a, double b) noexcept nogil:
    return a if a > b else b


cdef void place_children(Children *children, int axis, int ratio, Radial radial, int64_t first_child) noexcept nogil:
    """Offsets are measured in volume, so that they average to zero and interpolation conserves."""
    cdef double total = 0, below = 0, volume
    cdef int n
    for n in range(ratio):
        total += cell_volume(radial, first_child + n)
    children.reach[axis] = 0
    for n in range(ratio):
        volume = cell_volume(radial, first_child + n)
        children.offset[axis][n] = (below + 0.5 * volume) / total - 0.5
        children.reach[axis] = larger(children.reach[axis], fabs(children.offset[axis][n]))
        below += volume


cdef inline double limit_slopes(const double *q, const int64_t *step, const Children *children, double leverage,
                                double *slope) noexcept nogil:
    """Monotonised central slopes, scaled so that `leverage` times any child's change keeps it within
    the range of the parent's neighbours. Returns the largest change."""
    cdef double here = q[0], low = here, high = here, excursion = 0, left, right, room
    cdef int axis, i, j, k
    for axis in range(3):
        left, right = here - q[-step[axis]], q[step[axis]] - here
        slope[axis] = smaller(larger(0.5 * (left + right), smaller(2 * larger(left, right), 0)),
                              larger(2 * smaller(left, right), 0))
        excursion += fabs(slope[axis]) * children.reach[axis]
        low, high = smaller(low, smaller(q[-step[axis]], q[step[axis]])), larger(
            high, larger(q[-step[axis]], q[step[axis]]))
    if leverage * excursion <= smaller(high - here, here - low):
        return excursion
    for k in range(-1, 2):
        for j in range(-1, 2):
            for i in range(-1, 2):
                left = q[i * step[0] + j * step[1] + k * step[2]]
                low, high = smaller(low, left), larger(high, left)
    room = smaller(smaller(high - here, here - low) / (leverage * excursion), 1)
    for axis in range(3):
        slope[axis] *= room
    return room * excursion


cdef inline void balance_slopes(double *slopes, int count) noexcept nogil:
    """Make the slopes of fractions sum to zero, by shrinking those of the sign that is in excess."""
    cdef double rising, falling
    cdef int axis, n
    for axis in range(3):
        rising = falling = 0
        for n in range(count):
            rising += larger(slopes[3 * n + axis], 0)
            falling += larger(-slopes[3 * n + axis], 0)
        for n in range(count):
            if slopes[3 * n + axis] > 0 and rising > falling:
                slopes[3 * n + axis] *= falling / rising
            elif slopes[3 * n + axis] < 0 and falling > rising:
                slopes[3 * n + axis] *= rising / falling


cdef inline void fill_children(const Interpolation *how, const Region *region, const Children *children,
                               double *fine, double mean, const double *slope, const double *carrier) noexcept nogil:
    """mean + slope . offset; for a carried quantity, the mean is per unit of the child's carrier."""
    cdef int i, j, k
    cdef int64_t row
    cdef double across
    for k in range(how.ratio[2]):
        for j in range(how.ratio[1]):
            row = j * region.stride[1] + k * region.stride[2]
            across = slope[1] * children.offset[1][j] + slope[2] * children.offset[2][k]
            for i in range(how.ratio[0]):
                fine[row + i] = (mean * carrier[row + i] if carrier else mean) + (
                    across + slope[0] * children.offset[0][i])


cdef void interpolate_cell(const Interpolation *how, const int64_t *step, const Children *children,
                           const double *coarse, const Region *region, double *fine, double *slopes) noexcept nogil:
    cdef double carrier = coarse[0], leverage = 1
    cdef double specific[27]
    cdef int64_t local_step[3]
    cdef const double *q
    cdef int c, axis, i, j, k
    cdef int64_t at
    for c in range(how.components):
        q = coarse + c * how.coarse_component
        if how.first_carried <= c < how.stop_carried:
            if c == how.first_fraction == how.stop_carried - 1:  # a lone fraction is 1
                slopes[3 * c] = slopes[3 * c + 1] = slopes[3 * c + 2] = 0
                continue
            local_step[0], local_step[1], local_step[2] = 1, 3 * (step[1] != 0), 9 * (step[2] != 0)
            for k in range(-(step[2] != 0), 1 + (step[2] != 0)):
                for j in range(-(step[1] != 0), 1 + (step[1] != 0)):
                    for i in range(-1, 2):
                        at = i + j * step[1] + k * step[2]
                        specific[13 + i + 3 * j + 9 * k] = q[at] / coarse[at]
            limit_slopes(specific + 13, local_step, children, leverage, slopes + 3 * c)
            for axis in range(3):
                slopes[3 * c + axis] *= carrier
        elif c == 0 and how.first_carried < how.stop_carried:
            # The lightest child feels a change in a carried quantity most.
            leverage = carrier / (carrier - limit_slopes(q, step, children, 1, slopes))
        else:
            limit_slopes(q, step, children, 1, slopes + 3 * c)
    balance_slopes(slopes + 3 * how.first_fraction, how.stop_carried - how.first_fraction)
    for c in range(how.components):
        q = coarse + c * how.coarse_component
        if how.first_carried <= c < how.stop_carried:
            fill_children(how, region, children, fine + c * how.fine_component, q[0] / carrier, slopes + 3 * c, fine)
        else:
            fill_children(how, region, children, fine + c * how.fine_component, q[0], slopes + 3 * c, NULL)


cdef void interpolate_region(const Interpolation *how, const Region *parents, const double *coarse,
                             const Region *region, double *fine) noexcept nogil:
    cdef double *slopes = <double *> malloc(3 * how.components * sizeof(double))
    cdef Children children
    cdef int64_t step[3]
    cdef int64_t i, j, k
    cdef int axis
    for axis in range(3):
        step[axis] = parents.stride[axis] * (how.ratio[axis] > 1)
        place_children(&children, axis, how.ratio[axis], Radial(0, 0), 0)
    for k in range(parents.size[2]):
        for j in range(parents.size[1]):
            for i in range(parents.size[0]):
                if how.fine_radial.power:
                    place_children(&children, 0, how.ratio[0], how.fine_radial, region.lo[0] + i * how.ratio[0])
                interpolate_cell(how, step, &children, coarse + row_start(parents, j, k) + i, region,
                                 fine + row_start(region, j * how.ratio[1], k * how.ratio[2]) + i * how.ratio[0],
                                 slopes)
    free(slopes)


def interpolate(const int64_t[:, ::1] parents, const double[:, ::1] coarse, const int64_t[:, ::1] regions,
                double[:, ::1] fine, ratio, Radial fine_radial, carried, int threads):
    cdef Interpolation how
    cdef Py_ssize_t n
    how.ratio, how.fine_radial, how.components = ratio, fine_radial, fine.shape[0]
    how.first_carried, how.first_fraction, how.stop_carried = carried
    how.coarse_component, how.fine_component = coarse.shape[1], fine.shape[1]
    for n in prange(regions.shape[0], nogil=True, schedule="dynamic", num_threads=threads):
        interpolate_region(&how, regions_of(parents) + n, &coarse[0, 0], regions_of(regions) + n, &fine[0, 0])


cdef void average_region(const Region *region, const double *fine, const Region *parents, double *coarse,
                         Radial radial) noexcept nogil:
    cdef int64_t rx = region.size[0] // parents.size[0], ry = region.size[1] // parents.size[1]
    cdef int64_t rz = region.size[2] // parents.size[2], i, j, k, a, b, c
    cdef double total, volume, weight, share = 1.0 / (rx * ry * rz)
    cdef const double *row
    cdef double *out
    for k in range(parents.size[2]):
        for j in range(parents.size[1]):
            out = coarse + row_start(parents, j, k)
            for i in range(parents.size[0]):
                out[i] = 0
            for c in range(rz):
                for b in range(ry):
                    row = fine + row_start(region, j * ry + b, k * rz + c)
                    if rx == 2 and not radial.power:
                        for i in range(parents.size[0]):
                            out[i] += share * (row[2 * i] + row[2 * i + 1])
                        continue
                    for i in range(parents.size[0]):
                        total = volume = 0
                        for a in range(i * rx, (i + 1) * rx):
                            weight = cell_volume(radial, region.lo[0] + a)
                            total, volume = total + weight * row[a], volume + weight
                        out[i] += share * rx * (total / volume)


def average(const int64_t[:, ::1] regions, const double[:, ::1] fine, const int64_t[:, ::1] parents,
            double[:, ::1] coarse, Radial fine_radial, int threads):
    cdef Py_ssize_t job, n, c, count = regions.shape[0]
    for job in prange(count * fine.shape[0], nogil=True, schedule="static", num_threads=threads):
        c, n = job // count, job % count
        average_region(regions_of(regions) + n, &fine[c, 0], regions_of(parents) + n, &coarse[c, 0], fine_radial)


def reflux(const int64_t[:, ::1] faces, const double[:, ::1] excess, const int64_t[:, ::1] regions,
           const int64_t[:, ::1] directions, double[:, ::1] state, const double[::1] dx, Radial radial,
           int first_vector):
    # Regions can share a cell, so this loop is serial and its order is fixed.
    cdef const Region *region
    cdef int64_t n, i, j, k, c, axis, side, face, cell, conserved = excess.shape[0] - (first_vector >= 0)
    cdef double per_width, per_volume
    for n in range(regions.shape[0]):
        region, axis, side = regions_of(regions) + n, directions[n, 0], directions[n, 1]
        per_volume = per_width = (1 - 2 * side) / dx[axis]
        if axis == 0:
            per_volume *= face_area(radial, region.lo[0] + side) / cell_volume(radial, region.lo[0])
        for c in range(excess.shape[0]):
            for k in range(region.size[2]):
                for j in range(region.size[1]):
                    face, cell = row_start(regions_of(faces) + n, j, k), row_start(region, j, k)
                    for i in range(region.size[0]):
                        if c < conserved:
                            state[c, cell + i] += per_volume * excess[c, face + i]
                        else:
                            state[first_vector + axis, cell + i] += per_width * excess[c, face + i]
