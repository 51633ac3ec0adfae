"""The mass and volume of some cells, in spherical shells about the centre."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from .._kernels.select import Kernels
from ..amr.contents import GHOSTS
from ..amr.level import Level
from ..arrays import Floats, Ints
from ..constants import GRAVITATIONAL_CONSTANT
from ..mesh import boxes as box
from ..mesh.grids import Grids
from ..mesh.multifab import in_tiles
from .symmetry import Symmetry

WHOLE = 2.0**30


@dataclass(frozen=True)
class RadialProfile:
    """What lies within each of some radii, in the whole body. A shell is uniform."""

    radii: Floats
    mass: Floats
    volume: Floats

    def within(self, radii: Floats) -> Floats:
        """The mass and the volume."""
        return np.array([np.interp(radii**3, self.radii**3, values) for values in (self.mass, self.volume)])

    def potential(self, radii: Floats, dimension: int = 3) -> Floats:
        """That of the shells, or in 2 dimensions that of cylinders with these masses in unit length."""

        def unit_potential(r: Floats) -> Floats:
            r = r.clip(0.25 * (self.radii[1] - self.radii[0]))
            return GRAVITATIONAL_CONSTANT * (-1 / r if dimension == 3 else 2 * np.log(r))

        shells = np.diff(self.mass) * unit_potential(0.5 * (self.radii[1:] + self.radii[:-1]))
        outside = np.append(shells[::-1].cumsum()[::-1], 0)
        inside, outside = (
            np.interp(radii**dimension, self.radii**dimension, values) for values in (self.mass, outside)
        )
        return inside * unit_potential(radii) + outside


Weighted = list[tuple[float, RadialProfile]]


def enclosed(profiles: Weighted, edges: Floats, radii: Floats, symmetry: Symmetry, margin: float) -> Floats:
    """The mass within some radii, from the profiles at the edges of shells.

    A shell holds whole samples, so its volume is only roughly right. The mass that goes with the volume of the true
    sphere is free of that noise, wherever the sphere lies within the body by a margin.
    """
    mass, volume = np.sum([weight * profile.within(edges) for weight, profile in profiles], axis=0)
    geometry = symmetry.geometry
    sphere = 4 * math.pi / 3 * (radii**3 - (geometry.lo[0] ** 3 if geometry.dims == 1 else 0))
    whole = (radii < symmetry.inscribed_radius - margin) & (geometry.dims != 2 or geometry.lo[0] == 0)
    return np.where(whole, np.interp(sphere, volume, mass), np.interp(radii**3, edges**3, mass))


class Extents:
    """Finding one looks at every box of a level, which a step must not do, so they are kept with the grids."""

    def __init__(self, symmetry: Symmetry) -> None:
        self._symmetry = symmetry
        self._known: WeakKeyDictionary[Grids, dict[int, tuple[float, float]]] = WeakKeyDictionary()

    def forget(self) -> None:
        self._known.clear()

    def of(self, grids: Grids, ghosts: int = 0) -> tuple[float, float]:
        """The least and the greatest distance from the centre to any point of the boxes."""
        known = self._known.setdefault(grids, {})
        if ghosts not in known:
            frame, boxes = (
                self._symmetry.frame(grids.geometry),
                box.grow(grids.boxes, grids.geometry.along_axes(ghosts)),
            )
            corners = frame["origin"] + boxes * np.array(frame["dx"])
            nearest, farthest = np.clip(0, corners[:, 0], corners[:, 1]), np.abs(corners).max(axis=1)
            known[ghosts] = np.linalg.norm(nearest, axis=1).min(), np.linalg.norm(farthest, axis=1).max()
        return known[ghosts]


def peak(level: Level, values: Floats) -> float:
    """Collective: the largest magnitude in a level's first row of values. Infinity stands for a NaN."""
    return level.comm.maximum(level.contents.kernels.multigrid.largest(level.layout.tiles, values, level.comm.threads))[
        0
    ]


class Shells(NamedTuple):
    """How cells are binned: each is `samples` shells wide, and is sampled as finely along every axis."""

    symmetry: Symmetry
    samples: int
    kernels: Kernels
    extents: Extents

    def nodes(self, level: Level) -> tuple[int, float, Floats]:
        """Radii that span a level and its ghost cells, after the first's number and their spacing."""
        spacing = 0.5 * level.geometry.dx[: level.geometry.dims].min() / self.samples
        nearest, farthest = self.extents.of(level.grids, GHOSTS)
        first = max(int(nearest / spacing) - 1, 0)
        return first, spacing, spacing * np.arange(first, int(farthest / spacing) + 3)

    def move(self, center: Sequence[float]) -> None:
        """A slab's potential is exact about any point, so its centre stays."""
        if self.symmetry.dimension > 1:
            self.symmetry.center[:] = center[: len(self.symmetry.center)]
            self.extents.forget()


def bin_cells(level: Level, density: Floats, tables: Sequence[Ints], shells: Shells) -> list[RadialProfile]:
    """Collective: the profile of the first table of cells, then that of the first two, and so on."""
    symmetry, samples = shells.symmetry, shells.samples
    geometry, frame, power = level.geometry, symmetry.frame(level.geometry), level.geometry.coord_sys
    width = min(geometry.dx[axis] for axis in symmetry.open_axes) / samples
    nearest, farthest = shells.extents.of(level.grids)
    first, stop = max(int(nearest / width) - 1, 0), int(farthest / width) + 2
    # The kernel measures a sample's radius in radial sample widths, and its volume in a unit of its bin's own.
    bin_units = np.arange(first + 1.0, stop + 1)[:, None] ** power
    sample_volume = (1, 2 * math.pi, 4 * math.pi)[power] * (geometry.dx[0] / samples) ** power
    sample_volume *= geometry.dx.prod() / samples**geometry.dims
    densest = peak(level, density)
    how = {
        "frame": frame,
        "radial": geometry.radial,
        "samples": geometry.along_axes(samples, 1),
        "per_bin": 1 / width,
        "first_bin": first,
        "mass_scale": WHOLE / densest if 0 < densest < math.inf else 0.0,
        "volume_scale": WHOLE,
    }
    sums = np.zeros((len(tables), level.comm.threads, stop - first, 3), np.int64)
    if how["mass_scale"]:
        for table, bins in zip(tables, sums):
            shells.kernels.gravity.bin_mass(in_tiles(table), density, how, bins)
    unit = symmetry.copies / symmetry.closed_size * sample_volume / WHOLE
    densest, profiles = densest if how["mass_scale"] else 0.0, []
    for bins in level.comm.add(sums.sum(axis=1).cumsum(axis=0)):
        whole, fraction, volume = np.vstack([np.zeros(3), bins * bin_units]).cumsum(axis=0).T
        profiles.append(
            RadialProfile(
                width * np.arange(first, stop + 1), unit * densest * (whole + fraction / WHOLE), unit * volume
            )
        )
    return profiles
