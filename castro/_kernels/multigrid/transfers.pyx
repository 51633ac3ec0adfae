"""Between multigrid's grids: interpolation and gradients. Fields have one ghost cell."""
from cython.parallel cimport prange
from libc.stdint cimport int64_t

from ..mesh.region cimport Region, cell_count, regions_of, row_start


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


def minus_gradient(const int64_t[:, ::1] tiles, const double[:, ::1] phi, int axis, double dx, double[:, ::1] out,
                   int threads, const int64_t[:, ::1] layers, const int64_t[:, ::1] directions,
                   const double[:, ::1] mismatch):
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
        if directions[n, 0] != axis:
            count += cell_count(region)
            continue
        for k in range(region.size[2]):
            for j in range(region.size[1]):
                for i in range(region.size[0]):
                    out[0, row_start(region, j, k) + i] -= 0.5 * mismatch[0, count + i]
                count += region.size[0]
