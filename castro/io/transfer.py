"""Moving a level between its files and its ranks, a slab at a time. No rank holds more than its own boxes."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import BinaryIO

import numpy as np

from .._kernels.mesh import copying
from ..arrays import Floats, Ints
from ..mesh import boxes as box
from ..mesh import regions
from ..mesh.batch import Batch, batches, slabs
from ..mesh.grids import Grids
from ..mesh.multifab import Layout
from .level_reader import LevelReader
from .level_writer import Piece

SLAB_CELLS = 2**15
STREAMS = 4  # a rank reads this many parts of a file at once, to check and place data while it waits for more


def pieces_of(layout: Layout, values: Callable[[Batch], Floats]) -> Iterator[Piece]:
    """The local boxes for a LevelWriter, given a function for the fields of a batch."""
    written = np.zeros(len(layout.boxes), np.int64)
    for batch in batches(layout.geometry, layout.valid, SLAB_CELLS):
        rows, starts = values(batch), batch.packed[:, regions.OFFSET]
        for local, part in zip(batch.table[:, regions.BOX], np.split(rows, starts[1:], axis=1)):
            yield Piece(int(layout.grid_numbers[local]), int(written[local]), 0, part)
            written[local] += part.shape[1]


def reading_rounds(wanted: list[list[Path]]) -> list[dict[int, Path]]:
    """Who reads which file in each round, so that a file has one reader at a time (section 7.3)."""
    rounds: list[dict[int, Path]] = []
    busy: defaultdict[Path, set[int]] = defaultdict(set)
    for rank, paths in enumerate(wanted):
        for path in paths:
            free = (n for n, readers in enumerate(rounds) if rank not in readers and n not in busy[path])
            number = next(free, len(rounds))
            if number == len(rounds):
                rounds.append({})
            rounds[number][rank] = path
            busy[path].add(number)
    return rounds


def read_into(reader: LevelReader, layout: Layout, rows: Mapping[int, Floats], offset: Ints | int = 0) -> None:
    """Collective. Fill rows[field number] wherever the file's boxes, moved by `offset`, meet the layout's."""
    comm = layout.comm
    stored = Grids(layout.geometry, reader.boxes + offset, reader.grids.owners)
    found = stored.overlaps(layout.boxes)
    wanted: defaultdict[Path, defaultdict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for overlap, grid in enumerate(found.grid.tolist()):
        wanted[reader.files[grid]][grid].append(overlap)

    def read_share(path: Path, share: int) -> None:
        queue = sorted(wanted[path].items())
        with reader.open(path) as file:
            for grid, overlaps in queue[share * len(queue) // STREAMS : (share + 1) * len(queue) // STREAMS]:
                destinations = layout.regions(found.region[overlaps], found.cells[overlaps])
                _read_grid(reader, file, grid, stored.boxes[grid : grid + 1], destinations, rows)

    for readers in reading_rounds(comm.gather_all(sorted(wanted))):
        with comm.together():
            if comm.rank in readers:
                with ThreadPoolExecutor(STREAMS) as streams:
                    list(streams.map(read_share, [readers[comm.rank]] * STREAMS, range(STREAMS)))


def _read_grid(
    reader: LevelReader, file: BinaryIO, grid: int, cells: Ints, destinations: Ints, rows: Mapping[int, Floats]
) -> None:
    slab_boxes, copies = regions.boxes_of(slabs(regions.packed(cells)[0], 8 * SLAB_CELLS)), []
    for slab in slab_boxes[:, None]:
        common = box.intersect(regions.boxes_of(destinations), slab)
        met = np.flatnonzero(box.is_filled(common))
        origins = regions.within(regions.packed(slab)[0], 0 * met, common[met])
        copies.append((origins, regions.within(destinations, met, common[met])))
    for field, run, values in reader.stream(file, grid, sorted(rows), box.volumes(slab_boxes)):
        copying.copy(copies[run][0], values[None], copies[run][1], rows[field][None], 1)
