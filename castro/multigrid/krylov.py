"""Generalised conjugate residuals: the best combination of the corrections that the V-cycles have made so far.

In stretched cells, a few modes at the corners of a level's edge decay slowly under plain cycles, or grow.
"""

import math
from collections import deque
from collections.abc import Callable, Sequence

import numpy as np

from ..arrays import Floats
from ..mesh.batch import Batch
from ..mesh.exact_sum import ExactSums
from .stage import Stage

KEPT_DIRECTIONS = 40


class ConjugateResiduals:
    """For one solve, whose residual is in each stage's right-hand side. Methods are collective."""

    def __init__(self, stages: Sequence[Stage], solutions: Sequence[Floats]) -> None:
        self._comm, self._solutions, self._residuals = stages[0].comm, solutions, [stage.rhs for stage in stages]
        self._cells = [Batch(stage.geometry, stage.layout.valid) for stage in stages]
        # Each is a change of the solution, and the fall of the residual that it causes. The falls are orthonormal.
        self._directions: deque[tuple[Floats, Floats]] = deque(maxlen=KEPT_DIRECTIONS)

    def _gather(self, fields: Sequence[Floats]) -> Floats:
        return np.concatenate([cells.gather(field)[0] for cells, field in zip(self._cells, fields)])

    def _dot(self, first: Floats, second: Floats) -> float:
        sums = ExactSums(1)
        sums.add(0, first * second)
        return sums.totals(self._comm)[0]

    def improve(self, cycle: Callable[[], object]) -> None:
        """`cycle` corrects the solution, and finds its new residual. That is out of date again afterwards."""
        solution, residual = self._gather(self._solutions), self._gather(self._residuals)
        cycle()
        change, fall = self._gather(self._solutions) - solution, residual - self._gather(self._residuals)
        for earlier_change, earlier_fall in self._directions:
            overlap = self._dot(fall, earlier_fall)
            change, fall = change - overlap * earlier_change, fall - overlap * earlier_fall
        length = math.sqrt(self._dot(fall, fall))
        if not 0 < length < math.inf:
            return
        change, fall = change / length, fall / length
        self._directions.append((change, fall))
        solution += self._dot(residual, fall) * change
        parts = np.split(solution, np.cumsum([cells.count for cells in self._cells])[:-1])
        for cells, field, part in zip(self._cells, self._solutions, parts):
            cells.scatter(part[None], field)
