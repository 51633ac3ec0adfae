"""Planned communication: built once for a set of grids, then run many times."""

import numpy as np

from .._kernels import copying
from ..arrays import Floats, Ints
from . import boxes as box
from . import regions
from .multifab import Layout


class CopyPlan:
    """Fills regions of a local buffer from the boxes of a layout, whichever ranks hold them.

    Each rank plans only what it receives, and tells the owners what to send. Building and running
    a plan are collective.
    """

    def __init__(self, source: Layout, grid_numbers: Ints, cells: Ints, destinations: Ints) -> None:
        """Row n of `destinations` is to receive the box cells[n] of the source's grid grid_numbers[n]."""
        self._comm = comm = source.comm
        owners = source.grids.owners[grid_numbers]
        local = owners == comm.rank
        self._origins = source.regions(source.local_numbers(grid_numbers[local]), cells[local])
        self._destinations = destinations[local]

        self._receives, self._sends, requests = {}, {}, {}
        for rank in sorted(set(owners[~local].tolist())):
            theirs = owners == rank
            self._receives[rank] = (destinations[theirs], *regions.packed(cells[theirs]))
            requests[rank] = np.column_stack([grid_numbers[theirs], cells[theirs].reshape(-1, 6)])
        for rank, rows in comm.deliver_rows(requests, columns=7).items():
            wanted = rows[:, 1:].reshape(-1, 2, 3)
            self._sends[rank] = (source.regions(source.local_numbers(rows[:, 0]), wanted), *regions.packed(wanted))

    @classmethod
    def into(cls, table: Ints, source: Layout) -> "CopyPlan":
        """Fills the regions of a table wherever the source has valid cells, periodic images included."""
        found = source.grids.overlaps(regions.boxes_of(table))
        return cls(source, found.grid, found.grid_cells, regions.within(table, found.region, found.cells))

    @classmethod
    def for_ghosts(cls, layout: Layout, corners: bool = True) -> "CopyPlan":
        """Fills ghost cells from the valid cells of the same layout."""
        found = layout.grids.overlaps(layout.grown_boxes)
        axes_outside = (box.sizes(box.intersect(found.cells, layout.boxes[found.region])) <= 0).sum(axis=1)
        ghost = axes_outside > 0 if corners else axes_outside == 1
        destinations = layout.regions(found.region[ghost], found.cells[ghost])
        return cls(layout, found.grid[ghost], found.grid_cells[ghost], destinations)

    def run(self, source: Floats, target: Floats, later: Floats | None = None, fraction: float = 0) -> None:
        """Fill every component of `target` from `source`, or from `fraction` of the way to `later`."""
        threads = self._comm.threads
        incoming = {rank: np.empty((len(target), length)) for rank, (*_, length) in self._receives.items()}
        outgoing = {rank: np.empty((len(target), length)) for rank, (*_, length) in self._sends.items()}
        for rank, (origins, message, _) in self._sends.items():
            copying.copy(origins, source, message, outgoing[rank], threads, later, fraction)
        requests = self._comm.start_exchange(outgoing, incoming)
        copying.copy(self._origins, source, self._destinations, target, threads, later, fraction)
        self._comm.finish_exchange(requests)
        for rank, (destinations, message, _) in self._receives.items():
            copying.copy(message, incoming[rank], destinations, target, threads)
