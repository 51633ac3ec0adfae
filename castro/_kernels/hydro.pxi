# The vector kernels of one level: its hydrodynamics, its forces, interpolation, and multigrid's smoother.
# The hydro_*.pyx modules compile this once for each instruction set.
from cython.parallel cimport prange
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from .region cimport Radial, Region, cell_volume, face_area, regions_of, row_start, same_cells
from .rows cimport *
from .threads cimport thread_number

import numpy as np


cdef struct Probe:
    Region cells             # as laid out in the buffer of recorded fluxes
    int64_t axis, side


include "tile.pxi"
include "predict.pxi"
include "couple.pxi"
include "bounds.pxi"
include "update.pxi"
include "cells.pxi"
include "forces.pxi"
include "radial.pxi"
include "interpolate.pxi"
include "smoothing.pxi"

VECTOR_LANES = LANES


cdef bint advect_tile(const Sweep *sweep, const Region *region, double *scratch) noexcept nogil:
    """Step 2 of the paper, fused: each plane passes through every stage while it is in cache."""
    cdef Tile t
    cdef long k, traced, along_z = sweep.active[Z]
    cdef unsigned subnormals = flush_subnormals()
    open_tile(&t, sweep, region, scratch)
    for k in range(-GHOSTS * along_z, t.size[Z] + GHOSTS * along_z):
        load_primitives(&t, k)
        if along_z and k >= -1:
            find_face_values(&t, Z, k - 1)
        if along_z and k >= 0:
            find_shocks(&t, Z, k - 2)
        traced = k - 3 * along_z
        if traced >= -along_z:
            predict_edges(&t, traced)
            find_fluxes(&t, traced)
        if traced >= 0:
            update_plane(&t, traced)
    restore_subnormals(subnormals)
    return t.wants_limits


cdef inline double *start_of(double[:, ::1] buffer) noexcept:
    return NULL if buffer is None else &buffer[0, 0]


def scratch_size(long n_transported):
    cdef Tile t
    t.active[Z] = 1
    return lay_out_scratch(&t, n_transported, NULL)


def advect(Scheme scheme, Mesh mesh, axes, double dt, const int64_t[:, ::1] tiles, double[:, ::1] scratch, *,
           sensed_axes, double[:, ::1] start, double[:, ::1] before, double[:, ::1] after,
           const int64_t[:, ::1] valid, const double[:, ::1] ranges, double[:, ::1] limits, double[:, ::1] wanted,
           const int64_t[:, ::1] limit_storage, double[:, ::1] gravity, double[:, ::1] external,
           double[:, ::1] mass_flux, const int64_t[:, ::1] force_storage, const int64_t[:, ::1] probes,
           const int64_t[::1] first_probe, double[:, ::1] recorded):
    cdef Sweep sweep
    cdef Py_ssize_t n
    cdef int threads = scratch.shape[0], wanting = 0
    sweep.scheme, sweep.mesh, sweep.dt, sweep.component = scheme, mesh, dt, before.shape[1]
    sweep.active, sweep.sensed = [axis in axes for axis in range(3)], [axis in sensed_axes for axis in range(3)]
    sweep.start, sweep.before, sweep.after = start_of(start), start_of(before), start_of(after)
    sweep.valid, sweep.ranges = regions_of(valid), Ranges(&ranges[0, 0], &ranges[1, 0])
    sweep.limits, sweep.wanted = start_of(limits), start_of(wanted)
    sweep.limit_storage, sweep.limit_component = regions_of(limit_storage), wanted.shape[1]
    sweep.gravity, sweep.external, sweep.mass_flux = start_of(gravity), start_of(external), start_of(mass_flux)
    sweep.force_storage, sweep.force_component = regions_of(force_storage), 0 if gravity is None else gravity.shape[1]
    sweep.recorded = start_of(recorded) if probes.shape[0] else NULL
    sweep.probes, sweep.first_probe = <const Probe *> &probes[0, 0], &first_probe[0]
    sweep.recorded_component = recorded.shape[1]
    for n in range(tiles.shape[0]):
        if not fits_planes(regions_of(tiles) + n):
            raise ValueError("a tile is larger than the scratch planes")
    for n in prange(tiles.shape[0], nogil=True, schedule="dynamic", num_threads=threads):
        wanting += advect_tile(&sweep, regions_of(tiles) + n, &scratch[thread_number(), 0])
    return wanting > 0
