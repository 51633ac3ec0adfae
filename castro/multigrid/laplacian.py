"""The Laplacian as an Operator. Its passes do the tiles that need no message while the messages travel."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from .._kernels.mesh.boxes import SpatialHash
from .._kernels.multigrid import transfers
from .._kernels.select import Kernels
from ..arrays import Floats, Ints
from ..mesh import regions
from ..mesh.copy_plan import CopyPlan
from ..mesh.multifab import Layout
from .edges import Edges
from .matrix import diffusion_matrix

OVER_RELAXATION = {1: 1.0, 2: 1.0, 3: 1.1}


class _Reaches:
    """Each ghost cell belongs to the tile beside it."""

    def __init__(self, layout: Layout, tiles: Ints) -> None:
        cells, self._numbers = regions.boxes_of(tiles), tiles[:, regions.BOX]
        self._hash = SpatialHash(
            np.where(cells == layout.boxes[self._numbers], layout.grown_boxes[self._numbers], cells)
        )

    def cut(self, ghosts: Ints, sources: Ints) -> tuple[Ints, Ints, Ints]:
        """Pieces of these pairs of regions, tile by tile; the row that each is from; and each tile's first piece."""
        cells, rows, tiles = self._hash.overlaps(regions.boxes_of(ghosts))
        own = np.flatnonzero(ghosts[rows, regions.BOX] == self._numbers[tiles])
        own = own[np.argsort(tiles[own], kind="stable")]
        cells, rows = cells[own], rows[own]
        moved = cells + (sources[rows, regions.CORNER] - ghosts[rows, regions.CORNER])[:, None]
        pieces = np.hstack([regions.within(ghosts, rows, cells), regions.within(sources, rows, moved)])
        return pieces, rows, np.searchsorted(tiles[own], np.arange(len(self._numbers) + 1))


class Laplacian:
    annihilates_constants = True

    def __init__(self, layout: Layout, edges: Edges, kernels: Kernels) -> None:
        self._layout, self._edges, self._kernels = layout, edges, kernels
        self.norm = 4 * (layout.geometry.along_axes(1) / layout.geometry.dx**2).sum()

    @cached_property
    def _passes(self) -> "_Passes":
        return _Passes(self._layout, self._edges, self._kernels.multigrid)

    def coarsened(self, layout: Layout, edges: Edges) -> "Laplacian":
        return Laplacian(layout, edges, self._kernels)

    def relax(self, phi: Floats, rhs: Floats, values: Floats | None, colour: int, from_zero: bool) -> None:
        passes = self._passes
        for part in passes.parts if from_zero else passes.with_ghosts(phi):
            part.relax(phi, rhs, values, passes.steps, colour, from_zero)

    def residual(self, phi: Floats, rhs: Floats, values: Floats | None, out: Floats, measure: bool = False) -> Floats:
        found = [part.residual(phi, rhs, values, out, measure) for part in self._passes.with_ghosts(phi)]
        return np.max([(0.0, 0.0), *found], axis=0)

    def face_fluxes(self, layers: Ints, directions: Ints, phi: Floats, out: Floats) -> None:
        transfers.face_gradients(layers, directions, phi, self._layout.geometry.dx, out)

    def matrix(self, cells: Ints) -> tuple[Any, Floats]:
        return diffusion_matrix(self._layout.geometry, cells, self._edges.conditions, lambda face: 1.0)


class _Passes:
    """A level's tiles as the kernels take them, with the smoother's steps."""

    def __init__(self, layout: Layout, edges: Edges, kernels: Any) -> None:
        geometry, tiles = layout.geometry, layout.tiles
        self._exchange = exchange = CopyPlan.for_ghosts(layout, corners=False)
        weights = geometry.along_axes(1) / geometry.dx**2

        def tiling(tiles: Ints) -> Any:
            reaches = _Reaches(layout, tiles)
            copies, _, first_copy = reaches.cut(exchange.destinations, exchange.origins)
            pieces, rows, first_edge = reaches.cut(edges.ghosts, edges.packed)
            return kernels.Tiling(
                {"weight": weights, "radial": geometry.radial},
                tiles,
                layout.comm.threads,
                copies=copies,
                first_copy=first_copy,
                edges=np.hstack([pieces, edges.directions[rows]]),
                first_edge=first_edge,
                weights=edges.weights[rows],
            )

        waiting = np.zeros(len(tiles), bool)
        if len(arrivals := exchange.arrivals):
            waiting = np.diff(_Reaches(layout, tiles).cut(arrivals, arrivals)[2]) > 0
        self._early, self._late = ([tiling(part)] if len(part) else [] for part in (tiles[~waiting], tiles[waiting]))
        self.parts = self._early + self._late
        # These decide how fast a solve converges, and not to what, so they can be short.
        self.steps = np.zeros(layout.length + kernels.VECTOR_LANES, np.float32)
        for part in self.parts:
            part.find_steps(OVER_RELAXATION[geometry.dims], self.steps)

    def with_ghosts(self, phi: Floats) -> Iterator[Any]:
        messages = self._exchange.send(phi, len(phi))
        yield from self._early
        self._exchange.receive(messages, phi)
        yield from self._late
