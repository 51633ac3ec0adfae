"""The baryons of Lattimer & Swesty's (1991) liquid-drop model, on a grid of density, temperature and Ye."""
from cython.parallel cimport prange
from libc.math cimport INFINITY, M_PI, NAN, cbrt, exp, fabs, isfinite, log, pow, sqrt

from ..threads cimport thread_number

import numpy as np

include "fermi_integrals.pxi"
include "drop_energies.pxi"
include "drop_equilibrium.pxi"
include "drop_continuation.pxi"


cdef struct Baryons:  # as in castro/eos/liquid_drop.py
    double free_energy, pressure, entropy, mu_n, mu_p
    double x_n, x_p, x_alpha, x_heavy, mass_number, charge


cdef struct Node:
    double unknowns[UNKNOWNS]
    double inner_density  # zero unless nuclei are the stable phase
    bint is_queued


cdef struct Plane:  # the grid at one Ye. Temperature runs fastest.
    double ye
    const double *densities
    const double *temperatures
    long rows, columns
    Baryons *baryons
    Node *nodes
    long *queue  # a ring of the nodes whose nuclei have yet to spread
    long done, queued


cdef Baryons describe(const Conditions *at, const Mixture *m) noexcept nogil:
    cdef const Vapour *vapour = &m.vapour
    cdef double outside = 1 - m.u, volume
    cdef Baryons b = Baryons(
        free_energy=outside * vapour.free_energy,
        pressure=vapour.pressure,
        entropy=outside * vapour.entropy,
        mu_n=vapour.nucleons.mu_n,
        mu_p=vapour.nucleons.mu_p,
        x_n=outside * vapour.w * vapour.nucleons.neutrons / at.n,
        x_p=outside * vapour.w * vapour.nucleons.protons / at.n,
        x_alpha=outside * 4 * vapour.alphas / at.n,
        x_heavy=0,
        mass_number=0,
        charge=0,
    )
    if m.has_nuclei:
        b.free_energy += m.u * m.inside.free_energy + m.size.g
        b.pressure += m.u * m.size.g_u - m.size.g
        b.entropy += m.u * m.inside.entropy - m.size.g_t
        volume = 4 * M_PI / 3 * m.size.radius ** 3
        b.x_heavy, b.mass_number, b.charge = heavy_fraction(at, m), volume * inner_density(m), volume * m.inside.protons
    # Making up the last few particles leaves F right to round-off, as its second differences in cold matter need.
    b.free_energy += b.mu_n * (at.n * (1 - at.ye) - m.neutrons) + b.mu_p * (at.n * at.ye - m.protons)
    return b


cdef inline Conditions conditions_at(const Plane *plane, long node) noexcept nogil:
    return conditions(plane.densities[node // plane.columns], plane.temperatures[node % plane.columns], plane.ye)


cdef void adopt_if_stable(Plane *plane, long node, Mixture *m) noexcept nogil:
    """Nuclei take a node if their free energy is the lowest yet, and then wait their turn to spread."""
    cdef Conditions at = conditions_at(plane, node)
    cdef Baryons found = describe(&at, m)
    cdef Node *here = plane.nodes + node
    cdef double margin = TOLERANCE * at.n if here.inner_density else 0  # the same nuclei may be found twice
    if found.x_heavy < LEAST_FRACTION or found.free_energy + margin >= plane.baryons[node].free_energy:
        return
    plane.baryons[node], here.unknowns, here.inner_density = found, m.unknowns, inner_density(m)
    if not here.is_queued:
        plane.queue[plane.queued % (plane.rows * plane.columns)] = node
        plane.queued, here.is_queued = plane.queued + 1, True


cdef inline bint are_alike(const Node *a, const Node *b) noexcept nogil:
    """Whether neighbours surely hold one branch of nuclei. There can be several near the transition."""
    return (fabs(b.inner_density / a.inner_density - 1) < 0.02
            and fabs(b.unknowns[FILLING] - a.unknowns[FILLING]) < 0.3)


cdef void spread(const Interaction *force, Plane *plane, long node, long stride, bint has_behind) noexcept nogil:
    """Offer a node's nuclei to the next, `stride` on."""
    cdef Conditions at = conditions_at(plane, node), ahead = conditions_at(plane, node + stride), behind
    cdef Node *here = plane.nodes + node
    cdef Mixture m
    cdef double reach
    cdef int i
    if here[stride].inner_density and (at.n < SEED_DENSITY or are_alike(here, here + stride)):
        return
    m.has_nuclei = True
    if has_behind and here[-stride].inner_density:  # extrapolation is nearly always close enough
        behind = conditions_at(plane, node - stride)
        reach = log(ahead.n * ahead.t / (at.n * at.t)) / log(at.n * at.t / (behind.n * behind.t))
        for i in range(UNKNOWNS):
            m.unknowns[i] = here.unknowns[i] + reach * (here.unknowns[i] - here[-stride].unknowns[i])
        if stays_on_branch(force, &ahead, &m, here.inner_density):
            adopt_if_stable(plane, node + stride, &m)
            return
    m.unknowns = here.unknowns
    update(force, &at, &m, EVERY_UNKNOWN)
    if follow(force, &at, &m, ahead.n, ahead.t):
        adopt_if_stable(plane, node + stride, &m)


cdef long nearest(const double *axis, long count, double value) noexcept nogil:
    cdef long best = 0, i
    for i in range(count):
        if fabs(log(axis[i] / value)) < fabs(log(axis[best] / value)):
            best = i
    return best


cdef void fill_plane(const Interaction *force, Plane plane) noexcept nogil:
    """Uniform matter everywhere. Then nuclei flood outwards from the node nearest the seed, while they are stable."""
    cdef long node, row, column, way
    cdef Conditions at
    cdef Mixture m
    for node in range(plane.rows * plane.columns):
        at, plane.nodes[node].inner_density, plane.nodes[node].is_queued = conditions_at(&plane, node), 0, False
        if find_uniform(force, &at, &m):
            plane.baryons[node] = describe(&at, &m)

    node = (nearest(plane.densities, plane.rows, SEED_DENSITY) * plane.columns
            + nearest(plane.temperatures, plane.columns, SEED_TEMPERATURE))
    at = conditions_at(&plane, node)
    if find_nuclei(force, &at, &m):
        adopt_if_stable(&plane, node, &m)
    while plane.done < plane.queued:
        node = plane.queue[plane.done % (plane.rows * plane.columns)]
        plane.done, plane.nodes[node].is_queued = plane.done + 1, False
        row, column = node // plane.columns, node % plane.columns
        for way in range(-1, 2, 2):
            if 0 <= column + way < plane.columns:
                spread(force, &plane, node, way, 0 <= column - way < plane.columns)
            if 0 <= row + way < plane.rows:
                spread(force, &plane, node, way * plane.columns, 0 <= row - way < plane.rows)


cdef class LiquidDrop:
    cdef Interaction force
    cdef const double[:, ::1] integrals

    def __init__(self, double incompressibility, double alpha_binding, const double[::1] etas, integrals):
        cdef long last = etas.shape[0] - 1
        self.integrals = integrals
        fermi = FermiTable(&self.integrals[0, 0], etas[0], etas[last - 1], (etas[last] - etas[0]) / last)
        self.force = interaction_of(incompressibility, alpha_binding, fermi)

    def solve(self, const double[::1] densities, const double[::1] temperatures, const double[::1] ye, int threads):
        cdef long rows = densities.shape[0], columns = temperatures.shape[0], k
        result = np.full((ye.shape[0], rows, columns, sizeof(Baryons) // sizeof(double)), np.nan)
        cdef double[:, :, :, ::1] baryons = result
        cdef double[:, ::1] nodes = np.empty((threads, rows * columns * sizeof(Node) // sizeof(double)))
        cdef long[:, ::1] queues = np.empty((threads, rows * columns), "l")
        for k in prange(ye.shape[0], nogil=True, schedule="dynamic", num_threads=threads):
            fill_plane(&self.force, Plane(ye[k], &densities[0], &temperatures[0], rows, columns,
                                          <Baryons *> &baryons[k, 0, 0, 0], <Node *> &nodes[thread_number(), 0],
                                          &queues[thread_number(), 0], 0, 0))
        return result
