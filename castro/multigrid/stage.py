"""One grid of a multigrid cycle: its operator, its smoother, and the way to the next coarser grid."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from .._kernels.amr import levels as level_kernels
from .._kernels.mesh import copying
from .._kernels.multigrid import transfers
from .._kernels.select import Kernels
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
from .operator import Operator

RELAXATIONS = {1: 4, 2: 2, 3: 2}  # by dimension, before the coarse correction, and again after it
MAX_ASPECT = 1.3  # beyond this, point smoothing is too weak, and the bottom solver takes the whole of each level

Discretize = Callable[[Layout, Edges], Operator]


class Stage:
    """`mirrors` says which of the domain's faces have zero gradient; the others have given values.

    At the edge of the grids, values are given `distance` cells beyond the face.
    """

    def __init__(
        self,
        grids: Grids,
        mirrors: Mapping[Face, bool],
        distance: float,
        quadratic: bool,
        comm: Communicator,
        kernels: Kernels,
        discretize: Discretize,
    ) -> None:
        self.layout = layout = Layout(gathered(grids, comm.size), 1, comm)
        self.geometry, self.comm, self.mirrors, self.kernels = layout.geometry, comm, mirrors, kernels
        self._distance, self._quadratic, n_cell = distance, quadratic, layout.geometry.n_cell
        faces = {f: MIRROR if flat else through_value(0, n_cell[f.axis] > 1) for f, flat in mirrors.items()}
        self.conditions = Conditions(faces, through_value(distance, quadratic))
        self.edges = Edges(layout, layout.grids, self.conditions)
        self.operator = discretize(layout, self.edges)
        has_given_values = not all(mirrors.values()) or grids.cell_count < math.prod(n_cell)
        self.singular = self.operator.annihilates_constants and not has_given_values
        self.correction, self.rhs, self.scratch = self.new_field(), self.new_field(), self.new_field()
        self.edge_values = np.zeros((1, self.edges.count))  # of the correction
        dx = self.geometry.dx[: self.geometry.dims]
        self.stretched = dx.max() > MAX_ASPECT * dx.min()

    def new_field(self) -> Floats:
        return MultiFab(self.layout, 1).data

    def largest(self, values: Floats) -> float:
        """On this rank. Infinity stands for a NaN."""
        return self.kernels.multigrid.largest(self.layout.tiles, values, self.comm.threads)

    def smooth(self, values: Floats | None, from_zero: bool = False) -> None:
        """Red-black Gauss-Seidel on the correction.

        The last colour leaves its residual off-centre in the coarse cells. Swapping the colours from
        stage to stage, and on the way back up, keeps that bias from adding up.
        """
        if self.stretched:
            self._solve_level(values, from_zero)
            return
        first_colour = from_zero + self.geometry.n_cell[0].bit_length() + 1
        for half in range(2 * RELAXATIONS[self.geometry.dims]):
            self.operator.relax(self.correction, self.rhs, values, (first_colour + half) % 2, from_zero and not half)

    def _solve_level(self, values: Floats | None, from_zero: bool) -> None:
        """In place of smoothing, which in stretched cells leaves errors that a coarser level cannot represent."""
        assert self._bottom
        if from_zero:
            self._bottom.solve(self.rhs, self.correction)
            return
        self.operator.residual(self.correction, self.rhs, values, self.scratch)
        self._bottom.solve(self.scratch, self.scratch)
        copying.assign(self.correction, self.scratch, self.comm.threads, add=True)

    @cached_property
    def half(self) -> "Stage":
        """The same region, twice as coarse."""
        grids = halved(self.layout.grids)
        assert grids
        # It has a parabola's three points if it is still finer than the level that bounds it.
        return Stage(
            grids,
            self.mirrors,
            self._distance / 2,
            self._distance >= 2,
            self.comm,
            self.kernels,
            self.operator.coarsened,
        )

    @cached_property
    def to_half(self) -> "Transfer":
        return Transfer(self, self.half)

    @cached_property
    def _bottom(self) -> BottomSolver | None:
        grids = self.layout.grids
        if grids.cell_count > DIRECT_CELLS[self.geometry.dims] and not self.stretched and halved(grids):
            return None
        return BottomSolver(self.layout, self.operator, self.singular)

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
        self.operator.residual(self.correction, self.rhs, None, self.scratch)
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
        self.coarse.kernels.multigrid.fill_edges(self._edges.table, self._edges.weights, self._shadow, self._threads)
        transfers.prolong(self._parents, self._shadow, self._children, fine, self._geometry.dims, self._threads)
