"""The largest value of a quantity in the finest cells, and where it lies, whatever the ranks and the boxes."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from ..amr.level import Level
from ..arrays import Floats
from .state import Catalog, State, level_states


def find_extreme(
    quantity: Callable[[State], Floats], levels: Sequence[Level], catalog: Catalog, sign: int = 1
) -> tuple[float, tuple[float, ...]]:
    """Collective. With a `sign` of -1, the smallest. Of equal cells, the lowest in x, then y, then z counts.

    A NaN beats any number. If the quantity reads neighbours, the ghost cells must be filled.
    """
    candidates = []
    with levels[0].comm.together():
        for level in levels:
            for batch, state in level_states(catalog, level, level.uncovered(), level.time):
                values = quantity(state)
                ranks = np.where(np.isnan(values), -math.inf, -sign * values)
                ties = np.flatnonzero(ranks == ranks.min())
                cell = ties[np.lexsort([x[ties] for x in batch.position[::-1]])[0]]
                candidates.append(
                    (float(ranks[cell]), tuple(float(x[cell]) for x in batch.position), float(values[cell]))
                )
    _, place, value = min(best for bests in levels[0].comm.gather_all(sorted(candidates)[:1]) for best in bests)
    return value, place
