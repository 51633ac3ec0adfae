"""Conserving the heat that is conducted between levels.

The fine level's fluxes take the place of the coarse one's, as for the flow. But in a step beyond the explicit limit,
heat spreads over many cells, and the mismatch would be far too much for the one cell beside the edge: it would grow
from step to step. So it is conducted away by a backward Euler step of the coarse level, and the finer levels get
their part (as Almgren et al. 1998, J. Comput. Phys. 142, 1, synchronise diffusion). What is spread is the relative
change of temperature, so that cold gas beside hot gas is not asked for more heat than it has.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ..amr.level import Level
from ..arrays import Floats
from ..fluid.layout import ENERGY, INTERNAL
from ..mesh.batch import batches
from ..mesh.multifab import MultiFab
from .operator import Faces, Operator
from .recurrences import backward_euler

RESIDUAL = 0.02  # what stays beside the edge, over what an exact solve leaves of the shortest wave
NEGLIGIBLE = 1e-3  # a step of this part of the explicit limit spreads no heat


class FaceHeat:
    """The heat through some of a level's faces, in each of its steps since the last refluxing."""

    def __init__(self, faces: Faces) -> None:
        self._faces, self._by_step = faces, dict[float, Floats]()

    def begin(self, time: float) -> None:
        """A step, or another attempt at it."""
        self._by_step[time] = np.zeros(len(self._faces.axis))

    def add(self, time: float, operator: Operator, integral: Floats) -> None:
        self._by_step[time] += operator.heat_through(self._faces, integral)

    def take(self) -> Floats:
        steps, self._by_step = self._by_step, {}
        return sum(steps.values(), np.zeros((1, len(self._faces.axis))))


def reflux(levels: Sequence[Level], operators: Sequence[Operator], mismatch: Floats, temperature: int) -> None:
    """Collective. Apply a mismatch of heat around the second of some levels, whose states are clean and agree."""
    coarse, operator = levels[0], operators[0]
    assert coarse.inner
    heat, sides = MultiFab(coarse.layout, 2).data[:, None]
    coarse.inner.reflux(mismatch, heat)

    # A cell just below the cutoff may have been given heat, and must be able to return it.
    sides[:] = heat != 0
    for batch in batches(coarse.geometry, coarse.inner.covered_cells):
        batch.scatter(np.full((1, batch.count), -1.0), sides)
    operator.exchange(sides)
    operator.freeze(coarse.new, coarse.new.data[temperature, None], None, sides)
    # Covered cells hold what their children do, so that each child warms by the same part as its parent.
    for (level, its), (_, finer) in reversed(list(pairwise(zip(levels, operators)))):
        assert level.inner
        level.inner.average_down(finer.heat_content, its.heat_content)
    operator.make_relative(coarse.new.data[temperature, None])

    dt, rate = coarse.time - coarse.old_time, operator.rate()
    warming = np.divide(heat, operator.heat_content, out=heat, where=heat != 0)
    if dt * rate > NEGLIGIBLE:
        integral = operator.iterate(backward_euler(dt, rate, RESIDUAL / (1 + 2 * dt * rate)), warming)
        operator.warm(warming, integral, warming)
    for level, its in zip(levels, operators):
        level.new.data[ENERGY : INTERNAL + 1] += its.heat_content * warming
        if level.inner:
            warming = level.inner.inject(warming)
