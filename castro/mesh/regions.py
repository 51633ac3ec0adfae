"""Tables of regions: how kernels are told where rectangles of cells lie in a buffer.

A table has one row of integers a region. Its columns match the struct in _kernels/region.pxd.
"""

import numpy as np

from ..arrays import Ints
from . import boxes as box

OFFSET, STRIDES, SIZES, CORNER, BOX = 0, slice(1, 4), slice(4, 7), slice(7, 10), 10
COLUMNS = 11


def packed(boxes: Ints, alignment: int = 1) -> tuple[Ints, int]:
    """The table of boxes stored one after another, x fastest, and the length that they take."""
    table = np.empty((len(boxes), COLUMNS), np.int64)
    sizes = table[:, SIZES] = box.sizes(boxes)
    table[:, 1], table[:, 2], table[:, 3] = 1, sizes[:, 0], sizes[:, 0] * sizes[:, 1]
    lengths = -(-table[:, 3] * sizes[:, 2] // alignment) * alignment
    ends = lengths.cumsum()
    table[:, OFFSET], table[:, CORNER], table[:, BOX] = ends - lengths, boxes[:, box.LO], np.arange(len(boxes))
    return table, int(ends[-1]) if len(ends) else 0


def within(table: Ints, rows: Ints, boxes: Ints) -> Ints:
    """The table of `boxes`, each of which lies in the region of `table` that `rows` gives."""
    parts = table[rows]
    parts[:, OFFSET] += ((boxes[:, box.LO] - parts[:, CORNER]) * parts[:, STRIDES]).sum(axis=1)
    parts[:, SIZES], parts[:, CORNER] = box.sizes(boxes), boxes[:, box.LO]
    return parts


def boxes_of(table: Ints) -> Ints:
    boxes = np.empty((len(table), 2, 3), np.int64)
    boxes[:, box.LO], boxes[:, box.HI] = table[:, CORNER], table[:, CORNER] + table[:, SIZES]
    return boxes


def chop(table: Ints, longest: Ints, unit: Ints | int = 1) -> Ints:
    pieces, rows = box.chop(boxes_of(table), longest, unit)
    return within(table, rows, pieces)
