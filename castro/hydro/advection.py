"""Step 2 of the paper: advecting a level, unsplit or one direction at a time."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from .._kernels.select import Kernels
from ..amr.contents import GHOSTS
from ..amr.level import Level
from ..arrays import Ints
from ..mesh import regions
from ..mesh.boundary_plan import Face
from ..mesh.distribution import is_shared_evenly
from ..mesh.multifab import Layout, MultiFab, aligned_zeros
from ..parameters import groups
from .boundaries import Boundaries
from .settling import Settler

# The largest tile in 1D, 2D and 3D. A 3D tile keeps about 250 planes alive. Smaller tiles fit a
# level-2 cache better but spend more on their ghost cells. No result depends on the tiles.
TILE_SIZES = {1: (224, 1, 1), 2: (64, 20, 1), 3: (32, 32, 64)}
NARROW_TILE = (32, 44, 1)  # as large in 2D, for a level of small boxes


class Forcing(NamedTuple):
    """What the sources contribute to a step's edge states, and what they need back from it."""

    gravity: MultiFab | None = None  # the acceleration
    kicks: MultiFab | None = None  # external sources' change to the primitive variables in half a step
    mass_flux: MultiFab | None = None  # receives the flux through each cell's low faces


class Advection:
    def __init__(
        self,
        settings: groups.Hydro,
        scheme: dict[str, float],
        boundaries: Boundaries,
        settler: Settler,
        kernels: Kernels,
        threads: int,
    ) -> None:
        self._settings, self._scheme, self._settler = settings, scheme, settler
        self._walls = [boundaries.is_wall(Face(0, side)) for side in (0, 1)]
        self._kernels = kernels
        self._scratch = aligned_zeros(threads, self._kernels.scratch_size(scheme["n_transported"]))
        self._tiles: WeakKeyDictionary[Layout, Ints] = WeakKeyDictionary()

    def advect(self, level: Level, forcing: Forcing, dt: float, *, reverse: bool, rescue: bool) -> float:
        """new = old - dt div F, with dt F on the level's probes. Returns the mass that floors added."""
        with level.comm.timers("hydro"):
            axes = list(range(level.geometry.dims))
            if not self._settings.do_hydro:
                level.new.data[:] = level.old.data
            elif self._settings.split:
                return self._split(level, forcing, dt, axes[::-1] if reverse else axes, rescue)
            else:
                if level.layout not in self._tiles:
                    self._tiles[level.layout] = self._cut(level, level.layout.valid)
                self._sweep(level, forcing, dt, axes, self._tiles[level.layout], level.old, level.new)
            return 0.0

    def _split(self, level: Level, forcing: Forcing, dt: float, axes: list[int], rescue: bool) -> float:
        """Each sweep also advances the ghost cells that later sweeps will need (the paper's section 8.3)."""
        before, floor_mass = level.old, 0.0
        for done, axis in enumerate(axes, start=1):
            later = axes[done:]
            after = level.field("between sweeps", len(before.data)) if len(later) % 2 else level.new
            tiles = self._cut(level, level.layout.grown(GHOSTS * np.isin(range(3), later)))
            self._sweep(level, forcing, dt, [axis], tiles, before, after)
            if later:
                floor_mass += self._settler.settle(level, after, before, rescue=rescue, tiles=tiles)
            before = after
        return floor_mass

    @staticmethod
    def _cut(level: Level, table: Ints) -> Ints:
        """Tiles that the threads can share evenly, largest first."""
        last, threads = level.geometry.dims - 1, level.comm.threads
        narrow = last == 1 and table[:, regions.SIZES][:, 0].max(initial=0) <= NARROW_TILE[0]
        size = np.array(NARROW_TILE if narrow else TILE_SIZES[last + 1])
        while True:
            tiles = regions.chop(table, size, np.array([8, 1, 1]))
            cells = tiles[:, regions.SIZES].prod(axis=1)
            if size[last] < 16 or is_shared_evenly(cells.astype(float), threads):
                return tiles[np.argsort(-cells, kind="stable")]
            size[last] //= 2

    def _sweep(
        self, level: Level, forcing: Forcing, dt: float, axes: list[int], tiles: Ints, before: MultiFab, after: MultiFab
    ) -> None:
        geometry, probes = level.geometry, level.probes
        mesh = {
            "dx": geometry.dx,
            "radial": geometry.radial,
            "radial_cells": geometry.n_cell[0],
            "radial_wall": self._walls,
        }
        gravity, kicks, mass_flux = (None if field is None else field.data for field in forcing)
        self._kernels.advect(
            self._scheme,
            mesh,
            axes,
            dt,
            tiles,
            self._scratch,
            before=before.data,
            after=after.data,
            gravity=gravity,
            external=kicks,
            mass_flux=mass_flux,
            force_storage=(forcing.gravity or before).layout.storage,
            probes=probes.table,
            first_probe=probes.first_of_box,
            recorded=probes.recorded,
        )
