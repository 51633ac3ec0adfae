"""The sponge, d(rho u)/dt = -f rho (u - target) / timescale, by a backward Euler step (the paper's section 5.1)."""
from cython.parallel cimport prange
from libc.math cimport M_PI, cos, sqrt
from libc.stdint cimport int64_t

from ..fluid.state cimport ENERGY, MOMENTUM
from ..mesh.region cimport Region, regions_of, row_start


cdef struct Sponge:
    double start, full                # the values of a quantity between which f ramps, as half a cosine,
    double lower_factor, upper_factor  # from the first of these to the second
    bint by_radius                    # the quantity is the radius, and rises; otherwise it is given, and falls
    double origin[3]                  # of cell 0's centre, from the problem's centre
    double dx[3]                      # zero beyond the last dimension
    double target[3]
    double timescale


cdef inline double strength_at(const Sponge *s, double value) noexcept nogil:
    cdef double sign = 1 if s.by_radius else -1, ramp
    if sign * value <= sign * s.start:
        return s.lower_factor
    ramp = 1 if sign * value >= sign * s.full else 0.5 * (1 - cos(M_PI * (s.start - value) / (s.start - s.full)))
    return s.lower_factor + (s.upper_factor - s.lower_factor) * ramp


cdef inline double radius_of(const Sponge *s, int64_t i, int64_t j, int64_t k) noexcept nogil:
    cdef double x = s.origin[0] + i * s.dx[0], y = s.origin[1] + j * s.dx[1], z = s.origin[2] + k * s.dx[2]
    return sqrt(x * x + y * y + z * z)


cdef inline double damp_cell(const Sponge *s, double *u, int64_t component, double damping) noexcept nogil:
    """Returns the change of the energy, which is that of the kinetic energy."""
    cdef double kinetic = 0, work = 0, kept = 1 / (1 + damping), relative
    cdef int axis
    for axis in range(3):
        relative = u[(MOMENTUM + axis) * component] - u[0] * s.target[axis]
        kinetic += 0.5 * relative * (relative / u[0])
        work += s.target[axis] * relative * (kept - 1)
        u[(MOMENTUM + axis) * component] = u[0] * s.target[axis] + relative * kept
    work -= kinetic * (1 - kept * kept)
    u[ENERGY * component] += work
    return work


def apply_sponge(Sponge sponge, const int64_t[:, ::1] tiles, const double[::1] quantity, double[:, ::1] new,
                 double[:, ::1] work, double dt, int threads):
    cdef const Region *tile
    cdef int64_t n, i, j, k, cell
    cdef double strength
    for n in prange(tiles.shape[0], nogil=True, schedule="dynamic", num_threads=threads):
        tile = regions_of(tiles) + n
        for k in range(tile.size[2]):
            for j in range(tile.size[1]):
                for i in range(tile.size[0]):
                    cell = row_start(tile, j, k) + i
                    if sponge.by_radius:
                        strength = strength_at(&sponge, radius_of(&sponge, tile.lo[0] + i, tile.lo[1] + j,
                                                                  tile.lo[2] + k))
                    else:
                        strength = strength_at(&sponge, quantity[cell])
                    if strength > 0 and new[0, cell] > 0:
                        work[0, cell] += damp_cell(&sponge, &new[0, cell], new.shape[1],
                                                   strength * dt / sponge.timescale)
