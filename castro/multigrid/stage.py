"""One grid of a multigrid cycle: its operator, its smoother, and the way to the next coarser grid."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from .._kernels import copying, poisson
from .._kernels import levels as level_kernels
from ..arrays import Floats
from ..mesh import boxes as box
from ..mesh import regions
from ..mesh.boundary_plan import Face
from ..mesh.communicator import Communicator
from ..mesh.copy_plan import CopyPlan
from ..mesh.grids import Grids
from ..mesh.multifab import Layout, MultiFab
from .bottom import DIRECT_CELLS, BottomSolver
from .edges import EXTRAPOLATE, MIRROR, Conditions, Edges, through_value
from .gathering import gathered, halved

SWEEPS = {1: 4, 2: 2, 3: 2}  # by dimension, before the coarse correction, and again after it
OVER_RELAXATION = {1: 1.0, 2: 1.0, 3: 1.1}
MAX_ASPECT = 1.3  # beyond this, point smoothing is too weak, and the bottom solver takes the whole level


class Stage:
    """`mirrors` says which of the domain's faces have zero gradient; the others have given values.

    At the edge of the grids, values are given `distance` cells beyond the face.
    """

    def __init__(
        self, grids: Grids, mirrors: Mapping[Face, bool], distance: float, quadratic: bool, comm: Communicator
    ) -> None:
        self.layout = layout = Layout(gathered(grids, comm.size), 1, comm)
        self.geometry, self.comm, self.mirrors = layout.geometry, comm, mirrors
        self._distance, self._quadratic, n_cell = distance, quadratic, layout.geometry.n_cell
        faces = {f: MIRROR if flat else through_value(0, n_cell[f.axis] > 1) for f, flat in mirrors.items()}
        self.conditions = Conditions(faces, through_value(distance, quadratic))
        self.edges = Edges(layout, layout.grids, self.conditions)
        self.singular = all(mirrors.values()) and grids.cell_count == math.prod(n_cell)
        self._exchange = CopyPlan.for_ghosts(layout, corners=False)
        weights = self.geometry.along_axes(1) / self.geometry.dx**2
        self.operator, self.operator_norm = {"weight": weights, "radial": self.geometry.radial}, 4 * weights.sum()
        self.correction, self.rhs, self.scratch = self.new_field(), self.new_field(), self.new_field()
        self.edge_values = np.zeros((1, self.edges.count))  # of the correction

    def new_field(self) -> Floats:
        return MultiFab(self.layout, 1).data

    def fill_ghosts(self, phi: Floats, values: Floats | None = None) -> None:
        self._exchange.run(phi, phi)
        self.edges.fill(phi, values)

    def residual(self, phi: Floats, rhs: Floats, out: Floats) -> None:
        """The ghost cells must be filled."""
        poisson.residual(self.layout.tiles, self.operator, phi, rhs, out, self.comm.threads)

    def largest(self, values: Floats) -> float:
        """On this rank. Infinity stands for a NaN."""
        tiles = np.empty(len(self.layout.tiles))
        poisson.largest(self.layout.tiles, values, tiles, self.comm.threads)
        return float(np.nan_to_num(tiles.max(initial=0), nan=np.inf, posinf=np.inf))

    @cached_property
    def _steps(self) -> Floats:
        """A ghost cell at an edge moves with the cell inside it, which changes the diagonal there."""
        ones, steps = self.scratch, self.new_field()
        ones[:] = 1
        self.edges.fill(ones, weights=(self.edges.weights + 1) * [0, 1, 0])
        self.residual(ones, steps, steps)
        poisson.relaxation_steps(self.layout.tiles, self.operator, steps, OVER_RELAXATION[self.geometry.dims])
        return steps

    def smooth(self, values: Floats | None, from_zero: bool = False) -> None:
        """Red-black Gauss-Seidel on the correction.

        The last colour leaves its residual off-centre in the coarse cells. Swapping the colours from
        stage to stage, and on the way back up, keeps that bias from adding up.
        """
        first_colour = from_zero + self.geometry.n_cell[0].bit_length() + 1
        if from_zero:
            copying.assign(self.correction, None, self.comm.threads)
        for sweep in range(2 * SWEEPS[self.geometry.dims]):
            if sweep or not from_zero:
                self.fill_ghosts(self.correction, values)
            tiles, threads = self.layout.tiles, self.comm.threads
            poisson.relax(
                tiles, self.operator, self.correction, self.rhs, self._steps, (first_colour + sweep) % 2, threads
            )

    @cached_property
    def half(self) -> "Stage":
        """The same region, twice as coarse."""
        grids = halved(self.layout.grids)
        assert grids
        # It has a parabola's three points if it is still finer than the level that bounds it.
        return Stage(grids, self.mirrors, self._distance / 2, self._distance >= 2, self.comm)

    @cached_property
    def to_half(self) -> "Transfer":
        return Transfer(self, self.half)

    @cached_property
    def _bottom(self) -> BottomSolver | None:
        grids, dx = self.layout.grids, self.geometry.dx[: self.geometry.dims]
        if grids.cell_count > DIRECT_CELLS[len(dx)] and dx.max() <= MAX_ASPECT * dx.min() and halved(grids):
            return None
        return BottomSolver(self.layout, self.conditions, self.singular)

    def cycle(self) -> None:
        """One V-cycle for L correction = rhs, with zero boundary values."""
        if self._bottom:
            self._bottom.solve(self.rhs, self.correction)
            return
        self.descend(self.to_half)
        self.half.cycle()
        self.ascend(self.to_half, None)

    def descend(self, transfer: "Transfer") -> None:
        """Smooth, and hand what is left of the right-hand side to the coarser stage."""
        self.smooth(None, from_zero=True)
        self.fill_ghosts(self.correction)
        self.residual(self.correction, self.rhs, self.scratch)
        transfer.restrict(self.scratch, transfer.coarse.rhs)

    def ascend(self, transfer: "Transfer", values: Floats | None) -> None:
        transfer.prolong(transfer.coarse.correction, self.correction)
        self.smooth(values)

    def conditions_for_slopes(self) -> Conditions:
        """A stage between two levels of ratio 4 has edge values that are not zero; its slopes do without them."""
        return replace(self.conditions, level_edge=EXTRAPOLATE) if self._quadratic else self.conditions


class Transfer:
    """Between a stage and one twice as coarse, through a shadow of the fine boxes on their own ranks."""

    def __init__(self, fine: Stage, coarse: Stage) -> None:
        self.coarse, self._geometry, self._threads = coarse, fine.geometry, fine.comm.threads
        shadow, two = Layout(fine.layout.grids.coarsened(2), 1, fine.comm), fine.geometry.along_axes(2, 1)
        self._shadow, self._parents = MultiFab(shadow, 1).data, regions.chop(shadow.valid, np.array([4096, 16, 4]))
        children = box.refine(regions.boxes_of(self._parents), two)
        self._children = fine.layout.regions(self._parents[:, regions.BOX], children)
        self._down, self._up = CopyPlan.into(coarse.layout.valid, shadow), CopyPlan.into(shadow.storage, coarse.layout)
        self._edges = Edges(shadow, coarse.layout.grids, coarse.conditions_for_slopes())

    def restrict(self, fine: Floats, coarse: Floats) -> None:
        level_kernels.average(self._children, fine, self._parents, self._shadow, self._geometry.radial, self._threads)
        self._down.run(self._shadow, coarse)

    def prolong(self, coarse: Floats, fine: Floats) -> None:
        """Adds to `fine`."""
        self._up.run(coarse, self._shadow)
        self._edges.fill(self._shadow)
        poisson.prolong(self._parents, self._shadow, self._children, fine, self._geometry.dims, self._threads)
