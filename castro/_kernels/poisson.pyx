"""The finite-volume Laplacian on one level, and the pieces of a multigrid cycle. Fields have one ghost cell."""
from cython.parallel cimport prange
from libc.stdint cimport INT64_MAX, int64_t
from libc.string cimport memcpy

from .region cimport Radial, Region, cell_volume, face_area, regions_of, row_start


cdef struct Laplacian:
    double weight[3]  # 1 / dx^2, or zero beyond the last dimension
    Radial radial


cdef struct Row:
    # What the stencil needs along one row of a region.
    Laplacian operator
    int64_t first_cell, up, forward  # the last two are strides, or zero beyond the last dimension


cdef inline Row row_of(Laplacian operator, const Region *tile) noexcept nogil:
    return Row(operator, tile.lo[0], tile.stride[1] * (operator.weight[1] != 0),
               tile.stride[2] * (operator.weight[2] != 0))


cdef inline double laplacian(const Row *row, const double *phi, int64_t i, bint curved) noexcept nogil:
    """Differences come first, so that a large, smooth potential loses no more digits than it must."""
    cdef double here = phi[i], low = phi[i - 1] - here, high = phi[i + 1] - here, volume
    if curved:
        volume = cell_volume(row.operator.radial, row.first_cell + i)
        low *= face_area(row.operator.radial, row.first_cell + i) / volume
        high *= face_area(row.operator.radial, row.first_cell + i + 1) / volume
    return (row.operator.weight[0] * (low + high)
            + row.operator.weight[1] * ((phi[i - row.up] - here) + (phi[i + row.up] - here))
            + row.operator.weight[2] * ((phi[i - row.forward] - here) + (phi[i + row.forward] - here)))


cdef inline void relax_row(Row row, double *phi, const double *rhs, const double *step, int64_t first,
                           int64_t count) noexcept nogil:
    cdef int64_t i
    if row.operator.radial.power:
        for i in range(first, count, 2):
            phi[i] += step[i] * (rhs[i] - laplacian(&row, phi, i, True))
    else:
        for i in range(first, count, 2):
            phi[i] += step[i] * (rhs[i] - laplacian(&row, phi, i, False))


def relax(const int64_t[:, ::1] tiles, Laplacian operator, double[:, ::1] phi, const double[:, ::1] rhs,
          const double[:, ::1] step, int colour, int threads):
    cdef const Region *tile
    cdef int64_t n, j, k, at, first
    for n in prange(tiles.shape[0], nogil=True, schedule="static", num_threads=threads):
        tile = regions_of(tiles) + n
        for k in range(tile.size[2]):
            for j in range(tile.size[1]):
                at, first = row_start(tile, j, k), (tile.lo[0] + tile.lo[1] + j + tile.lo[2] + k + colour) & 1
                relax_row(row_of(operator, tile), &phi[0, at], &rhs[0, at], &step[0, at], first, tile.size[0])


cdef inline void residual_row(Row row, const double *phi, const double *rhs, double *out, int64_t count) noexcept nogil:
    cdef int64_t i
    if row.operator.radial.power:
        for i in range(count):
            out[i] = rhs[i] - laplacian(&row, phi, i, True)
    else:
        for i in range(count):
            out[i] = rhs[i] - laplacian(&row, phi, i, False)


def residual(const int64_t[:, ::1] tiles, Laplacian operator, const double[:, ::1] phi, const double[:, ::1] rhs,
             double[:, ::1] out, int threads):
    cdef const Region *tile
    cdef int64_t n, j, k, at
    for n in prange(tiles.shape[0], nogil=True, schedule="static", num_threads=threads):
        tile = regions_of(tiles) + n
        for k in range(tile.size[2]):
            for j in range(tile.size[1]):
                at = row_start(tile, j, k)
                residual_row(row_of(operator, tile), &phi[0, at], &rhs[0, at], &out[0, at], tile.size[0])


def relaxation_steps(const int64_t[:, ::1] tiles, Laplacian operator, double[:, ::1] step, double omega):
    cdef const Region *tile
    cdef int64_t n, i, j, k, at
    cdef double areas, across = 2 * (operator.weight[1] + operator.weight[2])
    for n in range(tiles.shape[0]):
        tile = regions_of(tiles) + n
        for k in range(tile.size[2]):
            for j in range(tile.size[1]):
                at = row_start(tile, j, k) - tile.lo[0]
                for i in range(tile.lo[0], tile.lo[0] + tile.size[0]):
                    areas = face_area(operator.radial, i) + face_area(operator.radial, i + 1)
                    step[0, at + i] = -omega / (
                        step[0, at + i] + across + operator.weight[0] * areas / cell_volume(operator.radial, i))


cdef double largest_in(const Region *tile, const double *values) noexcept nogil:
    """Magnitudes are ordered as their bits are, with NaN above infinity."""
    cdef const int64_t *row
    cdef int64_t i, j, k, most = 0
    cdef double result
    for k in range(tile.size[2]):
        for j in range(tile.size[1]):
            row = <const int64_t *> values + row_start(tile, j, k)
            for i in range(tile.size[0]):
                most = max(most, row[i] & INT64_MAX)
    memcpy(&result, &most, sizeof(result))
    return result


def largest(const int64_t[:, ::1] tiles, const double[:, ::1] values, double[::1] out, int threads):
    cdef Py_ssize_t n
    for n in prange(tiles.shape[0], nogil=True, schedule="static", num_threads=threads):
        out[n] = largest_in(regions_of(tiles) + n, &values[0, 0])


def fill_edges(const int64_t[:, ::1] ghosts, const int64_t[:, ::1] directions, const double[:, ::1] weights,
               double[:, ::1] phi, const int64_t[:, ::1] packed, const double[:, ::1] values, int threads):
    cdef const Region *region
    cdef int64_t n, i, j, k, inward
    cdef double *ghost
    cdef bint homogeneous = values is None
    for n in prange(ghosts.shape[0], nogil=True, schedule="static", num_threads=threads):
        region = regions_of(ghosts) + n
        inward = region.stride[directions[n, 0]] * (1 - 2 * directions[n, 1])
        for k in range(region.size[2]):
            for j in range(region.size[1]):
                ghost = &phi[0, row_start(region, j, k)]
                for i in range(region.size[0]):
                    ghost[i] = weights[n, 1] * ghost[i + inward] + (
                        weights[n, 2] * ghost[i + 2 * inward] if weights[n, 2] else 0) + (
                        0 if homogeneous else weights[n, 0] * values[0, row_start(regions_of(packed) + n, j, k) + i])


cdef struct Domain:
    int64_t cells[3]
    int beyond[3][2]  # past each face: 0 there are cells (or the axis is idle), 1 a mirror, 2 nothing


cdef inline void continue_past_faces(double *q, int step, const Domain *domain, int axis, int64_t cell) noexcept nogil:
    """Replace whichever of q[-step] and q[step] lies outside the domain."""
    cdef int low = domain.beyond[axis][0] * (cell == 0)
    cdef int high = domain.beyond[axis][1] * (cell == domain.cells[axis] - 1)
    if low:
        q[-step] = q[0] if low == 1 or high else 2 * q[0] - q[step]
    if high:
        q[step] = q[0] if high == 1 or low else 2 * q[0] - q[-step]


cdef inline double parabola(const double *q, int step, double x) noexcept nogil:
    """Through three values, less the middle one, at x cells from it."""
    return 0.5 * x * ((q[2 * step] - q[0]) + x * ((q[2 * step] - q[step]) + (q[0] - q[step])))


cdef void interpolate_face(const Region *patch, const double *coarse, const Region *face, double *values, int normal,
                           const int64_t *ratio, const Domain *domain) noexcept nogil:
    cdef int a = (normal + 1) % 3, b = (normal + 2) % 3, n
    cdef int64_t wide_a = ratio[a] > 1, wide_b = ratio[b] > 1, i, j, s, t
    cdef double near[9]
    cdef double *q = near + 4
    cdef double y, z
    for j in range(face.size[b] // ratio[b]):
        for i in range(face.size[a] // ratio[a]):
            for n in range(9):
                near[n] = coarse[patch.offset + (i + wide_a * (n % 3)) * patch.stride[a]
                                 + (j + wide_b * (n // 3)) * patch.stride[b]]
            for n in range(-1, 2):
                continue_past_faces(q + 3 * n, 1, domain, a, patch.lo[a] + wide_a + i)
            for n in range(-1, 2):
                continue_past_faces(q + n, 3, domain, b, patch.lo[b] + wide_b + j)
            for t in range(ratio[b]):
                for s in range(ratio[a]):
                    y, z = (s + 0.5) / ratio[a] - 0.5, (t + 0.5) / ratio[b] - 0.5
                    values[face.offset + (i * ratio[a] + s) * face.stride[a] + (j * ratio[b] + t) * face.stride[b]] = (
                        near[4] + (parabola(near + 3, 1, y) + parabola(near + 1, 3, z)
                                   + 0.25 * y * z * ((near[8] - near[6]) - (near[2] - near[0]))))


def interpolate_faces(const int64_t[:, ::1] patches, const double[:, ::1] coarse, const int64_t[:, ::1] faces,
                      const int64_t[:, ::1] directions, double[:, ::1] values, const int64_t[::1] ratio, Domain domain,
                      int threads):
    cdef Py_ssize_t n
    for n in prange(patches.shape[0], nogil=True, schedule="static", num_threads=threads):
        interpolate_face(regions_of(patches) + n, &coarse[0, 0], regions_of(faces) + n, &values[0, 0],
                         directions[n, 0], &ratio[0], &domain)


cdef void prolong_tile(const Region *parents, const double *coarse, const Region *tile, double *fine,
                       int dims) noexcept nogil:
    cdef int64_t i, j, k, up, forward
    cdef const double *q
    cdef double *out
    cdef double across, along
    for k in range(tile.size[2]):
        for j in range(tile.size[1]):
            q, out = coarse + row_start(parents, j // 2, k // 2), fine + row_start(tile, j, k)
            up = parents.stride[1] * (2 * (j & 1) - 1) * (dims > 1)
            forward = parents.stride[2] * (2 * (k & 1) - 1) * (dims > 2)
            for i in range(parents.size[0]):
                across = q[i] + 0.125 * ((q[i + up] - q[i - up]) + (q[i + forward] - q[i - forward]))
                along = 0.125 * (q[i + 1] - q[i - 1])
                out[2 * i] += across - along
                out[2 * i + 1] += across + along


def prolong(const int64_t[:, ::1] parents, const double[:, ::1] coarse, const int64_t[:, ::1] tiles,
            double[:, ::1] fine, int dims, int threads):
    cdef Py_ssize_t n
    for n in prange(tiles.shape[0], nogil=True, schedule="static", num_threads=threads):
        prolong_tile(regions_of(parents) + n, &coarse[0, 0], regions_of(tiles) + n, &fine[0, 0], dims)


def face_gradients(const int64_t[:, ::1] layers, const int64_t[:, ::1] directions, const double[:, ::1] phi,
                   const double[::1] dx, double[:, ::1] out):
    cdef const Region *region
    cdef int64_t n, i, j, k, at, outward, count = 0
    cdef double scale
    for n in range(layers.shape[0]):
        region = regions_of(layers) + n
        outward = region.stride[directions[n, 0]] * (2 * directions[n, 1] - 1)
        scale = (2 * directions[n, 1] - 1) / dx[directions[n, 0]]
        for k in range(region.size[2]):
            for j in range(region.size[1]):
                at = row_start(region, j, k)
                for i in range(region.size[0]):
                    out[0, count + i] = scale * (phi[0, at + i + outward] - phi[0, at + i])
                count += region.size[0]


def downhill(const int64_t[:, ::1] tiles, const double[:, ::1] phi, int axis, double dx, double[:, ::1] out,
             int threads, const int64_t[:, ::1] layers, const int64_t[:, ::1] directions, const double[:, ::1] excess):
    cdef const Region *region
    cdef int64_t n, i, j, k, at, step, count = 0
    cdef double scale = 0.5 / dx
    for n in prange(tiles.shape[0], nogil=True, schedule="static", num_threads=threads):
        region = regions_of(tiles) + n
        step = region.stride[axis]
        for k in range(region.size[2]):
            for j in range(region.size[1]):
                at = row_start(region, j, k)
                for i in range(at, at + region.size[0]):
                    out[0, i] = scale * (phi[0, i - step] - phi[0, i + step])
    for n in range(layers.shape[0]):
        region = regions_of(layers) + n
        for k in range(region.size[2]):
            for j in range(region.size[1]):
                for i in range(region.size[0] if directions[n, 0] == axis else 0):
                    out[0, row_start(region, j, k) + i] -= 0.5 * excess[0, count + i]
                count += region.size[0]
