"""Building tables of regions. A regrid builds hundreds of short ones, where NumPy's calls would be all the cost."""
from libc.stdint cimport int64_t

from .region cimport Region, cell_count, regions_of

import numpy as np


cdef inline void set_cells(Region *region, const int64_t[:, :, :] boxes, Py_ssize_t n) noexcept:
    for axis in range(3):
        region.lo[axis], region.size[axis] = boxes[n, 0, axis], boxes[n, 1, axis] - boxes[n, 0, axis]


cdef inline new_table(Py_ssize_t rows):
    return np.empty((rows, sizeof(Region) // sizeof(int64_t)), np.int64)


def packed(const int64_t[:, :, :] boxes, int64_t alignment=1):
    table = new_table(boxes.shape[0])
    cdef Region *region = <Region *> regions_of(table)
    cdef int64_t n, length = 0
    for n in range(boxes.shape[0]):
        set_cells(region, boxes, n)
        region.offset, region.box = length, n
        region.stride[0], region.stride[1], region.stride[2] = 1, region.size[0], region.size[0] * region.size[1]
        length += (cell_count(region) + alignment - 1) // alignment * alignment
        region += 1
    return table, length


def within(const int64_t[:, ::1] table, const int64_t[:] rows, const int64_t[:, :, :] boxes):
    parts = new_table(boxes.shape[0])
    cdef Region *part = <Region *> regions_of(parts)
    cdef Py_ssize_t n
    if rows.shape[0] != boxes.shape[0]:
        raise ValueError("each box needs a row")
    for n in range(boxes.shape[0]):
        if not 0 <= rows[n] < table.shape[0]:
            raise IndexError("the table has no such row")
        part[n] = regions_of(table)[rows[n]]
        for axis in range(3):
            part[n].offset += (boxes[n, 0, axis] - part[n].lo[axis]) * part[n].stride[axis]
        set_cells(part + n, boxes, n)
    return parts


def boxes_of(const int64_t[:, ::1] table):
    boxes = np.empty((table.shape[0], 2, 3), np.int64)
    cdef int64_t[:, :, ::1] corners = boxes
    cdef const Region *region = regions_of(table)
    cdef Py_ssize_t n
    for n in range(table.shape[0]):
        for axis in range(3):
            corners[n, 0, axis], corners[n, 1, axis] = region[n].lo[axis], region[n].lo[axis] + region[n].size[axis]
    return boxes
