# Radial profiles about a centre: binning cells into one, and spreading one over cells.


cdef enum:
    CHUNK = 64  # cells whose radii are computed in one vector loop


cdef double AT_THE_CENTRE = 1e-6  # in nodes; a cell this near the point mass feels no pull


cdef struct Offsets:
    double origin[3]  # the position of face 0, relative to the centre
    double dx[3]      # zero, with the origin, along an axis that does not count


cdef inline void find_radii(const Offsets *frame, double first, double across, int count, double per_bin,
                            double *radii) noexcept nogil:
    cdef double x, origin = frame.origin[0], dx = frame.dx[0]
    cdef int i
    for i in range(count):
        x = origin + (first + i) * dx
        radii[i] = per_bin * sqrt(x * x + across)


cdef struct Binning:
    Offsets frame
    Radial radial
    int samples[3]
    double per_bin, first_bin
    double mass_scale, volume_scale  # make each at most about 2^30


cdef void bin_row(const Binning *how, const double *density, double first, int64_t count, double across, double width,
                  int64_t *sums) noexcept nogil:
    """Bins hold integers, so that the order of the cells does not matter: 60 bits of mass and 30 of volume.

    In curved coordinates, bin n has (n + 1)^power as its unit of volume, so the centre keeps as many bits as the rim.
    """
    cdef double radii[CHUNK]
    cdef int64_t place[CHUNK]
    cdef int64_t whole[CHUNK]
    cdef int64_t fraction[CHUNK]
    cdef int64_t volumes[CHUNK]
    cdef double mass_scale = how.mass_scale, volume_scale = how.volume_scale, first_bin = how.first_bin
    cdef double volume, mass, rim
    cdef Radial sample = Radial(how.radial.power, how.radial.origin / width)
    cdef int64_t chunk, start
    cdef int i, size
    for chunk in range((count + CHUNK - 1) // CHUNK):
        start = chunk * CHUNK
        size = min(<int64_t> CHUNK, count - start)
        find_radii(&how.frame, first + start, across, size, how.per_bin, radii)
        for i in range(size):
            volume = 1
            if sample.power:
                rim = <int> (radii[i] - first_bin) + first_bin + 1
                volume = cell_volume(sample, (first + start + i) / width - 0.5) / (
                    rim * rim if sample.power == 2 else rim)
            mass = mass_scale * volume * density[start + i]
            place[i], whole[i] = 3 * <int> (radii[i] - first_bin), <int> mass
            fraction[i], volumes[i] = <int> ((mass - <int> mass) * (1 << 30)), <int> (volume_scale * volume)
        for i in range(size):
            sums[place[i]] += whole[i]
            sums[place[i] + 1] += fraction[i]
            sums[place[i] + 2] += volumes[i]


cdef void bin_tile(const Binning *how, const Region *tile, const double *density, int64_t *sums) noexcept nogil:
    cdef const Offsets *frame = &how.frame
    cdef int64_t a, j, k
    cdef int nx = how.samples[0], ny = how.samples[1], nz = how.samples[2]
    cdef double y, z
    for k in range(tile.size[2] * nz):
        for j in range(tile.size[1] * ny):
            y = frame.origin[1] + (tile.lo[1] * ny + j + 0.5) / ny * frame.dx[1]
            z = frame.origin[2] + (tile.lo[2] * nz + k + 0.5) / nz * frame.dx[2]
            for a in range(nx):  # a multiple of 2^-16, so that adding a cell's index never rounds
                bin_row(how, density + row_start(tile, j // ny, k // nz),
                        tile.lo[0] + <int64_t> (65536 * (a + 0.5) / nx) / 65536.0, tile.size[0],
                        y * y + z * z, 1.0 / nx, sums)


def bin_mass(const int64_t[:, ::1] tiles, const double[:, ::1] density, Binning how, int64_t[:, :, ::1] sums):
    cdef Py_ssize_t n
    cdef int threads = sums.shape[0]
    for n in prange(tiles.shape[0], nogil=True, schedule="dynamic", num_threads=threads):
        bin_tile(&how, regions_of(tiles) + n, &density[0, 0], &sums[thread_number(), 0, 0])


cdef struct Spreading:
    Offsets frame
    double per_node, first_node
    double point_mass  # times G
    bint add


cdef void pull_row(const Spreading *how, const double *table, double first, int64_t count, double y, double z,
                   Exclusive out, int64_t component, int dims) noexcept nogil:
    cdef double radii[CHUNK]
    cdef double pull[CHUNK]
    cdef double place, r, origin = how.frame.origin[0], dx = how.frame.dx[0], first_node = how.first_node
    cdef int64_t chunk, start
    cdef int i, size, axis, node
    cdef bint add = how.add
    for chunk in range((count + CHUNK - 1) // CHUNK):
        start = chunk * CHUNK
        size = min(<int64_t> CHUNK, count - start)
        find_radii(&how.frame, first + start, y * y + z * z, size, how.per_node, radii)
        for i in range(size):
            place = radii[i] - first_node
            node = <int> place
            pull[i] = table[node] + (place - node) * (table[node + 1] - table[node]) if table else 0
        if how.point_mass:
            for i in range(size):
                r = radii[i] / how.per_node
                pull[i] -= how.point_mass / (r * r * r) if radii[i] > AT_THE_CENTRE else 0
        for i in range(size):
            out[start + i] = (out[start + i] if add else 0) + pull[i] * (origin + (first + start + i) * dx)
        for axis in range(1, dims):
            place = y if axis == 1 else z
            for i in range(size):
                out[axis * component + start + i] = (out[axis * component + start + i] if add else 0) + pull[i] * place


def spread_pull(const int64_t[:, ::1] tiles, const double[::1] table, Spreading how, double[:, ::1] gravity, int dims,
                int threads):
    cdef const Region *tile
    cdef const double *nodes = NULL
    cdef int64_t n, j, k
    if table is not None:
        nodes = &table[0]
    for n in prange(tiles.shape[0], nogil=True, schedule="dynamic", num_threads=threads):
        tile = regions_of(tiles) + n
        for k in range(tile.size[2]):
            for j in range(tile.size[1]):
                pull_row(&how, nodes, tile.lo[0] + 0.5, tile.size[0],
                         how.frame.origin[1] + (tile.lo[1] + j + 0.5) * how.frame.dx[1],
                         how.frame.origin[2] + (tile.lo[2] + k + 0.5) * how.frame.dx[2],
                         &gravity[0, row_start(tile, j, k)], gravity.shape[1], dims)
