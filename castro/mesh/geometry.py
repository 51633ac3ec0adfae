"""The physical domain, and how one level's cells divide it."""

import math
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from .._kernels.mesh import boxes as kernel
from ..arrays import Floats, Ints
from . import boxes as box

COORDINATES = ("cartesian", "cylindrical", "spherical")


@cache
def _along_axes(dims: int, value: int, beyond: int) -> Ints:
    values = np.array([value] * dims + [beyond] * (3 - dims))
    values.flags.writeable = False
    return values


@dataclass(frozen=True)
class Geometry:
    """`lo`, `hi`, `n_cell` and `periodic` have an entry for each dimension. In curved coordinates x is r."""

    lo: tuple[float, ...]
    hi: tuple[float, ...]
    n_cell: tuple[int, ...]
    periodic: tuple[bool, ...]
    coord_sys: int = 0

    @property
    def dims(self) -> int:
        return len(self.n_cell)

    @property
    def coordinates(self) -> str:
        return COORDINATES[self.coord_sys]

    @property
    def axis_names(self) -> str:
        return ("xyz" if self.coord_sys == 0 else "rz")[: self.dims]

    @cached_property
    def dx(self) -> Floats:
        """Cell widths along all three axes; 1 beyond the last dimension."""
        return np.array([(hi - lo) / n for lo, hi, n in zip(self.lo, self.hi, self.n_cell)] + [1.0] * (3 - self.dims))

    @cached_property
    def per_dx(self) -> Floats:
        """1 / dx along all three axes; 0 beyond the last dimension."""
        return self.along_axes(1) / self.dx

    @cached_property
    def domain(self) -> Ints:
        """An array of the one box that covers everything."""
        return box.from_corners(0, self.n_cell + (1,) * (3 - self.dims))

    @cached_property
    def radial(self) -> dict[str, float]:
        """The kernels' description of the metric: areas grow as r ** power, from r = origin dx."""
        return {"power": self.coord_sys, "origin": self.lo[0] / self.dx[0]}

    @cached_property
    def unit_volume(self) -> float:
        """What the kernels' volumes, 1 or r or r^2 + 1/12 with r in cell widths, are multiples of."""
        return float((1, 2 * math.pi, 4 * math.pi)[self.coord_sys] * self.dx[0] ** self.coord_sys * self.dx.prod())

    def along_axes(self, value: int, beyond: int = 0) -> Ints:
        """`value` for each dimension, and `beyond` for the remaining axes."""
        return _along_axes(self.dims, value, beyond)

    def refined(self, ratio: int) -> "Geometry":
        return replace(self, n_cell=tuple(n * ratio for n in self.n_cell))

    def coarsened(self, ratio: int) -> "Geometry":
        if ratio not in self._coarser:  # each regrid asks again
            self._coarser[ratio] = replace(self, n_cell=tuple(n // ratio for n in self.n_cell))
        return self._coarser[ratio]

    @cached_property
    def _coarser(self) -> dict[int, "Geometry"]:
        return {}

    def centers(self, axis: int, indices: Ints) -> Floats:
        """The coordinates of cell centres; a periodic image has those of the cell that it repeats."""
        if self.periodic[axis]:
            indices = indices % self.n_cell[axis]
        return self.lo[axis] + (indices + 0.5) * self.dx[axis]

    def volumes(self, x: Floats, dx: Floats | None = None) -> Floats:
        """The volumes of cells centred at x, per unit length along any missing Cartesian axis."""
        dx = self.dx if dx is None else dx
        if self.coord_sys == 0:
            return np.full(np.shape(x), dx.prod())
        if self.coord_sys == 1:
            return 2 * math.pi * dx.prod() * x
        return 4 * math.pi * dx[0] * (x * x + dx[0] ** 2 / 12)

    def describe_cell(self, cell: Ints) -> str:
        indices = ", ".join(str(index) for index in cell[: self.dims])
        place = ", ".join(f"{name} = {self.centers(n, cell[n]):.6g}" for n, name in enumerate(self.axis_names))
        return f"cell ({indices}) at {place} cm"

    @cached_property
    def _interior(self) -> Ints:
        return box.grow(self.domain, [2**40 * wraps for wraps in self.periodic] + [0] * (3 - self.dims))

    def clip(self, regions: Ints) -> Ints:
        """The regions, less what lies beyond a boundary that is not periodic. Some may be empty."""
        return box.intersect(regions, self._interior)

    @cached_property
    def _wrapping(self) -> tuple[Ints, Ints]:
        return self.domain[0, box.HI], np.array(self.periodic + (False,) * (3 - self.dims), np.int64)

    def wrap(self, regions: Ints) -> tuple[Ints, Ints, Ints]:
        """The regions' images in the domain, the region of each, and what must be added to put an image back."""
        return kernel.wrap(regions, *self._wrapping)
