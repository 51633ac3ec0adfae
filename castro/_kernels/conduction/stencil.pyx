"""div(k grad) in flux form, with k given on the faces. All fields have the same layout."""
from cython.parallel cimport prange
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int64_t

from ..fluid.state cimport ENERGY, INTERNAL
from ..mesh.region cimport X, Y, Z, Radial, Region, cell_volume, face_area, regions_of, row_start

import numpy as np


cdef enum:
    LONGEST_ROW = 4096  # of a tile; see in_tiles in castro/mesh/multifab.py


cdef struct Mesh:
    int dims
    double per_dx2[3]
    Radial radial


cdef struct Stencil:
    Mesh mesh
    const double *faces[3]  # k on the low face of each cell


cdef struct Stage:
    double mu, nu, diffusion, source


cdef Stencil stencil_of(Mesh mesh, const double[:, ::1] faces):
    cdef Stencil stencil
    stencil.mesh = mesh
    for axis in range(mesh.dims):
        stencil.faces[axis] = &faces[axis, 0]
    return stencil


cdef inline void divergence(const Stencil *s, const Region *tile, int64_t row, const double *field,
                            double *out) noexcept nogil:
    """Along one row. A cell's two faces are added first, so that mirroring does not change the rounding."""
    cdef const double *t = field + row
    cdef const double *k = s.faces[X] + row
    cdef Radial radial = s.mesh.radial
    cdef double scale = s.mesh.per_dx2[X], r
    cdef int64_t i, step
    cdef int axis
    if radial.power:
        for i in range(tile.size[X]):
            r = tile.lo[X] + i
            out[i] = scale / cell_volume(radial, r) * (face_area(radial, r + 1) * k[i + 1] * (t[i + 1] - t[i])
                                                       + face_area(radial, r) * k[i] * (t[i - 1] - t[i]))
    else:
        for i in range(tile.size[X]):
            out[i] = scale * (k[i + 1] * (t[i + 1] - t[i]) + k[i] * (t[i - 1] - t[i]))
    for axis in range(Y, s.mesh.dims):
        k, step, scale = s.faces[axis] + row, tile.stride[axis], s.mesh.per_dx2[axis]
        for i in range(tile.size[X]):
            out[i] += scale * (k[i + step] * (t[i + step] - t[i]) + k[i] * (t[i - step] - t[i]))


def average_to_faces(const int64_t[:, ::1] tiles, const double[::1] conductivity, const double[::1] openness,
                     const double[::1] sides, double[:, ::1] faces, int threads):
    cdef const Region *tile
    cdef int64_t n, axis, j, k, high, low
    cdef double share
    cdef bint has_sides = sides is not None
    for n in prange(tiles.shape[0], nogil=True, schedule="dynamic", num_threads=threads):
        tile = regions_of(tiles) + n
        for axis in range(faces.shape[0]):
            for k in range(tile.size[Z]):
                for j in range(tile.size[Y]):
                    for high in range(row_start(tile, j, k), row_start(tile, j, k) + tile.size[X]):
                        low = high - tile.stride[axis]
                        share = 1 if has_sides and sides[low] * sides[high] < 0 else openness[low] * openness[high]
                        faces[axis, high] = 0.5 * share * (conductivity[low] + conductivity[high])


def weigh_faces(const int64_t[:, ::1] tiles, const double[::1] weights, double[:, ::1] faces, int threads):
    cdef const Region *tile
    cdef int64_t n, axis, j, k, high
    for n in prange(tiles.shape[0], nogil=True, schedule="dynamic", num_threads=threads):
        tile = regions_of(tiles) + n
        for axis in range(faces.shape[0]):
            for k in range(tile.size[Z]):
                for j in range(tile.size[Y]):
                    for high in range(row_start(tile, j, k), row_start(tile, j, k) + tile.size[X]):
                        faces[axis, high] *= min(weights[high - tile.stride[axis]], weights[high])


cdef double fastest_in_tile(const Stencil *s, const Region *tile, const double *capacity) noexcept nogil:
    cdef Radial radial = s.mesh.radial
    cdef double fastest = 0, total, r
    cdef int64_t i, j, k, cell
    cdef int axis
    for k in range(tile.size[Z]):
        for j in range(tile.size[Y]):
            for i in range(tile.size[X]):
                cell, r = row_start(tile, j, k) + i, tile.lo[X] + i
                total = face_area(radial, r + 1) * s.faces[X][cell + 1] + face_area(radial, r) * s.faces[X][cell]
                total *= s.mesh.per_dx2[X] / cell_volume(radial, r)
                for axis in range(Y, s.mesh.dims):
                    total += s.mesh.per_dx2[axis] * (s.faces[axis][cell + tile.stride[axis]] + s.faces[axis][cell])
                fastest = max(fastest, total / capacity[cell])
    return fastest


def fastest_rate(Mesh mesh, const int64_t[:, ::1] tiles, const double[:, ::1] faces, const double[::1] capacity,
                 int threads):
    cdef Stencil stencil = stencil_of(mesh, faces)
    rates = np.zeros(tiles.shape[0])
    cdef double[::1] rate = rates
    cdef Py_ssize_t n
    for n in prange(tiles.shape[0], nogil=True, schedule="dynamic", num_threads=threads):
        rate[n] = fastest_in_tile(&stencil, regions_of(tiles) + n, &capacity[0])
    return rates.max(initial=0)


cdef void stage_in_tile(const Stencil *s, Stage stage, const Region *tile, const double *capacity,
                        const double *source, const double *last, double *before_last) noexcept nogil:
    cdef double heat[LONGEST_ROW]
    cdef int64_t j, k, row, cell
    for k in range(tile.size[Z]):
        for j in range(tile.size[Y]):
            row = row_start(tile, j, k)
            divergence(s, tile, row, last, heat)
            for cell in range(row, row + tile.size[X]):
                before_last[cell] = (stage.mu * last[cell] + stage.nu * before_last[cell] + stage.source * source[cell]
                                     + stage.diffusion * heat[cell - row] / capacity[cell])


def take_stage(Mesh mesh, weights, const int64_t[:, ::1] tiles, const double[:, ::1] faces, const double[::1] capacity,
               const double[::1] source, const double[::1] last, double[::1] before_last, int threads):
    cdef Stencil stencil = stencil_of(mesh, faces)
    cdef Stage stage
    cdef Py_ssize_t n
    stage.mu, stage.nu, stage.diffusion, stage.source = weights
    for n in prange(tiles.shape[0], nogil=True, schedule="dynamic", num_threads=threads):
        stage_in_tile(&stencil, stage, regions_of(tiles) + n, &capacity[0], &source[0], &last[0], &before_last[0])


cdef double error_in_tile(const Region *tile, const double *start, const double *rough, const double *accurate,
                          double least_scale) noexcept nogil:
    cdef double largest = 0, coldest
    cdef int64_t j, k, cell
    for k in range(tile.size[Z]):
        for j in range(tile.size[Y]):
            for cell in range(row_start(tile, j, k), row_start(tile, j, k) + tile.size[X]):
                if not (rough[cell] > 0 and accurate[cell] > 0):
                    return INFINITY
                coldest = min(start[cell], rough[cell])
                largest = max(largest, (coldest - accurate[cell]) / coldest,
                              fabs(accurate[cell] - rough[cell]) / max(start[cell], accurate[cell], least_scale))
    return largest


def largest_value(const int64_t[:, ::1] tiles, const double[::1] field, int threads):
    values = np.zeros(tiles.shape[0])
    cdef double[::1] value = values
    cdef const Region *tile
    cdef int64_t n, j, k, cell
    for n in prange(tiles.shape[0], nogil=True, schedule="dynamic", num_threads=threads):
        tile = regions_of(tiles) + n
        for k in range(tile.size[Z]):
            for j in range(tile.size[Y]):
                for cell in range(row_start(tile, j, k), row_start(tile, j, k) + tile.size[X]):
                    value[n] = max(value[n], field[cell])
    return values.max(initial=0)


def largest_error(const int64_t[:, ::1] tiles, const double[::1] start, const double[::1] rough,
                  const double[::1] accurate, double least_scale, int threads):
    errors = np.zeros(tiles.shape[0])
    cdef double[::1] error = errors
    cdef Py_ssize_t n
    for n in prange(tiles.shape[0], nogil=True, schedule="dynamic", num_threads=threads):
        error[n] = error_in_tile(regions_of(tiles) + n, &start[0], &rough[0], &accurate[0], least_scale)
    return errors.max(initial=0)


cdef void heat_tile(const Stencil *s, const Region *tile, const double *integral, double *total,
                    double *internal) noexcept nogil:
    cdef double heat[LONGEST_ROW]
    cdef int64_t i, j, k, row
    for k in range(tile.size[Z]):
        for j in range(tile.size[Y]):
            row = row_start(tile, j, k)
            divergence(s, tile, row, integral, heat)
            for i in range(tile.size[X]):
                total[row + i] += heat[i]
                internal[row + i] += heat[i]


def add_heat(Mesh mesh, const int64_t[:, ::1] tiles, const double[:, ::1] faces, const double[::1] integral,
             double[:, ::1] state, int threads):
    cdef Stencil stencil = stencil_of(mesh, faces)
    cdef Py_ssize_t n
    for n in prange(tiles.shape[0], nogil=True, schedule="dynamic", num_threads=threads):
        heat_tile(&stencil, regions_of(tiles) + n, &integral[0], &state[ENERGY, 0], &state[INTERNAL, 0])
