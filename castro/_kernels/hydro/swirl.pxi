# The centrifugal force of swirl in curved coordinates.


cdef inline void turn_cell(const double *old, double *new, int64_t component, int first_swirl,
                           double turn) noexcept nogil:
    """d(m_r)/dt = m w / r for each angular momentum m, by the trapezoidal rule. The fluxes have already advanced m."""
    cdef double outward = 0
    cdef int64_t swirl
    cdef int axis
    for axis in range(first_swirl, 3):
        swirl = (MOMENTUM + axis) * component
        outward += old[swirl] * (old[swirl] / old[0]) + new[swirl] * (new[swirl] / new[0])
    new[MOMENTUM * component] += 0.5 * turn * outward


def add_swirl_forces(const int64_t[:, ::1] tiles, const double[:, ::1] old, double[:, ::1] new, double dt,
                     int threads, *, Radial radial, double dr):
    cdef const Region *tile
    cdef int64_t n, i, j, cell
    cdef double per_radius
    for n in prange(tiles.shape[0], nogil=True, schedule="dynamic", num_threads=threads):
        tile = regions_of(tiles) + n
        for j in range(tile.size[1]):
            for i in range(tile.size[0]):
                cell = row_start(tile, j, 0) + i
                per_radius = ((face_area(radial, tile.lo[0] + i + 1) - face_area(radial, tile.lo[0] + i))
                              / (radial.power * cell_volume(radial, tile.lo[0] + i) * dr))
                turn_cell(&old[0, cell], &new[0, cell], new.shape[1], 3 - radial.power, dt * per_radius)
