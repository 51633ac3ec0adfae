"""From tagged cells to properly nested boxes. The work is done in blocks, the smallest boxes allowed."""

from collections.abc import Iterable

import numpy as np

from .._kernels import cluster, copying
from .._kernels.boxes import SpatialHash
from ..arrays import Bools, Ints
from ..mesh import boxes as box
from ..mesh import regions
from ..mesh.batch import Batch
from ..mesh.communicator import Communicator
from ..mesh.geometry import Geometry
from ..mesh.grids import Grids

CHUNK_SIDE = {1: 2**16, 2: 256, 3: 32}  # in blocks
CHUNK_HASH = np.array([1, 7919, 15485863])


def distinct(points: Ints) -> Ints:
    """The different rows, sorted."""
    points = points[np.lexsort(points.T)]
    return points[np.concatenate([np.ones(min(len(points), 1), bool), (points[1:] != points[:-1]).any(axis=1)])]


def blocks_in(boxes: Ints, geometry: Geometry, block: int) -> Ints:
    """The indices of the domain's blocks in boxes of blocks, which may overlap or cross the boundary."""
    table = regions.packed(geometry.coarsened(block).wrap(boxes)[0])[0]
    return distinct(np.column_stack([copying.cell_indices(table, axis) for axis in range(3)]))


def tagged_blocks(tags: Iterable[tuple[Batch, Bools]], geometry: Geometry, block: int, buffer: int) -> Ints:
    """The blocks within `buffer` cells of a tag."""
    sizes, padding = geometry.along_axes(block, 1), geometry.along_axes(buffer)
    found = [box.NO_BOXES]
    for batch, tagged in tags:
        reach = box.coarsen(box.grow(regions.boxes_of(batch.packed), padding), sizes)
        found.append(cluster.tagged_blocks(batch.packed, tagged.view(np.uint8), sizes, padding, reach))
    return blocks_in(np.concatenate(found), geometry, block)


def cover(blocks: Ints, geometry: Geometry, block: int, efficiency: float) -> Ints:
    """Disjoint boxes of cells around the blocks, by the method of Berger & Rigoutsos."""
    return box.refine(cluster.cluster(distinct(blocks), efficiency), geometry.along_axes(block, 1))


def cover_together(blocks: Ints, geometry: Geometry, block: int, efficiency: float, comm: Communicator) -> Ints:
    """Collective: the same, for the blocks of all ranks. One rank clusters each fixed chunk of the domain, so no
    rank holds all the tags, and the boxes do not depend on the number of ranks."""
    side = CHUNK_SIDE[geometry.dims]
    if comm.size > 1:
        owners = (blocks // side) @ CHUNK_HASH % comm.size
        sent = {rank: blocks[owners == rank] for rank in set(owners.tolist()) - {comm.rank}}
        blocks = np.concatenate([blocks[owners == comm.rank], *comm.deliver_rows(sent, columns=3).values()])
    blocks = blocks[np.lexsort((blocks // side).T)]
    chunks = np.split(blocks, 1 + np.flatnonzero(np.diff(blocks // side, axis=0).any(axis=1)))
    boxes = comm.gather_rows(np.concatenate([cover(chunk, geometry, block, efficiency) for chunk in chunks]))
    return boxes[np.lexsort((boxes[:, box.LO] // (side * block)).T)]


def nest(boxes: Ints, parent: Grids, block: int, border: int) -> Ints:
    """The whole blocks of the boxes that the parent's grids surround by `border` cells, or by the domain's edge."""
    margin, sizes = parent.geometry.along_axes(border), parent.geometry.along_axes(block, 1)
    holes = parent.uncovered(box.grow(boxes, margin))[0]
    if not len(holes):
        return boxes
    return SpatialHash(box.refine(box.coarsen(box.grow(holes, margin), sizes), sizes)).remainders(boxes)[0]
