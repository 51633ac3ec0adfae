"""Planned communication: built once for a set of grids, then run many times."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from .._kernels.mesh import copying
from ..arrays import Floats, Ints
from . import boxes as box
from . import regions
from .multifab import Layout


class Messages(NamedTuple):
    """The buffers must last until the requests are complete."""

    requests: list[Any]
    outgoing: Mapping[int, Floats]
    incoming: Mapping[int, Floats]


class CopyPlan:
    """Fills regions of a local buffer from the boxes of a layout, whichever ranks hold them.

    Each rank plans only what it receives, and tells the owners what to send. Building and running
    a plan are collective. `origins` and `destinations` are the copies within this rank, and `arrivals` the rest.
    """

    def __init__(self, source: Layout, grid_numbers: Ints, cells: Ints, destinations: Ints) -> None:
        """Row n of `destinations` is to receive the box cells[n] of the source's grid grid_numbers[n]."""
        self._comm = comm = source.comm
        owners = source.grids.owners[grid_numbers]
        local = owners == comm.rank
        self.origins = source.regions(source.local_numbers(grid_numbers[local]), cells[local])
        self.destinations, self.arrivals = destinations[local], destinations[~local]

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
        messages = self.send(source, len(target), later, fraction)
        copying.copy(self.origins, source, self.destinations, target, self._comm.threads, later, fraction)
        self.receive(messages, target)

    def send(
        self, source: Floats, components: int, later: Floats | None = None, fraction: float = 0
    ) -> Messages | None:
        """Start what passes between ranks. No other plan may start before `receive`."""
        if not (self._sends or self._receives):
            return None
        incoming = {rank: np.empty((components, length)) for rank, (_, _, length) in self._receives.items()}
        outgoing = {}
        for rank, (origins, message, length) in self._sends.items():
            outgoing[rank] = np.empty((components, length))
            copying.copy(origins, source, message, outgoing[rank], self._comm.threads, later, fraction)
        return Messages(self._comm.start_exchange(outgoing, incoming), outgoing, incoming)

    def receive(self, messages: Messages | None, target: Floats) -> None:
        if messages:
            self._comm.finish_exchange(messages.requests)
            for rank, (destinations, message, _) in self._receives.items():
                copying.copy(message, messages.incoming[rank], destinations, target, self._comm.threads)
