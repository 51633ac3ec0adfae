"""From tagged cells to boxes: coarsening of the tags, and Berger & Rigoutsos (1991) clustering."""
from libc.math cimport fabs
from libc.stdint cimport int64_t, uint8_t
from libc.stdlib cimport llabs
from libc.string cimport memset

from ..mesh.boxlist cimport Box, BoxList, floor_divide
from ..mesh.region cimport Region, regions_of, row_start

import numpy as np


cdef void mark_blocks(const Region *region, const uint8_t *tags, const int64_t *block, const int64_t *buffer,
                      const int64_t *skipped, uint8_t[:, :, ::1] marks) noexcept:
    """The first block of `marks` starts `skipped` cells below the region."""
    cdef int64_t i, j, k, first, b, c
    cdef const uint8_t *row
    for k in range(region.size[2]):
        for j in range(region.size[1]):
            row, i = tags + row_start(region, j, k), 0
            while i < region.size[0]:
                first = i
                while i < region.size[0] and row[i]:
                    i += 1
                if i > first:
                    first = (first + skipped[0] - buffer[0]) // block[0]
                    for c in range((k + skipped[2] - buffer[2]) // block[2],
                                   (k + skipped[2] + buffer[2]) // block[2] + 1):
                        for b in range((j + skipped[1] - buffer[1]) // block[1],
                                       (j + skipped[1] + buffer[1]) // block[1] + 1):
                            memset(&marks[c, b, first], 1, (i - 1 + skipped[0] + buffer[0]) // block[0] + 1 - first)
                i += 1


def tagged_blocks(const int64_t[:, ::1] table, const uint8_t[::1] tags, const int64_t[::1] block,
                  const int64_t[::1] buffer):
    cdef BoxList found = BoxList()
    cdef const Region *region
    cdef int64_t first[3]
    cdef int64_t skipped[3]
    cdef int64_t most[3]
    cdef int64_t n, i, j, k
    cdef Box unit
    for axis in range(3):
        most[axis] = 0
        for n in range(table.shape[0]):
            most[axis] = max(most[axis], (regions_of(table)[n].size[axis] + 2 * buffer[axis] - 2) // block[axis] + 2)
    cdef uint8_t[:, :, ::1] marks = np.zeros((most[2], most[1], most[0]), np.uint8)
    for n in range(table.shape[0]):
        region = regions_of(table) + n
        for axis in range(3):
            first[axis] = floor_divide(region.lo[axis] - buffer[axis], block[axis])
            skipped[axis] = region.lo[axis] - first[axis] * block[axis]
            most[axis] = (skipped[axis] + region.size[axis] + buffer[axis] - 1) // block[axis] + 1
        mark_blocks(region, &tags[0], &block[0], &buffer[0], skipped, marks)
        for k in range(most[2]):
            for j in range(most[1]):
                for i in range(most[0]):
                    if marks[k, j, i]:
                        marks[k, j, i] = 0
                        unit.lo[0], unit.lo[1], unit.lo[2] = first[0] + i, first[1] + j, first[2] + k
                        unit.hi[0], unit.hi[1], unit.hi[2] = unit.lo[0] + 1, unit.lo[1] + 1, unit.lo[2] + 1
                        found.append(unit, 0, 0)
    return found.boxes()


cdef struct Cut:
    int rank          # a gap beats an inflection, which beats a bisection
    int64_t strength
    int64_t balance   # the length of the shorter part
    int axis
    int64_t position


cdef inline void keep_better(Cut *best, Cut cut) noexcept:
    if cut.rank != best.rank:
        if cut.rank > best.rank:
            best[0] = cut
    elif cut.strength > best.strength or (cut.strength == best.strength and cut.balance > best.balance):
        best[0] = cut


cdef Cut choose_cut(const int64_t[:, ::1] points, Box box, int64_t[::1] signature) noexcept:
    cdef Cut best = Cut(-1, 0, 0, 0, 0)
    cdef int64_t n, length, before, after, balance
    cdef int axis
    for axis in range(3):
        length = box.hi[axis] - box.lo[axis]
        signature[:length] = 0
        for n in range(points.shape[0]):
            signature[points[n, axis] - box.lo[axis]] += 1
        for n in range(1, length):  # the cut lies between planes n - 1 and n
            balance = min(n, length - n)
            keep_better(&best, Cut(2 if signature[n] == 0 else 0, 0, balance, axis, box.lo[axis] + n))
            if 2 <= n < length - 1:
                before = signature[n - 2] - 2 * signature[n - 1] + signature[n]
                after = signature[n - 1] - 2 * signature[n] + signature[n + 1]
                if before * after < 0:
                    keep_better(&best, Cut(1, llabs(after - before), balance, axis, box.lo[axis] + n))
    return best


cdef list drop_repeats(int64_t[:, ::1] points, int64_t side):
    """Move the distinct points to the front. Returns the start and stop of each chunk's, the last chunk first."""
    cdef int64_t n, start = 0, kept = 0
    cdef bint same_point, same_chunk
    chunks = []
    for n in range(points.shape[0]):
        same_point = same_chunk = kept > 0
        if kept:
            for axis in range(3):
                same_point &= points[n, axis] == points[kept - 1, axis]
                same_chunk &= points[n, axis] // side == points[kept - 1, axis] // side
        if kept and not same_chunk:
            chunks.append((start, kept))
            start = kept
        for axis in range(3):
            points[kept, axis] = points[n, axis]
        kept += not same_point
    return [(start, kept), *reversed(chunks)] if kept else []


def cluster(int64_t[:, ::1] points, int64_t side, double efficiency):
    cdef BoxList found = BoxList()
    cdef int64_t[::1] signature = np.empty(0, np.int64)
    cdef int64_t start, stop, middle, n
    cdef double volume
    cdef Box box
    cdef Cut cut
    pending = drop_repeats(points, side)
    while pending:
        start, stop = pending.pop()
        volume = 1
        for axis in range(3):
            box.lo[axis], box.hi[axis] = points[start, axis], points[start, axis] + 1
            for n in range(start, stop):
                box.lo[axis], box.hi[axis] = min(box.lo[axis], points[n, axis]), max(box.hi[axis], points[n, axis] + 1)
            volume *= box.hi[axis] - box.lo[axis]
            if signature.shape[0] < box.hi[axis] - box.lo[axis]:
                signature = np.empty(box.hi[axis] - box.lo[axis], np.int64)
        if stop - start >= efficiency * volume:
            found.append(box, 0, 0)
            continue
        cut, middle = choose_cut(points[start:stop], box, signature), start
        for n in range(start, stop):
            if points[n, cut.axis] < cut.position:
                for axis in range(3):
                    points[n, axis], points[middle, axis] = points[middle, axis], points[n, axis]
                middle += 1
        pending += [(middle, stop), (start, middle)]
    return found.boxes()


def differences(const int64_t[:, ::1] cells, const double[::1] values, int dims, bint summed, double[::1] out):
    cdef const Region *region
    cdef const double *q
    cdef double *row = &out[0]
    cdef int64_t n, i, j, k, step
    cdef int axis
    for n in range(cells.shape[0]):
        region = regions_of(cells) + n
        for k in range(region.size[2]):
            for j in range(region.size[1]):
                q = &values[row_start(region, j, k)]
                for i in range(region.size[0]):
                    row[i] = 0
                for axis in range(dims):
                    step = region.stride[axis]
                    if summed:
                        for i in range(region.size[0]):
                            row[i] += (q[i - step] - q[i]) + (q[i + step] - q[i])
                    else:
                        for i in range(region.size[0]):
                            row[i] = max(row[i], max(fabs(q[i - step] - q[i]), fabs(q[i + step] - q[i])))
                row += region.size[0]
