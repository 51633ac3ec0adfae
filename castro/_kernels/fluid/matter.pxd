"""A cell of the state as an equation of state sees it."""
from libc.stdint cimport int64_t

from ..eos.model cimport Matter
from .state cimport INTERNAL, Components


cdef inline double read_cell(const Components *at, const double *species, const double *u, int64_t n,
                             Matter *m) noexcept nogil:
    """`species` has 1 / A and Z / A for each. Returns the specific energy."""
    cdef double volume = 1 / u[0], ions = 0, electrons = 0
    cdef int c
    for c in range(at.first_species, at.temperature):
        ions += species[2 * (c - at.first_species)] * u[c * n]
        electrons += species[2 * (c - at.first_species) + 1] * u[c * n]
    for c in range(at.first_auxiliary, at.first_species):
        m.auxiliaries[c - at.first_auxiliary] = u[c * n] * volume
    m.density, m.temperature, m.wants_entropy = u[0], u[at.temperature * n], False
    m.abar, m.zbar = u[0] / ions, electrons / ions
    return u[INTERNAL * n] * volume
