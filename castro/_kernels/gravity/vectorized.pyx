"""Gravity's loops over cells: its source terms, and its radial profiles."""
from cython.parallel cimport prange
from libc.math cimport sqrt
from libc.stdint cimport int64_t

from ..fluid.state cimport ENERGY, MOMENTUM
from ..mesh.region cimport Radial, Region, cell_volume, face_area, regions_of, row_start, same_cells
from ..threads cimport thread_number


cdef extern from *:
    ctypedef double *Exclusive "double *__restrict"  # tells the compiler that it may vectorise


cdef extern from "gravity/work.h" nogil:
    ctypedef struct Working:
        const double *old
        const double *old_gravity
        const double *gravity
        const double *mass_flux
        double *state
        long component, force_component
        long stride[3]
        long force_stride[3]
        int dims, radial_power
        long first_cell
        double origin, dt, energy_shift

    void add_flux_work(const Working *, long count)


include "sources.pxi"
include "radial.pxi"
