"""Tables of regions: how kernels are told where rectangles of cells lie in a buffer.

A table has one row of integers a region. Its columns match the struct in _kernels/region.pxd.
"""

from .._kernels.mesh.regions import boxes_of as boxes_of
from .._kernels.mesh.regions import packed as packed
from .._kernels.mesh.regions import within as within
from ..arrays import Ints
from . import boxes as box

OFFSET, STRIDES, SIZES, CORNER, BOX = 0, slice(1, 4), slice(4, 7), slice(7, 10), 10
COLUMNS = 11


def chop(table: Ints, longest: Ints, unit: Ints | int = 1) -> Ints:
    pieces, rows = box.chop(boxes_of(table), longest, unit)
    return within(table, rows, pieces)
