"""The state of a run at one time, as NumPy arrays. Nothing is read or computed until it is asked for."""

import math
import os
from collections.abc import Iterator, Sequence
from typing import Any, Protocol

import numpy as np

from ..arrays import Floats, Ints
from ..errors import CastroError, suggestion
from ..mesh import boxes as box
from ..mesh.geometry import Geometry
from ..mesh.grids import Grids
from ..mesh.memory import memory_for_rank
from . import display, figures
from .dataset import Dataset
from .outline import Outline
from .to_yt import as_dataset


class LevelData(Protocol):
    grids: Grids

    def read(self, field: str, grid: int) -> Floats:
        """One field of one grid, indexed [i, j, k]."""


class Snapshot:
    """Arrays are indexed [i, j, k], with as many axes as the run has dimensions."""

    def __init__(self, outline: Outline, levels: Sequence[LevelData]) -> None:
        self._outline, self._levels = outline, levels
        self.time, self.step, self.fields = outline.time, outline.steps[0], list(outline.fields)
        self.finest_level = len(levels) - 1
        self.dims, self.coordinates = outline.geometry.dims, outline.geometry.coordinates
        self.lo, self.hi = outline.geometry.lo, outline.geometry.hi

    def __repr__(self) -> str:
        return f"<Snapshot of step {self.step}: t = {self.time:g}, {self.dims}D, {len(self._levels)} levels>"

    def _repr_html_(self) -> str:
        return display.as_html("Snapshot", self._outline, [level.grids for level in self._levels], {})

    def plot(self, field: str = "density", *, log: bool = False, boxes: bool = False, axes: Any = None) -> Any:
        """Draw a line, or the plane through the middle of z, on matplotlib's axes. Returns them."""
        return figures.draw_field(self, field, log, boxes, axes)

    def to_yt(self, fields: Sequence[str] | None = None) -> Any:
        """A dataset of yt that holds a copy of some fields; by default, all."""
        return as_dataset(self, [fields] if isinstance(fields, str) else list(fields or self.fields))

    def _geometry(self, level: int) -> Geometry:
        if not 0 <= level <= self.finest_level:
            raise CastroError(f"there is no level {level}; the finest is {self.finest_level}.")
        return self._outline.geometries[level]

    def _read(self, field: str, level: int, grid: int) -> Floats:
        if field not in self.fields:
            hint = suggestion(field, self.fields) or f" The fields are {', '.join(self.fields)}."
            raise CastroError(f"there is no field {field!r}.{hint}")
        return self._levels[level].read(field, grid)

    def _trimmed(self, values: Floats) -> Floats:
        return values.reshape(values.shape[: self.dims])

    def boxes(self, level: int) -> Ints:
        """An array [box, corner, axis] of each box's first cell and one past its last."""
        self._geometry(level)
        return self._levels[level].grids.boxes[:, :, : self.dims].copy()

    def box_data(self, field: str, level: int, number: int) -> Floats:
        self._geometry(level)
        return self._trimmed(self._read(field, level, number))

    def centers(self, axis: int = 0, level: int = 0) -> Floats:
        """The coordinates of a covering grid's cells along one axis."""
        geometry = self._geometry(level)
        return geometry.centers(self._axis(axis), np.arange(geometry.n_cell[axis]))

    def _axis(self, axis: int) -> int:
        if not 0 <= axis < self.dims:
            raise CastroError(f"there is no axis {axis} in {self.dims}D.")
        return axis

    def covering_grid(self, field: str, level: int = 0) -> Floats:
        """The whole domain at one level's resolution. Coarser cells are repeated where that level has none."""
        return self._trimmed(self._cover(field, level, self._geometry(level).domain))

    def _cover(self, field: str, level: int, region: Ints) -> Floats:
        shape = box.sizes(region)[0].tolist()
        if 8 * math.prod(shape) > memory_for_rank(1) / 2:
            raise CastroError(
                f"{' x '.join(map(str, shape[: self.dims]))} cells do not fit in memory. Choose a coarser level."
            )
        result = np.full(shape, np.nan, order="F")
        for source in range(level + 1):
            ratio = self._outline.geometry.along_axes(math.prod(self._outline.ratios[source:level]), 1)
            grids = self._levels[source].grids
            for grid in grids.overlaps(box.coarsen(region, ratio)).grid.tolist():
                cells = box.intersect(box.refine(grids.boxes[grid : grid + 1], ratio), region)[0]
                parents = [np.arange(*cells[:, n]) // ratio[n] - grids.boxes[grid, box.LO, n] for n in range(3)]
                result[box.slices(cells, region[0, box.LO])] = self._read(field, source, grid)[np.ix_(*parents)]
        return result

    def _uncovered(self, level: int, within: Ints | None = None) -> Iterator[tuple[int, Ints]]:
        """Each grid that has cells which no finer level covers, with the boxes of those cells."""
        grids = self._levels[level].grids
        found = grids.overlaps(grids.geometry.domain if within is None else within)
        cells, numbers = found.cells, found.grid
        if level < self.finest_level:
            cells, parent = self._levels[level + 1].grids.coarsened(self._outline.ratios[level]).uncovered(cells)
            numbers = numbers[parent]
        order = np.argsort(numbers, kind="stable")
        distinct, starts = np.unique(numbers[order], return_index=True)
        return zip(distinct.tolist(), np.split(cells[order], starts[1:]))

    def _leaves(self, field: str, level: int, within: Ints | None = None) -> Iterator[tuple[Floats, Floats, Floats]]:
        geometry, boxes = self._geometry(level), self._levels[level].grids.boxes
        for grid, pieces in self._uncovered(level, within):
            values = self._read(field, level, grid)
            for piece in pieces:
                axes = [geometry.centers(axis, np.arange(*piece[:, axis])) for axis in range(self.dims)]
                position = np.reshape(np.meshgrid(*axes, indexing="ij"), (self.dims, -1))
                yield position, geometry.volumes(position[0]), values[box.slices(piece, boxes[grid, box.LO])].ravel()

    def cells(self, field: str) -> tuple[Floats, Floats, Floats]:
        """The positions [axis, cell], volumes and values of the finest cells that cover the domain."""
        leaves = [leaf for level in range(len(self._levels)) for leaf in self._leaves(field, level)]
        position, volume, values = (np.concatenate(column, axis=-1) for column in zip(*leaves))
        return position, volume, values

    def _section(self, level: int, free_axes: Sequence[int], point: Sequence[float] | None) -> Ints:
        """The box of a level's cells that passes through a point, by default the middle of the domain."""
        geometry, region = self._geometry(level), self._geometry(level).domain.copy()
        if point is not None and not (
            len(point) == self.dims and all(a <= x <= b for a, x, b in zip(self.lo, point, self.hi))
        ):
            raise CastroError(f"the point {tuple(point)} is not in the domain, which runs from {self.lo} to {self.hi}.")
        finest = self._geometry(self.finest_level)
        for axis in set(range(self.dims)) - set(free_axes):
            cell = finest.n_cell[axis] // 2 if point is None else int((point[axis] - self.lo[axis]) / finest.dx[axis])
            cell = min(cell, finest.n_cell[axis] - 1) * geometry.n_cell[axis] // finest.n_cell[axis]
            region[0, :, axis] = cell, cell + 1
        return region

    def line(self, field: str, axis: int = 0, through: Sequence[float] | None = None) -> tuple[Floats, Floats]:
        """The coordinates and values of the finest cells along an axis, through a point or the domain's middle."""
        sections = [self._section(level, [self._axis(axis)], through) for level in range(len(self._levels))]
        leaves = [leaf for level, section in enumerate(sections) for leaf in self._leaves(field, level, section)]
        x, values = np.concatenate([leaf[0][axis] for leaf in leaves]), np.concatenate([leaf[2] for leaf in leaves])
        return np.sort(x), values[np.argsort(x)]

    def slice(self, field: str, normal: int = 2, at: float | None = None, level: int | None = None) -> Floats:
        """A plane of a 3D run, or the whole of a 2D one, at one level's resolution; by default the finest."""
        level = self.finest_level if level is None else level
        if self.dims == 1:
            raise CastroError("a 1D run has no slices; take a line.")
        if self.dims == 2:
            return self.covering_grid(field, level)
        point = None if at is None else [at if axis == normal else self.lo[axis] for axis in range(3)]
        section = self._section(level, [axis for axis in range(3) if axis != self._axis(normal)], point)
        return self._cover(field, level, section).squeeze(normal)

    def radial_profile(
        self, field: str, center: Sequence[float] | None = None, width: float | None = None
    ) -> tuple[Floats, Floats]:
        """The mean radius and volume average of a field in each shell that holds a cell's centre.

        By default shells are one finest cell wide, and the centre is the middle of a Cartesian domain,
        or the origin of a curved one.
        """
        if center is None:
            center = [0.5 * (lo + hi) * (self.coordinates == "cartesian") for lo, hi in zip(self.lo, self.hi)]
        width = self._geometry(self.finest_level).dx[: self.dims].min() if width is None else width
        if len(center) != self.dims or not np.isfinite(center).all():
            raise CastroError(f"the centre needs {self.dims} finite coordinates.")
        farthest = math.hypot(*(max(abs(lo - x), abs(hi - x)) for lo, x, hi in zip(self.lo, center, self.hi)))
        if not farthest / 1e8 < width < math.inf:
            raise CastroError(f"the width of a shell must be at least {farthest / 1e8:.3g} cm.")
        sums = np.zeros((3, int(farthest / width) + 2))
        for level in range(len(self._levels)):
            for position, volume, values in self._leaves(field, level):
                radius = np.linalg.norm(position - np.array(center)[:, None], axis=0)
                shell = (radius / width).astype(int)
                for total, weights in zip(sums, (volume, volume * radius, volume * values)):
                    total[shell.min() : shell.max() + 1] += np.bincount(shell - shell.min(), weights)
        volume, moment, total = sums[:, sums[0] > 0]
        return moment / volume, total / volume


def load(path: str | os.PathLike[str]) -> Snapshot:
    """Open a plotfile, of this code or any that shares the format, or a checkpoint."""
    dataset = Dataset.open(path)
    return Snapshot(dataset.outline, dataset.levels)
