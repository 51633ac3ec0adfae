"""The Laplacian's passes over a level.

Memory bounds them, so each tile fills its own ghost cells just before it reads them. A pass of Gauss-Seidel reads only
cells of the other colour, which no thread is changing.
"""
from cython.parallel cimport prange
from libc.stdint cimport INT64_MAX, int64_t
from libc.string cimport memcpy

from ..mesh.region cimport X, Y, Z, Radial, Region, cell_volume, face_area, regions_of, row_start

import numpy as np


cdef extern from "multigrid/laplacian.h" nogil:
    enum:
        LANES

    ctypedef struct Block:
        double weight[3]
        long size[3]
        long stride[3]
        const double *low_areas
        const double *high_areas

    void find_residuals(const Block *, const double *phi, const double *rhs, double *out)
    void relax_cells(const Block *, long colour, int from_zero, double *phi, const double *rhs, const float *steps)


VECTOR_LANES = LANES


cdef enum:
    LONGEST_ROW = 4096


cdef struct Laplacian:
    double weight[3]  # 1 / dx^2, or zero beyond the last dimension
    Radial radial


cdef struct Layer:
    # Ghost cells, one deep, and the cells or the boundary values that they come from.
    Region ghosts, source


cdef struct Edge:
    Layer layer
    int64_t axis, side


cdef inline (int, int) axes_along(const Region *layer) noexcept nogil:
    return (Y, Z) if layer.size[X] == 1 else (X, Z) if layer.size[Y] == 1 else (X, Y)


cdef void copy_layer(Layer layer, double *phi) noexcept nogil:
    cdef int64_t i, j
    cdef int a, b
    a, b = axes_along(&layer.ghosts)
    for j in range(layer.ghosts.size[b]):
        for i in range(layer.ghosts.size[a]):
            phi[layer.ghosts.offset + i * layer.ghosts.stride[a] + j * layer.ghosts.stride[b]] = phi[
                layer.source.offset + i * layer.source.stride[a] + j * layer.source.stride[b]]


cdef void fill_edge(Edge edge, const double *weights, const double *values, double *phi) noexcept nogil:
    cdef Region ghosts = edge.layer.ghosts, source = edge.layer.source
    cdef int64_t i, j, at, inward = ghosts.stride[edge.axis] * (1 - 2 * edge.side)
    cdef double given = weights[0], first = weights[1], second = weights[2]
    cdef int a, b
    a, b = axes_along(&ghosts)
    for j in range(ghosts.size[b]):
        for i in range(ghosts.size[a]):
            at = ghosts.offset + i * ghosts.stride[a] + j * ghosts.stride[b]
            phi[at] = first * phi[at + inward] + (second * phi[at + 2 * inward] if second else 0) + (
                given * values[source.offset + i * source.stride[a] + j * source.stride[b]] if values else 0)


def fill_edges(const int64_t[:, ::1] edges, const double[:, ::1] weights, double[:, ::1] phi, int threads):
    cdef Py_ssize_t n
    for n in prange(edges.shape[0], nogil=True, schedule="static", num_threads=threads):
        fill_edge((<const Edge *> &edges[n, 0])[0], &weights[n, 0], NULL, &phi[0, 0])


cdef int64_t largest_in(Region tile, const double *values) noexcept nogil:
    """The bits of the largest magnitude. Magnitudes are ordered as their bits are, with NaN above infinity."""
    cdef const int64_t *row
    cdef int64_t i, j, k, most = 0
    for k in range(tile.size[Z]):
        for j in range(tile.size[Y]):
            row = <const int64_t *> values + row_start(&tile, j, k)
            for i in range(tile.size[X]):
                most = max(most, row[i] & INT64_MAX)
    return most


cdef double largest_of(const int64_t[::1] tiles):
    cdef int64_t n, most = 0
    cdef double result
    for n in range(tiles.shape[0]):
        most = max(most, tiles[n])
    memcpy(&result, &most, sizeof(result))
    return result if result == result else float("inf")


def largest(const int64_t[:, ::1] tiles, const double[:, ::1] values, int threads):
    cdef int64_t[::1] found = np.empty(tiles.shape[0], np.int64)
    cdef Py_ssize_t n
    for n in prange(tiles.shape[0], nogil=True, schedule="guided", num_threads=threads):
        found[n] = largest_in(regions_of(tiles)[n], &values[0, 0])
    return largest_of(found)


cdef struct Pass:
    # Without `out` it relaxes one colour; with it, it finds the residual.
    double *phi
    const double *rhs
    const double *values
    const float *steps
    double *out
    int colour
    bint from_zero


cdef class Tiling:
    cdef const int64_t[:, ::1] tiles, copies, edges
    cdef const int64_t[::1] first_copy, first_edge
    cdef const double[:, ::1] weights
    cdef Laplacian operator
    cdef int threads

    def __init__(self, Laplacian operator, const int64_t[:, ::1] tiles, int threads, *, copies, first_copy, edges,
                 first_edge, weights):
        cdef Py_ssize_t n
        for n in range(tiles.shape[0]):
            if regions_of(tiles)[n].size[X] > LONGEST_ROW:
                raise ValueError("a tile's rows are too long")
        self.operator, self.tiles, self.threads, self.weights = operator, tiles, threads, weights
        self.copies, self.first_copy, self.edges, self.first_edge = copies, first_copy, edges, first_edge

    cdef Block block_of(self, const Region *tile, double *areas) noexcept nogil:
        cdef Radial radial = self.operator.radial
        cdef Block block
        cdef int64_t i
        for i in range(3):
            block.weight[i], block.size[i] = self.operator.weight[i], tile.size[i]
            block.stride[i] = tile.stride[i] * (block.weight[i] != 0)
        block.low_areas, block.high_areas = areas if radial.power else NULL, areas + LONGEST_ROW + LANES
        if not radial.power:
            return block
        for i in range(tile.size[X] + LANES):
            areas[i] = face_area(radial, tile.lo[X] + i) / cell_volume(radial, tile.lo[X] + i)
            areas[LONGEST_ROW + LANES + i] = face_area(radial, tile.lo[X] + i + 1) / cell_volume(radial, tile.lo[X] + i)
        return block

    cdef void visit(self, Py_ssize_t number, const Pass *p) noexcept nogil:
        cdef double areas[2 * (LONGEST_ROW + 8)]
        cdef const Region *tile = regions_of(self.tiles) + number
        cdef Block block = self.block_of(tile, areas)
        cdef int64_t n, at = tile.offset
        if not p.from_zero:
            for n in range(self.first_copy[number], self.first_copy[number + 1]):
                copy_layer((<const Layer *> &self.copies[n, 0])[0], p.phi)
            for n in range(self.first_edge[number], self.first_edge[number + 1]):
                fill_edge((<const Edge *> &self.edges[n, 0])[0], &self.weights[n, 0], p.values, p.phi)
        if p.out:
            find_residuals(&block, p.phi + at, p.rhs + at, p.out + at)
        else:
            relax_cells(&block, p.colour + tile.lo[X] + tile.lo[Y] + tile.lo[Z], p.from_zero, p.phi + at, p.rhs + at,
                        p.steps + at)

    def relax(self, double[:, ::1] phi, const double[:, ::1] rhs, const double[:, ::1] values, const float[::1] steps,
              int colour, bint from_zero):
        cdef Pass p = Pass(phi=&phi[0, 0], rhs=&rhs[0, 0], values=NULL, steps=&steps[0], out=NULL, colour=colour,
                           from_zero=from_zero)
        cdef Py_ssize_t n
        if values is not None:
            p.values = &values[0, 0]
        for n in prange(self.tiles.shape[0], nogil=True, schedule="guided", num_threads=self.threads):
            self.visit(n, &p)

    def residual(self, double[:, ::1] phi, const double[:, ::1] rhs, const double[:, ::1] values, double[:, ::1] out,
                 bint measure):
        cdef Pass p = Pass(phi=&phi[0, 0], rhs=&rhs[0, 0], values=NULL, steps=NULL, out=&out[0, 0], colour=0,
                           from_zero=False)
        cdef int64_t[:, ::1] found = np.zeros((2, self.tiles.shape[0]), np.int64)
        cdef Py_ssize_t n
        if values is not None:
            p.values = &values[0, 0]
        for n in prange(self.tiles.shape[0], nogil=True, schedule="guided", num_threads=self.threads):
            self.visit(n, &p)
            if measure:
                found[0, n] = largest_in(regions_of(self.tiles)[n], p.out)
                found[1, n] = largest_in(regions_of(self.tiles)[n], p.phi)
        return largest_of(found[0]), largest_of(found[1])

    cdef void find_tile_steps(self, Py_ssize_t number, double omega, float *steps) noexcept nogil:
        """A ghost cell at an edge moves with the cell inside it, which changes the diagonal there."""
        cdef double areas[2 * (LONGEST_ROW + 8)]
        cdef const Region *tile = regions_of(self.tiles) + number
        cdef Block block = self.block_of(tile, areas)
        cdef const Edge *edge
        cdef const Region *ghosts
        cdef int64_t n, i, j, k, inward
        cdef double coupling, across = 2 * (block.weight[Y] + block.weight[Z]) / block.weight[X]
        for k in range(tile.size[Z]):
            for j in range(tile.size[Y]):
                for i in range(tile.size[X]):
                    steps[row_start(tile, j, k) + i] = 0
        for n in range(self.first_edge[number], self.first_edge[number + 1]):
            edge = <const Edge *> &self.edges[n, 0]
            ghosts = &edge.layer.ghosts
            inward = ghosts.stride[edge.axis] * (1 - 2 * edge.side)
            coupling = self.weights[n, 1] * block.weight[edge.axis] / block.weight[X]
            if edge.axis == X and block.low_areas:
                coupling *= block.high_areas[tile.size[X] - 1] if edge.side else block.low_areas[0]
            for k in range(ghosts.size[Z]):
                for j in range(ghosts.size[Y]):
                    for i in range(ghosts.size[X]):
                        steps[row_start(ghosts, j, k) + i + inward] += coupling
        for k in range(tile.size[Z]):
            for j in range(tile.size[Y]):
                n = row_start(tile, j, k)
                for i in range(tile.size[X]):
                    coupling = block.low_areas[i] + block.high_areas[i] if block.low_areas else 2
                    steps[n + i] = omega / (steps[n + i] - across - coupling)

    def find_steps(self, double omega, float[::1] steps):
        cdef Py_ssize_t n
        for n in prange(self.tiles.shape[0], nogil=True, schedule="guided", num_threads=self.threads):
            self.find_tile_steps(n, omega, &steps[0])
