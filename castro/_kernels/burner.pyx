"""Burning at fixed density: whole levels with a compiled network and EOS, or zones whose rates NumPy supplies."""
from cython.parallel cimport prange
from libc.math cimport INFINITY, NAN, fabs, isfinite, sqrt
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from .eos cimport DENSITY_ENERGY, DENSITY_TEMPERATURE, OUT_OF_RANGE, SOLVED, Matter, Model, Status, solve_many
from .region cimport Region, cell_count, regions_of, row_start
from .threads cimport thread_number

import numpy as np


cdef extern from "rows/planes.h" nogil:
    enum:
        ENERGY
        INTERNAL

    unsigned flush_subnormals()
    void restore_subnormals(unsigned previous)


include "rosenbrock.pxi"
include "burn_cells.pxi"


cdef class Rates:
    cdef void evaluate(self, const Sample *samples, int64_t count, double *scratch) noexcept nogil:
        pass

    def evaluate_arrays(self, const double[::1] density, const double[::1] temperature, const double[:, ::1] x,
                        double[:, ::1] dx_dt, double[:, :, ::1] jacobians=None):
        cdef double[::1] scratch = np.empty(self.scratch_size)
        cdef Sample samples[SLOTS]
        cdef Py_ssize_t first, n
        for first in range(0, x.shape[0], SLOTS):
            for n in range(first, min(first + SLOTS, x.shape[0])):
                samples[n - first] = Sample(density[n], temperature[n], &x[n, 0], &dx_dt[n, 0], NULL)
                if jacobians is not None:
                    samples[n - first].jacobian = &jacobians[n, 0, 0]
            self.evaluate(samples, min(x.shape[0] - first, SLOTS), &scratch[0])


cdef class Integrator:
    cdef Mixture mix
    cdef const double[:, ::1] species

    def __init__(self, species, double gas_constant, Accuracy accuracy):
        self.species = species
        self.mix = Mixture(species.shape[1], &self.species[0, 0], &self.species[1, 0], &self.species[2, 0],
                           np.ptp(species[2]) == 0, gas_constant, accuracy)

    def begin_zones(self, double[:, ::1] workspaces, const double[:, :] start, const double[:, :] rates,
                    const double[::1] temperature, double duration, int64_t[::1] progress, double[:, :] trial):
        cdef Py_ssize_t zone, i
        for zone in range(workspaces.shape[0]):
            b = burn_in(&workspaces[zone, 0], self.mix.n)
            for i in range(self.mix.n):
                b.start[i], b.rates[i] = start[i, zone], rates[i, zone]
            progress[zone] = begin(&self.mix, &b, temperature[zone], duration)
            for i in range(self.mix.n):
                trial[i, zone] = b.change[i]

    def resume_zones(self, double[:, ::1] workspaces, const int64_t[::1] zones, const double[:, :] rates,
                     const double[:, :, :] jacobians, const double[::1] heat, int64_t[::1] progress,
                     double[:, :] trial):
        cdef Py_ssize_t n = self.mix.n, starting = 0, number, zone, i
        for number in range(zones.shape[0]):
            zone = zones[number]
            b = burn_in(&workspaces[zone, 0], n)
            if progress[zone] == WANTS_JACOBIAN:
                for i in range(n * n):
                    b.matrix[i] = jacobians[i // n, i % n, starting]
                b.clock.heat, starting = heat[number], starting + 1
            for i in range(n):
                b.rates[i] = rates[i, number]
            progress[zone] = resume(&self.mix, &b)
            for i in range(n):
                trial[i, zone] = b.trial[i]


def burn_tiles(Integrator integrator, Rates network, Model eos, Burning how, const int64_t[:, ::1] tiles,
               double[:, ::1] state, double[::1] spared, double[::1] released, int threads):
    outcomes = np.zeros(tiles.shape[0], np.int64)
    cdef int64_t[::1] outcome = outcomes
    cdef double[:, ::1] scratch = np.empty((threads, SLOTS * workspace_size(integrator.mix.n) + network.scratch_size))
    cdef Furnace furnace = Furnace(&integrator.mix, &how, &state[0, 0], state.shape[1], NULL, &released[0], NULL)
    if spared is not None:
        furnace.spared = &spared[0]
    cdef Py_ssize_t n
    cdef unsigned subnormals
    for n in range(tiles.shape[0]):
        if cell_count(regions_of(tiles) + n) > MAX_TILE_CELLS:
            raise ValueError("a tile is too large to burn")
    for n in prange(tiles.shape[0], nogil=True, schedule="dynamic", num_threads=threads):
        subnormals = flush_subnormals()
        outcome[n] = burn_tile(furnace, network, eos, regions_of(tiles) + n, &scratch[thread_number(), 0])
        restore_subnormals(subnormals)
    return outcomes
