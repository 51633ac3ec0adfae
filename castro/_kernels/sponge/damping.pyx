"""The sponge, d(rho u)/dt = -f(rho) rho u / timescale, by a backward Euler step (the paper's section 5.1, step 2)."""
from cython.parallel cimport prange
from libc.math cimport M_PI, cos
from libc.stdint cimport int64_t

from ..fluid.state cimport ENERGY, MOMENTUM
from ..mesh.region cimport Region, regions_of, row_start


cdef struct Sponge:
    double lower, upper  # densities: f is 1 below the first and 0 above the second, with half a cosine between
    double timescale


cdef inline double damp_cell(double *u, int64_t component, double damping) noexcept nogil:
    cdef double kinetic = 0, kept = 1 / (1 + damping)
    cdef int c
    for c in range(MOMENTUM, MOMENTUM + 3):
        kinetic += 0.5 * u[c * component] * (u[c * component] / u[0])
        u[c * component] *= kept
    u[ENERGY * component] -= kinetic * (1 - kept * kept)
    return -kinetic * (1 - kept * kept)


def apply_sponge(Sponge sponge, const int64_t[:, ::1] tiles, double[:, ::1] new, double[:, ::1] work, double dt,
                 int threads):
    cdef const Region *tile
    cdef int64_t n, j, k, cell
    cdef double rho, strength, lower = sponge.lower, upper = sponge.upper
    for n in prange(tiles.shape[0], nogil=True, schedule="dynamic", num_threads=threads):
        tile = regions_of(tiles) + n
        for k in range(tile.size[2]):
            for j in range(tile.size[1]):
                for cell in range(row_start(tile, j, k), row_start(tile, j, k) + tile.size[0]):
                    rho = new[0, cell]
                    if 0 < rho < upper:
                        strength = 1 if rho <= lower else 0.5 * (1 - cos(M_PI * (upper - rho) / (upper - lower)))
                        work[0, cell] += damp_cell(&new[0, cell], new.shape[1], strength * dt / sponge.timescale)
