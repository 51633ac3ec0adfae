"""All that the ranks say to each other. A serial run has the same interface, and no MPI."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .._kernels.cpu import has_openmp
from ..errors import CastroError
from . import launch
from .timers import COMMUNICATION, Timers

T = TypeVar("T")
Array = NDArray[Any]


class Communicator:
    def __init__(self, mpi: Any = None) -> None:
        """`mpi` is an mpi4py communicator, or None for this process alone."""
        self._mpi: Any = mpi if mpi is not None and mpi.size > 1 else None
        self.rank: int = mpi.rank if self._mpi else 0
        self.size: int = mpi.size if self._mpi else 1
        self.timers = Timers()
        cores = launch.usable_cores()
        node_cores = [cores]
        if self._mpi:
            from mpi4py import MPI

            self._operations = {"max": MPI.MAX, "sum": MPI.SUM}
            self._wait_all = MPI.Request.Waitall
            node = mpi.Split_type(MPI.COMM_TYPE_SHARED)
            node_cores = node.allgather(cores)
            node.Free()
        self.ranks_on_node = len(node_cores)
        self.threads = launch.thread_count(cores, node_cores) if has_openmp() else 1

    @classmethod
    def world(cls) -> "Communicator":
        return cls(launch.world())

    @property
    def is_root(self) -> bool:
        return self.rank == 0

    def _reduce(self, values: Array, operation: str) -> Array:
        if not self._mpi:
            return values
        result = np.empty_like(values)
        with self.timers(COMMUNICATION):
            self._mpi.Allreduce(np.ascontiguousarray(values), result, self._operations[operation])
        return result

    def maximum(self, *values: float) -> list[float]:
        return self._reduce(np.array(values, float), "max").tolist()

    def add(self, values: Array) -> Array:
        """The sum over ranks. It is exact for integers, or where only one rank's entry is not zero."""
        return self._reduce(values, "sum")

    def gather_all(self, item: T) -> list[T]:
        if not self._mpi:
            return [item]
        with self.timers(COMMUNICATION):
            return self._mpi.allgather(item)

    def gather_rows(self, rows: Array) -> Array:
        """Every rank's rows, one rank's after another's."""
        if not self._mpi:
            return rows
        with self.timers(COMMUNICATION):
            counts = np.empty(self.size, np.int64)
            self._mpi.Allgather(np.array([rows.size]), counts)
            everyone = np.empty(counts.sum(), rows.dtype)
            self._mpi.Allgatherv(np.ascontiguousarray(rows), (everyone, counts))
        return everyone.reshape(-1, *rows.shape[1:])

    def gather_to_root(self, item: T) -> list[T]:
        """Every rank's item on the root, and an empty list elsewhere."""
        return (self._mpi.gather(item) or []) if self._mpi else [item]

    def broadcast(self, item: T) -> T:
        return self._mpi.bcast(item) if self._mpi else item

    def start_exchange(self, outgoing: Mapping[int, Array], incoming: Mapping[int, Array]) -> list[Any]:
        """Post one message to and from each of some other ranks; `finish_exchange` waits for them."""
        receives = [self._mpi.Irecv(buffer, rank) for rank, buffer in incoming.items()]
        return receives + [self._mpi.Isend(buffer, rank) for rank, buffer in outgoing.items()]

    def finish_exchange(self, requests: list[Any]) -> None:
        if requests:
            with self.timers(COMMUNICATION):
                self._wait_all(requests)

    def deliver_rows(self, outgoing: Mapping[int, Array], columns: int) -> dict[int, Array]:
        """Send rows of integers to other ranks, which do not know who will write to them."""
        if not self._mpi:
            return {}
        counts = np.zeros((2, self.size), np.int64)
        counts[0, list(outgoing)] = [len(rows) for rows in outgoing.values()]
        with self.timers(COMMUNICATION):
            self._mpi.Alltoall(counts[0], counts[1])
        incoming = {int(rank): np.empty((counts[1, rank], columns), np.int64) for rank in np.flatnonzero(counts[1])}
        self.finish_exchange(self.start_exchange(outgoing, incoming))
        return incoming

    @contextmanager
    def together(self) -> Iterator[None]:
        """A block with no communication inside. If any rank raises a CastroError in it, all raise the first."""
        error = None
        try:
            yield
        except CastroError as raised:
            error = raised
        if self.maximum(error is not None)[0]:
            rank, first = next((rank, found) for rank, found in enumerate(self.gather_all(error)) if found)
            raise error if error and rank == self.rank else first
