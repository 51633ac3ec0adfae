"""The cells that lie inside shocks, by the test in _kernels/reactions/shocks.h."""

import numpy as np

from .._kernels.mesh import copying
from .._kernels.select import Kernels
from ..amr.level import Level
from ..arrays import Bools, Floats
from ..fluid.state import State
from ..mesh.multifab import MultiFab, aligned_zeros


class ShockDetector:
    def __init__(self, threshold: float, fluid: dict[str, float], kernels: Kernels) -> None:
        self._threshold, self._fluid, self._kernels = threshold, fluid, kernels.reactions

    def flag(self, level: Level, state: MultiFab, flags: Floats) -> None:
        """Set a buffer to 1 or 0 in each valid cell. The state's ghost cells must be filled."""
        self._kernels.find_cells_in_shocks(
            self._fluid,
            level.layout.tiles,
            state.data,
            flags[0],
            level.geometry.dims,
            self._threshold,
            level.comm.threads,
        )

    def in_shock(self, state: State) -> Bools:
        state.shifted(0, 1)  # which refuses if there are no neighbours to read
        batch, data = state._batch, state._grown._components
        around = aligned_zeros(len(data) + 1, data.shape[1])
        around[:-1, : data.shape[1]] = data
        self._kernels.find_cells_in_shocks(
            self._fluid, batch.within_grown, around, around[-1], batch.geometry.dims, self._threshold, 1
        )
        flags = np.empty((1, batch.count))
        copying.copy(batch.within_grown, around[-1:], batch.packed, flags, 1)
        return flags[0] > 0
