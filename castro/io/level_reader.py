"""Reading one level's folder, in any byte order and precision."""

import itertools
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

import numpy as np
import xxhash

from ..arrays import Floats, Ints
from ..errors import CastroError
from ..mesh import boxes as box
from ..mesh.geometry import Geometry
from ..mesh.grids import Grids
from . import fab
from .headers import DamagedFile, parsing

ON_DISK = re.compile(r"FabOnDisk: (\w[\w.-]{0,200}) (\d{1,18})\s*", re.ASCII)


class LevelReader:
    """Opening a level reads only its index, and checks that its data files are long enough."""

    def __init__(
        self, index: Path, raw: bytes, geometry: Geometry, fields: tuple[str, ...], checksums: bytes | None = None
    ) -> None:
        self.geometry, self._fields = geometry, fields
        with parsing(index, raw) as lines:
            lines.integer(1, 1), lines.integer(0, 1), lines.integer(len(fields), len(fields))
            if lines.text().strip("(,)0"):
                raise ValueError("data with ghost cells is not supported")
            count = int(lines.text().lstrip("(").partition(" ")[0])
            self.boxes = fab.parse_boxes("\n".join(lines.take(max(count, 0))), geometry.dims)
            if not 0 < count == len(self.boxes) or (box.intersect(self.boxes, geometry.domain) != self.boxes).any():
                raise ValueError("the boxes above are garbled or lie outside the domain")
            lines.text(), lines.integer(count, count)
            places = [ON_DISK.fullmatch(line) for line in lines.take(count)]
            if not all(places):
                raise ValueError("a FabOnDisk line above is garbled")
            self._extrema = lines.take(lines.remaining)
        self.files = [index.parent / place[1] for place in places if place]
        self._offsets = [int(place[2]) for place in places if place]
        self._checksums = [line.split() for line in checksums.decode().splitlines()] if checksums else None
        self.grids = Grids(geometry, self.boxes, np.zeros(count, np.int64))
        with self.open(self.files[0]) as file:
            self.real = self._seek_data(file, 0)
        self._check_lengths()

    def _check_lengths(self) -> None:
        needed: dict[Path, int] = {}
        for path, offset, (nx, ny, nz) in zip(self.files, self._offsets, box.sizes(self.boxes).tolist()):
            needed[path] = max(needed.get(path, 0), offset + nx * ny * nz * len(self._fields) * self.real.itemsize)
        for path, length in needed.items():
            if not path.is_file():
                raise DamagedFile(f"{path} is missing.")
            if path.stat().st_size < length:
                raise DamagedFile(f"{path} is truncated: it has {path.stat().st_size} bytes, but needs over {length}.")

    @contextmanager
    def open(self, path: Path) -> Iterator[BinaryIO]:
        if not path.is_file():
            raise DamagedFile(f"{path} is missing.")
        try:
            with path.open("rb", buffering=0) as file:
                yield file
        except OSError as error:
            raise CastroError(f"cannot read {path}: {error.strerror}.") from error

    def _seek_data(self, file: BinaryIO, grid: int) -> fab.Real:
        file.seek(min(self._offsets[grid], file.seek(0, os.SEEK_END)))
        start = file.read(256)
        for real in fab.DESCRIPTORS:
            header = fab.record_header(self.boxes[grid], self.geometry.dims, len(self._fields), real)
            if start.startswith(header):
                file.seek(self._offsets[grid] + len(header))
                return real
        damage = "corrupted" if b"\n" in start or len(start) == 256 else "truncated"
        raise DamagedFile(
            f"{self.files[grid]} is {damage}: there is no record of box {grid} at byte {self._offsets[grid]}."
        )

    def stream(
        self, file: BinaryIO, grid: int, fields: Sequence[int], lengths: Ints
    ) -> Iterator[tuple[int, int, Floats]]:
        """Fields of one grid in runs of these lengths, as (field, run, values). A field's last run checks it."""
        real, starts = self._seek_data(file, grid), (lengths.cumsum() - lengths).tolist()
        first, cells, digest = file.tell(), int(lengths.sum()), xxhash.xxh3_64()
        buffer = np.empty(lengths.max(), real)
        for field, run in itertools.product(fields, range(len(lengths))):
            values = buffer[: lengths[run]]
            unread = values.view(np.uint8).data
            file.seek(first + (field * cells + starts[run]) * real.itemsize)
            while len(unread):
                count = file.readinto(unread)  # type: ignore[attr-defined]
                if not count:
                    raise DamagedFile(f"{self.files[grid]} is truncated within box {grid}.")
                unread = unread[count:]
            if self._checksums:
                digest.update(values.view(np.uint8).data)
            if self._checksums and run + 1 == len(lengths):
                if digest.hexdigest() != self._checksums[grid][field]:
                    raise DamagedFile(
                        f"{self.files[grid]} is corrupted: {self._fields[field]} in box {grid} fails its checksum."
                    )
                digest.reset()
            yield field, run, values.astype(float, copy=False)

    def ranges(self, from_data: bool = False) -> Floats:
        """Each field's minimum, and each field's maximum: as the index lists them, if it does."""
        grids = range(len(self.boxes))
        if not from_data:
            rows = [line.rstrip(", ").split(",") for line in self._extrema if line.rstrip().endswith(",")]
            with suppress(ValueError):
                minima, maxima = np.array(rows, float).reshape(2, len(grids), len(self._fields))
                return np.array([minima.min(axis=0), maxima.max(axis=0)])
        boxes = ((self.read(field, grid) for grid in grids) for field in self._fields)
        ends = np.array([[(values.min(), values.max()) for values in field] for field in boxes])
        return np.array([ends[..., 0].min(axis=1), ends[..., 1].max(axis=1)])

    def read(self, field: str, grid: int) -> Floats:
        """One field of one grid, indexed [i, j, k]."""
        with self.open(self.files[grid]) as file:
            ((_, _, values),) = self.stream(
                file, grid, [self._fields.index(field)], box.volumes(self.boxes[grid, None])
            )
        return values.reshape(box.sizes(self.boxes)[grid], order="F")
