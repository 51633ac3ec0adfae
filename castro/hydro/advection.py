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
from .flux_limits import FluxLimits
from .layout import MOMENTUM
from .ranges import PassiveRanges
from .settling import Settler, StepFailure

# The largest tile in 1D, 2D and 3D. A 3D tile keeps about 250 planes alive. Smaller tiles fit a
# level-2 cache better but spend more on their ghost cells. No result depends on the tiles.
TILE_SIZES = {1: (224, 1, 1), 2: (64, 20, 1), 3: (32, 32, 64)}
NARROW_TILE = (32, 44, 1)  # as large in 2D, for a level of small boxes
MAX_ROUNDS = 100  # of limits on the fluxes; a shortfall moves one cell downstream in each


class Forcing(NamedTuple):
    """What the sources contribute to a step's edge states, and what they need back from it."""

    gravity: MultiFab | None = None  # the acceleration
    kicks: MultiFab | None = None  # external sources' change to the primitive variables in half a step
    mass_flux: MultiFab | None = None  # receives the flux through each cell's low faces


class Sweep(NamedTuple):
    axes: list[int]
    sensed_axes: list[int]  # along which it looks for shocks; it must not advance ghost cells along these
    before: MultiFab
    after: MultiFab
    cells: Ints  # a region in each box
    tiles: Ints  # the same, cut up


class Advection:
    def __init__(
        self,
        settings: groups.Hydro,
        scheme: dict[str, float],
        boundaries: Boundaries,
        settler: Settler,
        ranges: PassiveRanges,
        kernels: Kernels,
        threads: int,
    ) -> None:
        self._settings, self._scheme, self._settler, self._ranges = settings, scheme, settler, ranges
        self._boundaries, self._walls = boundaries, [boundaries.is_wall(Face(0, side)) for side in (0, 1)]
        self._kernels = kernels
        self._scratch = aligned_zeros(threads, self._kernels.scratch_size(scheme["n_transported"]))
        self._tiles: WeakKeyDictionary[Layout, Ints] = WeakKeyDictionary()

    def advect(self, level: Level, forcing: Forcing, dt: float, *, reverse: bool) -> None:
        """new = old - dt div F, with dt F on the level's probes."""
        with level.comm.timers("hydro"):
            axes = list(range(level.geometry.dims))
            self._ranges.widen(level, forcing.kicks)
            if not self._settings.do_hydro:
                level.new.data[:] = level.old.data
            elif self._settings.split:
                self._split(level, forcing, dt, axes[::-1] if reverse else axes)
            else:
                if level.layout not in self._tiles:
                    self._tiles[level.layout] = self._cut(level, level.layout.valid)
                sweep = Sweep(axes, axes, level.old, level.new, level.layout.valid, self._tiles[level.layout])
                self._sweep(level, forcing, dt, sweep)

    def _split(self, level: Level, forcing: Forcing, dt: float, axes: list[int]) -> None:
        """Each sweep also advances the ghost cells that later sweeps will need (the paper's section 8.3)."""
        before = level.old
        for done, axis in enumerate(axes):
            earlier, later = axes[:done], axes[done + 1 :]
            after = level.field("between sweeps", len(before.data)) if len(later) % 2 else level.new
            cells = level.layout.grown(GHOSTS * np.isin(range(3), later))
            tiles = self._cut(level, cells)
            self._sweep(level, forcing, dt, Sweep([axis], earlier, before, after, cells, tiles))
            if later:  # ghost cells that copy no valid cell have no limits on their fluxes, and may need the rescue
                self._settler.settle(level, after, before, rescue=True, swept_axes=[axis], tiles=tiles)
                level.exchange(after)  # the rest must be exact copies, but only valid cells have had round-off trimmed
                self._boundaries.mirror(after, MOMENTUM)
            before = after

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

    def _sweep(self, level: Level, forcing: Forcing, dt: float, sweep: Sweep) -> None:
        """Sweep all the tiles, and then again around any cells that want limits on their fluxes."""
        ghosts, tiles = GHOSTS if self._settings.split else 1, sweep.tiles
        limits = FluxLimits(level, sweep.cells, ghosts, self._ranges.count, self._boundaries)
        for _ in range(MAX_ROUNDS):
            if not level.comm.maximum(self._run_kernel(level, forcing, dt, sweep, tiles, limits))[0]:
                limits.lift()
                return
            tiles = limits.grant(sweep.tiles)
        limits.lift()
        raise StepFailure(
            f"{MAX_ROUNDS} rounds of limits on the fluxes left cells unphysical", "Try a smaller castro.cfl."
        )

    def _run_kernel(
        self, level: Level, forcing: Forcing, dt: float, sweep: Sweep, tiles: Ints, limits: FluxLimits
    ) -> bool:
        geometry, probes = level.geometry, level.probes
        mesh = {
            "dx": geometry.dx,
            "radial": geometry.radial,
            "radial_cells": geometry.n_cell[0],
            "radial_wall": self._walls,
        }
        gravity, kicks, mass_flux = (None if field is None else field.data for field in forcing)
        return self._kernels.advect(
            self._scheme,
            mesh,
            sweep.axes,
            dt,
            tiles,
            self._scratch,
            sensed_axes=sweep.sensed_axes,
            start=level.old.data,
            before=sweep.before.data,
            after=sweep.after.data,
            valid=level.layout.valid,
            ranges=self._ranges.bounds,
            limits=limits.in_force,
            wanted=limits.wanted.data,
            limit_storage=limits.wanted.layout.storage,
            gravity=gravity,
            external=kicks,
            mass_flux=mass_flux,
            force_storage=(forcing.gravity or level.old).layout.storage,
            probes=probes.table,
            first_probe=probes.first_of_box,
            recorded=probes.recorded,
        )
