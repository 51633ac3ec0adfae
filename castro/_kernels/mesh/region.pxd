"""The rows of a region table (see castro/mesh/regions.py), and curvilinear metrics."""
from libc.stdint cimport int64_t


cdef enum:
    X = 0
    Y = 1
    Z = 2


cdef struct Region:
    int64_t offset      # of the first cell, within one component of the buffer
    int64_t stride[3]
    int64_t size[3]
    int64_t lo[3]       # the index of the first cell in its level
    int64_t box         # the local box that holds it


cdef inline const Region *regions_of(const int64_t[:, ::1] table) noexcept nogil:
    return <const Region *> &table[0, 0]


cdef inline int64_t row_start(const Region *region, int64_t j, int64_t k) noexcept nogil:
    return region.offset + j * region.stride[1] + k * region.stride[2]


cdef inline int64_t cell_count(const Region *region) noexcept nogil:
    return region.size[0] * region.size[1] * region.size[2]


cdef inline Region same_cells(const Region *cells, const Region *storage) noexcept nogil:
    """The cells in another layout of the same boxes, given by the table of its storage."""
    cdef Region found = storage[cells.box]
    cdef int axis
    for axis in range(3):
        found.offset += (cells.lo[axis] - found.lo[axis]) * found.stride[axis]
        found.lo[axis], found.size[axis] = cells.lo[axis], cells.size[axis]
    return found


cdef struct Radial:
    int power           # areas grow as r ** power: 0 Cartesian, 1 cylindrical, 2 spherical
    double origin       # the radius of face 0, in cell widths


cdef inline double face_area(Radial radial, double i) noexcept nogil:
    """The area of face i, up to a factor that is the same across the level."""
    cdef double r = radial.origin + i
    return 1 if radial.power == 0 else r if radial.power == 1 else r * r


cdef inline double cell_volume(Radial radial, double i) noexcept nogil:
    """The volume of cell i over its width, up to the same factor."""
    cdef double r = radial.origin + i + 0.5
    return 1 if radial.power == 0 else r if radial.power == 1 else r * r + 1.0 / 12
