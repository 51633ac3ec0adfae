"""A network of tables, as the Rates that the burner calls."""
from libc.stdint cimport int64_t

from .interface cimport Rates, Sample

import numpy as np


cdef extern from "networks/network.h" nogil:
    enum:
        LANES

    ctypedef struct Zone:
        pass

    ctypedef struct Sparse:
        const void *first
        const void *column
        const void *value

    ctypedef struct Network:
        long n_species, n_pairs, n_partitions, n_nodes, n_rates, n_reactions, n_links
        int carbon_fusion
        double coldest, hottest
        const void *nuclei
        const void *pairs
        const void *nodes
        const void *partitions
        const void *first_set
        const void *sets
        const void *balance
        Sparse factors
        const void *reactions
        const void *prefactors
        Sparse links

    long network_scratch(const Network *)
    void evaluate_network(const Network *, const Zone *zones, int lanes, double *scratch)


cdef class Reactions(Rates):
    cdef Network network
    cdef dict tables  # that `network` points into

    def __init__(self, tables, bint carbon_fusion):
        self.tables = {name: np.ascontiguousarray(table) for name, table in tables.items()}
        cdef Network *net = &self.network
        net.n_species, net.n_pairs, net.carbon_fusion = len(tables["nuclei"]), len(tables["pairs"]), carbon_fusion
        net.n_nodes, net.n_partitions = tables["partitions"].shape
        net.n_rates, net.n_reactions = len(tables["first_set"]) - 1, len(tables["reactions"])
        net.n_links = len(tables["first_link"]) - 1
        net.nuclei, net.pairs, net.nodes = self.table("nuclei"), self.table("pairs"), self.table("nodes")
        net.partitions, net.first_set, net.sets = self.table("partitions"), self.table("first_set"), self.table("sets")
        net.reactions, net.prefactors = self.table("reactions"), self.table("prefactors")
        net.coldest, net.hottest = tables["range"]
        net.balance = self.table("balance")
        net.factors, net.links = self.sparse("factor"), self.sparse("link")
        self.scratch_size = network_scratch(net)

    cdef void *table(self, name) except? NULL:
        return <void *> <size_t> self.tables[name].ctypes.data

    cdef Sparse sparse(self, name):
        return Sparse(self.table(f"first_{name}"), self.table(f"{name}_columns"), self.table(f"{name}_values"))

    cdef void evaluate(self, const Sample *samples, int64_t count, double *scratch) noexcept nogil:
        cdef int64_t first = 0
        while first < count:
            evaluate_network(&self.network, <const Zone *> (samples + first), min(count - first, LANES), scratch)
            first += LANES
