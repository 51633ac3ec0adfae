"""Burning at fixed density: whole levels with a compiled network and EOS, or zones whose rates NumPy supplies."""
from cython.parallel cimport prange
from libc.math cimport INFINITY, NAN, fabs, isfinite, sqrt
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from ..eos.model cimport DENSITY_ENERGY, DENSITY_TEMPERATURE, OUT_OF_RANGE, SOLVED, Matter, Model, Status, solve_many
from ..fluid.state cimport ENERGY, INTERNAL, Components, flush_subnormals, mark_for_eos, restore_subnormals
from ..mesh.region cimport Region, cell_count, regions_of, row_start
from ..networks.interface cimport Rates, Sample
from ..threads cimport thread_number

import numpy as np

include "rosenbrock.pxi"
include "burn_cells.pxi"


cdef class Integrator:
    cdef Nuclei nuclei
    cdef const double[:, ::1] species

    def __init__(self, species, double gas_constant, Accuracy accuracy):
        self.species = species
        self.nuclei = Nuclei(species.shape[1], &self.species[0, 0], &self.species[1, 0], &self.species[2, 0],
                             np.ptp(species[2]) == 0, gas_constant, accuracy)

    def begin_zones(self, double[:, ::1] workspaces, const double[:, :] start, const double[:, :] rates,
                    const double[::1] temperature, double duration, int64_t[::1] progress, double[:, :] trial):
        cdef Py_ssize_t zone, i
        for zone in range(workspaces.shape[0]):
            b = burn_in(&workspaces[zone, 0], self.nuclei.n)
            for i in range(self.nuclei.n):
                b.start[i], b.rates[i] = start[i, zone], rates[i, zone]
            progress[zone] = begin(&self.nuclei, &b, temperature[zone], duration)
            for i in range(self.nuclei.n):
                trial[i, zone] = b.change[i]

    def resume_zones(self, double[:, ::1] workspaces, const int64_t[::1] zones, const double[:, :] rates,
                     const double[:, :, :] jacobians, const double[::1] heat, int64_t[::1] progress,
                     double[:, :] trial):
        cdef Py_ssize_t n = self.nuclei.n, starting = 0, number, zone, i
        for number in range(zones.shape[0]):
            zone = zones[number]
            b = burn_in(&workspaces[zone, 0], n)
            if progress[zone] == WANTS_JACOBIAN:
                for i in range(n * n):
                    b.matrix[i] = jacobians[i // n, i % n, starting]
                b.clock.heat, starting = heat[number], starting + 1
            for i in range(n):
                b.rates[i] = rates[i, number]
            progress[zone] = resume(&self.nuclei, &b)
            for i in range(n):
                trial[i, zone] = b.trial[i]


def burn_tiles(Integrator integrator, Rates network, Model eos, Burning how, const int64_t[:, ::1] tiles,
               double[:, ::1] state, double[::1] spared, double[::1] released, int threads):
    outcomes = np.zeros(tiles.shape[0], np.int64)
    cdef int64_t[::1] outcome = outcomes
    cdef int64_t workspaces = SLOTS * workspace_size(integrator.nuclei.n)
    cdef double[:, ::1] scratch = np.empty((threads, workspaces + network.scratch_size))
    cdef BurnContext context = BurnContext(nuclei=&integrator.nuclei, how=&how, state=&state[0, 0],
                                           stride=state.shape[1], spared=NULL, released=&released[0], scratch=NULL)
    if spared is not None:
        context.spared = &spared[0]
    cdef Py_ssize_t n
    cdef unsigned subnormals
    for n in range(tiles.shape[0]):
        if cell_count(regions_of(tiles) + n) > MAX_TILE_CELLS:
            raise ValueError("a tile is too large to burn")
    for n in prange(tiles.shape[0], nogil=True, schedule="dynamic", num_threads=threads):
        subnormals = flush_subnormals()
        outcome[n] = burn_tile(context, network, eos, regions_of(tiles) + n, &scratch[thread_number(), 0])
        restore_subnormals(subnormals)
    return outcomes
