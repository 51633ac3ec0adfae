"""The limits that cells put on their fluxes, when a sweep has left them unphysical.

A sweep inspects each new cell. One whose density or heat is not positive, or that is faster than its neighbours can
explain, asks for first-order fluxes; one whose passives are out of range asks that its outflows carry less of an
excess. The blocks around those cells are then swept again, until no cell asks for more. Only fluxes change, so all is
conserved; the passives never affect the flow; and no result depends on the boxes or the blocks.
"""

import numpy as np

from ..amr.level import Level
from ..arrays import Floats, Ints
from ..fluid.boundaries import Boundaries
from ..mesh import boxes as box
from ..mesh import regions

ORDER, ROOM, MIXTURE = 0, 1, 2  # rows, as in _kernels/hydro/limits.h

# What is swept again around a cell, in 1D, 2D and 3D. With a ghost cell at each end, a row is whole vectors.
BLOCK_SIZES = {1: (30, 1, 1), 2: (14, 6, 1), 3: (14, 6, 6)}
BLOCK_OVERHEAD = 3  # a cell costs about this many times as much in a block as in a tile
ACROSS_FACES = np.vstack([np.zeros(3, np.int64), np.eye(3, dtype=np.int64), -np.eye(3, dtype=np.int64)])


class FluxLimits:
    """For one sweep over a table of regions, one in each box. Both fields are zero before and after it."""

    def __init__(self, level: Level, swept: Ints, ghosts: int, passives: int, boundaries: Boundaries) -> None:
        self._level, self._swept, self._boundaries = level, swept, boundaries
        rows = MIXTURE + passives if passives else ROOM
        self.wanted, self._limits = (level.field(name, rows, ghosts) for name in ("wanted limits", "flux limits"))
        self._limited: list[Ints] = []

    @property
    def in_force(self) -> Floats | None:
        return self._limits.data if self._limited else None

    def grant(self, tiles: Ints) -> Ints:
        """Collective. Put the wanted limits in force. Returns what must be swept again: some blocks, or the `tiles`."""
        wanted, limits = self.wanted.data, self._limits.data
        self._level.exchange(self.wanted)
        self._boundaries.mirror(self.wanted)
        changed = []
        for rows in (slice(ORDER, ROOM), slice(ROOM, None))[: len(wanted)]:
            cells = np.flatnonzero(wanted[rows.start] != 0)
            limits[rows, cells], wanted[rows, cells] = wanted[rows, cells], 0
            changed.append(cells)
        self._limited += changed
        blocks = self._blocks_around(np.concatenate(changed))
        volume, whole = (table[:, regions.SIZES].prod(axis=1).sum() for table in (blocks, tiles))
        return blocks if BLOCK_OVERHEAD * volume < whole else tiles

    def _blocks_around(self, offsets: Ints) -> Ints:
        numbers, cells = self.wanted.layout.cells_around(offsets, ACROSS_FACES, self._swept)
        size, swept = np.array(BLOCK_SIZES[self._level.geometry.dims]), regions.boxes_of(self._swept)
        corners = cells - (cells - swept[numbers, box.LO]) % size
        blocks = regions.within(
            self._swept, numbers, box.intersect(box.from_corners(corners, corners + size), swept[numbers])
        )
        return blocks[np.unique(blocks[:, regions.OFFSET], return_index=True)[1]]

    def lift(self) -> None:
        for cells in self._limited:
            self._limits.data[:, cells] = 0
