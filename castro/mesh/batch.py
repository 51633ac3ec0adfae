"""Cells of many boxes as flat arrays, which is how NumPy code sees a level without looping over boxes."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from .._kernels.mesh import copying
from ..arrays import Floats, Ints
from ..errors import CastroError
from . import boxes as box
from . import regions
from .geometry import Geometry
from .multifab import Layout, MultiFab

# Small enough that temporaries stay in cache, and large enough to hide the cost of a NumPy call.
BATCH_CELLS = 2**13


class Batch:
    """The cells of some regions, one region after another and x fastest."""

    def __init__(self, geometry: Geometry, table: Ints) -> None:
        self.geometry, self.table = geometry, table
        self.packed, self.count = regions.packed(regions.boxes_of(table))

    def indices(self, axis: int) -> Ints:
        return copying.cell_indices(self.table, axis)

    @cached_property
    def position(self) -> tuple[Floats, ...]:
        return tuple(self.geometry.centers(axis, self.indices(axis)) for axis in range(self.geometry.dims))

    @cached_property
    def volumes(self) -> Floats:
        return self.geometry.volumes(self.geometry.centers(0, self.indices(0)))

    def areas_over_volumes(self, axis: int) -> Floats:
        """[side, cell], for the faces along an axis."""
        dx, power = self.geometry.dx[axis], self.geometry.coord_sys if axis == 0 else 0
        if not power:
            return np.full((2, 1), 1 / dx)
        radii = self.position[0] + np.array([[-0.5 * dx], [0.5 * dx]])
        return radii**power / (dx * (self.position[0] ** power + (power - 1) * dx * dx / 12))

    def offsets(self, axis: int = 0, cells: Ints | int = 0) -> Ints:
        """Where each cell lies in a row of the buffer, or where its neighbour some cells along an axis does."""
        rows = np.repeat(self.table, self.table[:, regions.SIZES].prod(axis=1), axis=0)
        inside = np.column_stack([self.indices(each) for each in range(3)]) - rows[:, regions.CORNER]
        inside[:, axis] += cells
        return rows[:, regions.OFFSET] + (inside * rows[:, regions.STRIDES]).sum(axis=1)

    def describe_cell(self, number: int) -> str:
        return self.geometry.describe_cell(np.array([self.indices(axis)[number] for axis in range(3)]))

    def shifted(self, axis: int, cells: int) -> "Batch":
        """The neighbours of these cells, which must be within the ghost cells of their boxes."""
        moved = object.__new__(Batch)
        moved.geometry, moved.table, moved.packed, moved.count = (
            self.geometry,
            self.table.copy(),
            self.packed,
            self.count,
        )
        moved.table[:, regions.OFFSET] += cells * self.table[:, regions.STRIDES][:, axis]
        moved.table[:, regions.CORNER][:, axis] += cells
        return moved

    @cached_property
    def grown(self) -> "Batch":
        """These cells with one more all round each region."""
        cells = box.grow(regions.boxes_of(self.table), self.geometry.along_axes(1))
        return Batch(self.geometry, regions.within(self.table, np.arange(len(cells)), cells))

    @cached_property
    def within_grown(self) -> Ints:
        """The table of these cells among the values of `grown`."""
        return regions.within(self.grown.packed, np.arange(len(self.table)), regions.boxes_of(self.table))

    def gather(self, data: Floats, out: Floats | None = None) -> Floats:
        """These cells of each row of a buffer."""
        values = np.empty((len(data), self.count)) if out is None else out
        copying.copy(self.table, data, self.packed, values, 1)
        return values

    def within(self, layout: Layout) -> "Batch":
        """These cells in another layout of the same boxes, which may have fewer ghost cells."""
        numbers, cells = self.table[:, regions.BOX], regions.boxes_of(self.table)
        if (box.intersect(cells, layout.grown_boxes[numbers]) != cells).any():
            raise CastroError(f"this field reaches only {layout.ghosts[0]} cell beyond a box.")
        return Batch(self.geometry, layout.regions(numbers, cells))

    def gather_field(self, field: MultiFab, rows: slice) -> Floats:
        return self.within(field.layout).gather(field.data[rows])

    def scatter(self, values: Floats, data: Floats) -> None:
        copying.copy(self.packed, np.ascontiguousarray(values), self.table, data[: len(values)], 1)


def slabs(table: Ints, cells: int = BATCH_CELLS) -> Ints:
    """The regions in pieces of about `cells` or fewer. Each piece continues where the last one ended."""
    for axis in (2, 1, 0):  # cut into planes, then cut planes that are still too large into rows
        sizes = table[:, regions.SIZES]
        if not len(table) or sizes.prod(axis=1).max() <= cells:
            break
        pieces = [
            regions.chop(row[None], np.where(np.arange(3) == axis, max(cells // size[:axis].prod(), 1), size))
            if size.prod() > cells
            else row[None]
            for row, size in zip(table, sizes)
        ]
        table = np.concatenate(pieces)
    return table


def batches(geometry: Geometry, table: Ints, cells: int = BATCH_CELLS) -> Iterator[Batch]:
    """The regions of a table, in order, in batches of bounded size."""
    whole = Batch(geometry, table)
    if 0 < whole.count <= cells:
        yield whole
        return
    table = slabs(table, cells)
    counts = table[:, regions.SIZES].prod(axis=1)
    groups = (counts.cumsum() - 1) // cells
    for rows in np.split(table, np.flatnonzero(np.diff(groups)) + 1):
        if len(rows):
            yield Batch(geometry, rows)
