"""Passes over the cells of a state: cleaning them, and finding their signals."""
from cython.parallel cimport prange
from libc.stdint cimport int64_t

from ..mesh.region cimport Region, regions_of, row_start
from ..threads cimport thread_number
from .state cimport Fluid, Span, flush_subnormals, plane_span, restore_subnormals

import numpy as np


cdef extern from "fluid/clean.h" nogil:
    ctypedef struct Cleaning:
        double per_dx[3]
        int floor_negative, swept, unfinished
        long stride[3]

    ctypedef struct Outcome:
        double signal
        long floored, failed

    void clean_cells(const Fluid *, const Cleaning *, const double *gas_constants, Span, long first, double *state,
                     const double *previous, double *added, Outcome *)
    double fastest_signal(const Fluid *, Span, const double *state, const double *per_dx, double so_far)


cdef struct Buffers:
    double *state
    const double *previous
    double *added
    long component


cdef Outcome clean_tile(const Fluid *fluid, Cleaning how, const double *gas_constants, const Region *tile,
                        const Buffers *buffers, bint covered) noexcept nogil:
    """A covered cell's E - K holds the finer cells' motion, which is no heat, and its signals limit no step."""
    cdef Outcome outcome = Outcome(signal=0, floored=False, failed=-1)
    cdef unsigned subnormals = flush_subnormals()
    cdef long k
    how.swept = how.swept and not covered
    for k in range(3):
        how.stride[k] *= tile.stride[k]
    for k in range(tile.size[2]):
        clean_cells(fluid, &how, gas_constants, plane_span(tile, buffers.component), row_start(tile, 0, k),
                    buffers.state, buffers.previous, buffers.added, &outcome)
    restore_subnormals(subnormals)
    if covered:
        outcome.signal = 0
    return outcome


def clean_state(Fluid fluid, Cleaning how, const double[::1] gas_constants, const int64_t[:, ::1] tiles,
                Py_ssize_t first_covered, arrays, int threads):
    cdef double[:, ::1] state = arrays.state, previous = arrays.previous, added = arrays.added
    cdef Buffers buffers = Buffers(&state[0, 0], &previous[0, 0], &added[0, 0], state.shape[1])
    cdef double[:, ::1] outcomes = np.empty((tiles.shape[0], sizeof(Outcome) // sizeof(double)))
    cdef Outcome *outcome = <Outcome *> &outcomes[0, 0]
    cdef Outcome total = Outcome(signal=0, floored=False, failed=-1)
    cdef Py_ssize_t n
    for n in prange(tiles.shape[0], nogil=True, schedule="dynamic", num_threads=threads):
        outcome[n] = clean_tile(&fluid, how, &gas_constants[0], regions_of(tiles) + n, &buffers, n >= first_covered)
    for n in range(tiles.shape[0]):
        total.signal, total.floored = max(total.signal, outcome[n].signal), total.floored or outcome[n].floored
        if total.failed < 0:
            total.failed = outcome[n].failed
    return total.signal, bool(total.floored), total.failed


def signal_rate(Fluid fluid, const int64_t[:, ::1] tiles, const double[:, ::1] state, const double[::1] per_dx,
                int threads):
    rates = np.zeros(threads)
    cdef double[::1] rate = rates
    cdef const Region *tile
    cdef Py_ssize_t n, k
    for n in prange(tiles.shape[0], nogil=True, schedule="dynamic", num_threads=threads):
        tile = regions_of(tiles) + n
        for k in range(tile.size[2]):
            rate[thread_number()] = fastest_signal(&fluid, plane_span(tile, state.shape[1]),
                                                   &state[0, row_start(tile, 0, k)], &per_dx[0], rate[thread_number()])
    return max(rates.tolist())
