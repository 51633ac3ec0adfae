"""Writing one level's folder in parallel (Almgren et al. 2010, section 7.2)."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xxhash

from ..arrays import Floats
from ..mesh import boxes as box
from ..mesh.communicator import Communicator
from ..mesh.grids import Grids
from . import fab
from .directory import flush, write_text, writing


class Piece(NamedTuple):
    """Consecutive cells of a grid, x fastest, for consecutive fields. Each field's pieces come in order."""

    grid: int
    first_cell: int
    first_field: int
    values: Floats  # a row for each field


@dataclass(frozen=True)
class Storage:
    real: fab.Real = np.dtype(float)  # noqa: RUF009
    files: int = 64  # at most; 0 or less for one a rank
    checksums: bool = False


class _Summary:
    """The extrema and checksums of one grid's fields."""

    def __init__(self, fields: int, checksums: bool) -> None:
        self.minima, self.maxima = np.full(fields, np.inf), np.full(fields, -np.inf)
        self.hashes = [xxhash.xxh3_64() for _ in range(fields * checksums)]

    def add(self, fields: slice, values: Floats) -> None:
        self.minima[fields] = np.minimum(self.minima[fields], values.min(axis=1))
        self.maxima[fields] = np.maximum(self.maxima[fields], values.max(axis=1))
        for digest, row in zip(self.hashes[fields], values):
            digest.update(row.view(np.uint8).data)

    def lines(self) -> tuple[str, str, str]:
        minima, maxima = ("".join(f"{value:.17e}," for value in row.tolist()) for row in (self.minima, self.maxima))
        return minima, maxima, " ".join(digest.hexdigest() for digest in self.hashes)


def _write_at(descriptor: int, data: bytes | Floats, offset: int) -> None:
    view = memoryview(data) if isinstance(data, bytes) else data.reshape(-1).view(np.uint8).data
    while len(view):
        written = os.pwrite(descriptor, view, offset)
        view, offset = view[written:], offset + written


class LevelWriter:
    """Every offset is known in advance, so the ranks that share a file need only take turns."""

    def __init__(self, folder: Path, grids: Grids, fields: int, storage: Storage, comm: Communicator) -> None:
        self._folder, self._grids, self._fields, self._storage, self._comm = folder, grids, fields, storage, comm
        self._file_count = min(storage.files, comm.size) if storage.files > 0 else comm.size
        self._cells = box.volumes(grids.boxes)
        self._headers = [fab.record_header(each, grids.geometry.dims, fields, storage.real) for each in grids.boxes]
        lengths = np.array([len(header) for header in self._headers]) + self._cells * fields * storage.real.itemsize
        self._files = grids.owners % self._file_count
        order = np.lexsort([grids.owners, self._files])
        starts = lengths[order].cumsum() - lengths[order]
        self._offsets = np.empty_like(starts)
        self._offsets[order] = starts - starts[np.searchsorted(self._files[order], self._files[order])]

    def write(self, pieces: Iterable[Piece]) -> None:
        """Collective. Drawing the pieces must need no communication."""
        comm, lines = self._comm, {}
        with comm.together(), writing(self._folder):
            if comm.is_root:
                self._folder.mkdir()
        for turn in range(-(-comm.size // self._file_count)):
            with comm.together():
                if comm.rank // self._file_count == turn and comm.rank in self._grids.owners:
                    lines = self._write_data(pieces)
        everyone = comm.gather_to_root(lines)
        with comm.together(), writing(self._folder):
            if comm.is_root:
                by_grid = {grid: summary for lines in everyone for grid, summary in lines.items()}
                self._write_index(*zip(*(by_grid[grid] for grid in range(len(self._grids)))))
                flush(self._folder)

    def _write_data(self, pieces: Iterable[Piece]) -> dict[int, tuple[str, str, str]]:
        path, real = self._folder / f"Cell_D_{self._comm.rank % self._file_count:05d}", self._storage.real
        summaries: dict[int, _Summary] = {}
        with writing(path), os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT, 0o666), "wb", buffering=0) as file:
            for grid, first_cell, first_field, values in pieces:
                offset, cells = int(self._offsets[grid]), int(self._cells[grid])
                if grid not in summaries:
                    summaries[grid] = _Summary(self._fields, self._storage.checksums)
                    _write_at(file.fileno(), self._headers[grid], offset)
                with np.errstate(over="ignore"):
                    stored = np.ascontiguousarray(values, real)
                if real.itemsize < values.itemsize and (np.isinf(stored) & np.isfinite(values)).any():
                    raise OSError(0, f"a value of {np.abs(values).max():.3g} is too large for 32 bits")
                summaries[grid].add(slice(first_field, first_field + len(stored)), stored)
                offset += len(self._headers[grid]) + (first_field * cells + first_cell) * real.itemsize
                for number, run in enumerate([stored] if stored.shape[1] == cells else stored):
                    _write_at(file.fileno(), run, offset + number * cells * real.itemsize)
                if first_cell + stored.shape[1] == cells and hasattr(os, "posix_fadvise"):
                    # This starts the disk on a finished box while the next is prepared.
                    start, length = int(self._offsets[grid]), cells * self._fields * real.itemsize
                    os.posix_fadvise(file.fileno(), start, length, os.POSIX_FADV_DONTNEED)
            os.fsync(file.fileno())
        return {grid: summary.lines() for grid, summary in summaries.items()}

    def _write_index(self, minima: Iterable[str], maxima: Iterable[str], checksums: Iterable[str]) -> None:
        count, dims = len(self._grids), self._grids.geometry.dims
        lines = ["1", "1", str(self._fields), "0", f"({count} 0"]
        lines += [*(fab.box_text(each, dims) for each in self._grids.boxes), ")", str(count)]
        lines += [f"FabOnDisk: Cell_D_{file:05d} {offset}" for file, offset in zip(self._files, self._offsets)]
        lines += ["", f"{count},{self._fields}", *minima, "", f"{count},{self._fields}", *maxima, "", ""]
        write_text(self._folder / "Cell_H", "\n".join(lines))
        if self._storage.checksums:
            write_text(self._folder / "Checksums", "\n".join([*checksums, ""]))
