"""Level and composite solves of L phi = f (Almgren et al. 2010, section 6.2.3)."""

import itertools
import math
from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from .._kernels.mesh import copying
from .._kernels.multigrid import transfers
from .._kernels.select import Kernels
from ..arrays import Floats
from ..errors import CastroError
from ..mesh import regions
from ..mesh.batch import batches
from ..mesh.boundary_plan import Face
from ..mesh.communicator import Communicator
from ..mesh.exact_sum import ExactSums
from ..mesh.grids import Grids
from .junction import Junction
from .krylov import ConjugateResiduals
from .laplacian import Laplacian
from .stage import Discretize, Stage

STALL_CYCLES, STALL_FACTOR = 4, 0.5  # a solve that gains less than this factor in this many cycles has stalled
KRYLOV_STALL_CYCLES = 16  # conjugate residuals pause while they find each slow mode


class Unknown:
    """The solution on one level, with its right-hand side and its boundary values."""

    def __init__(
        self,
        grids: Grids,
        mirrors: Mapping[Face, bool],
        ratio: int,
        comm: Communicator,
        kernels: Kernels,
        discretize: Discretize | None = None,
    ) -> None:
        """`ratio` is that to the next coarser level, if there is one. The operator is by default the Laplacian."""
        discretize = discretize or partial(Laplacian, kernels=kernels)
        self.stage = stage = Stage(grids, mirrors, ratio / 2, True, comm, kernels, discretize)
        self.phi, self.rhs = stage.new_field(), stage.new_field()
        self.edge_values = np.zeros((1, stage.edges.count))
        self.junctions: list[Junction] = []  # one for each halving down to the coarser level

    def link_to_coarser(self, coarser: "Unknown") -> None:
        self.junctions = [Junction(self.stage, coarser.stage)]
        if self.junctions[0].transfer.coarse is not coarser.stage:
            self.junctions.append(Junction(self.stage.half, coarser.stage))

    def guess_from(self, coarser: "Unknown") -> None:
        """Interpolate the coarser level's solution. Next to a face with given values, this is only rough."""
        source = coarser.phi
        for junction in reversed(self.junctions):
            target = self.phi if junction.fine is self.stage else junction.fine.correction
            target[:] = 0
            junction.transfer.prolong(source, target)
            source = target

    def residual(self, out: Floats) -> Floats:
        """That of this level alone. Fills the ghost cells, and returns this rank's largest |out| and |phi|."""
        return self.stage.operator.residual(self.phi, self.rhs, self.edge_values, out, measure=True)

    def minus_gradient(self, axis: int, finer: Junction | None, flux_mismatch: Floats | None) -> Floats:
        """At the cells' centres, in scratch. Beside a finer level, a face's gradient gains the `flux_mismatch`."""
        stage, nowhere = self.stage, np.empty((0, regions.COLUMNS), np.int64)
        layers = (
            (finer.interface.coarse_cells, finer.interface.coarse_faces.directions) if finer else (nowhere, nowhere)
        )
        flux_mismatch = np.empty((1, 0)) if flux_mismatch is None else flux_mismatch
        dx, threads = stage.geometry.dx[axis], stage.comm.threads
        transfers.minus_gradient(stage.layout.tiles, self.phi, axis, dx, stage.scratch, threads, *layers, flux_mismatch)
        return stage.scratch


def _remove_mean(levels: Sequence[Unknown], fields: list[Floats]) -> None:
    """With no given value anywhere, the right-hand side must have no mean, and the solution's is arbitrary."""
    for (_, fine), (coarse_field, fine_field) in zip(*(list(itertools.pairwise(x))[::-1] for x in (levels, fields))):
        fine.junctions[0].interface.average_down(fine_field, coarse_field)
    stage, sums = levels[0].stage, ExactSums(2)
    for batch in batches(stage.geometry, stage.layout.valid):
        sums.add(0, batch.gather(fields[0])[0] * batch.volumes)
        sums.add(1, batch.volumes)
    total, volume = sums.totals(stage.comm)
    for field in fields:
        field -= total / volume


def find_residuals(levels: Sequence[Unknown]) -> tuple[float, float]:
    """Put the composite residual (the paper's equation 38) in each stage's right-hand side. Returns, for this rank, its
    largest magnitude and how much of that could be round-off."""
    pairs = list(itertools.pairwise(levels))
    for coarse, fine in reversed(pairs):
        fine.junctions[0].interface.average_down(fine.phi, coarse.phi)
    for coarse, fine in pairs:
        fine.junctions[0].interpolate(coarse.phi, fine.edge_values)
    residuals, potentials = zip(*(level.residual(level.stage.rhs) for level in levels))
    for coarse, fine in reversed(pairs):
        junction = fine.junctions[0]
        junction.interface.reflux(junction.flux_mismatch(fine.phi, coarse.phi), coarse.stage.rhs)
        junction.interface.average_down(fine.stage.rhs, coarse.stage.rhs)
    largest = max([residuals[-1], *(level.stage.largest(level.stage.rhs) for level in levels[:-1])])
    terms = max(phi * level.stage.operator.norm for phi, level in zip(potentials, levels))
    return largest, 2 * math.ulp(1) * terms


def cycle(levels: Sequence[Unknown]) -> None:
    """One V-cycle through all the levels, and on below the coarsest."""
    junctions = [junction for level in levels[:0:-1] for junction in level.junctions]
    for junction in junctions:
        junction.fine.descend(junction.transfer)
        junction.interface.reflux(junction.flux_mismatch(junction.fine.correction, None), junction.coarse.rhs)
    levels[0].stage.cycle()
    for junction in reversed(junctions):
        junction.interpolate(junction.coarse.correction, junction.fine.edge_values)
        junction.fine.ascend(junction.transfer, junction.fine.edge_values)
    for level in levels:
        copying.assign(level.phi, level.stage.correction, level.stage.comm.threads, add=True)


def _abridged(history: Sequence[float]) -> str:
    words = [f"{value:.3g}" for value in history]
    return ", ".join(words if len(words) <= 5 else [words[0], "...", *words[-3:]])


def solve(levels: Sequence[Unknown], tolerance: float, max_cycles: int = 50) -> list[float]:
    """Improve `phi` on consecutive levels until the residual is within `tolerance`, or at round-off.

    The coarsest level's edge values must be set, and every level's values on the domain's faces.
    Ghost cells are left filled. Returns the residual before each cycle and after the last.
    """
    comm, singular = levels[0].stage.comm, levels[0].stage.singular
    if singular:
        _remove_mean(levels, [level.rhs for level in levels])
    krylov, patience = None, STALL_CYCLES
    if len(levels) > 1 and levels[0].stage.stretched:
        krylov = ConjugateResiduals([level.stage for level in levels], [level.phi for level in levels])
        patience = KRYLOV_STALL_CYCLES

    def cycle_and_measure() -> None:
        cycle(levels)
        find_residuals(levels)

    history: list[float] = []
    while True:
        residual, round_off = comm.maximum(*find_residuals(levels))
        history.append(residual)
        if residual <= max(tolerance, round_off) < math.inf:
            return history
        stalled = len(history) > patience and not residual < STALL_FACTOR * history[-1 - patience]
        if stalled or len(history) > max_cycles or not math.isfinite(residual):
            raise CastroError(
                f"multigrid did not reach a residual of {max(tolerance, round_off):.3g} in {len(history) - 1} cycles. "
                f"The residuals were {_abridged(history)}."
            )
        if krylov:
            krylov.improve(cycle_and_measure)
        else:
            cycle(levels)
        if singular:
            _remove_mean(levels, [level.phi for level in levels])
