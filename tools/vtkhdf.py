"""HDF5 in the VTKHDF layout, which ParaView opens and h5py reads. Arrays are cell data, x fastest."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from castro import Snapshot
from castro.arrays import Floats, Ints
from castro.io.fab import Real
from castro.mesh import boxes as box

from .common import note, plain_names

MAX_COPIED_CELLS = 2**24  # of a field, to fill the axes that a run lacks
COVERED = "covered"


def _start(file: Any, kind: str, snapshot: Snapshot) -> Any:
    root = file.create_group("VTKHDF")
    root.attrs["Version"] = (2, 2)
    root.attrs["Type"] = np.bytes_(kind)
    root.attrs["Origin"] = np.pad(snapshot.lo, (0, 3 - snapshot.dims))
    file.attrs.update(time=snapshot.time, step=snapshot.step, dims=snapshot.dims, coordinates=snapshot.coordinates)
    return root


def _spacing(snapshot: Snapshot, level: int) -> list[float]:
    """Cells are cubes along the axes that a run lacks."""
    dx = snapshot._geometry(level).dx
    return [dx[axis if axis < snapshot.dims else 0] for axis in range(3)]


class _Level(NamedTuple):
    """A level as VTK sees it: the run's level `source`, with `coarsening` of its cells to one."""

    source: int
    coarsening: int
    boxes: Ints
    depth: int  # its cells across one base cell


def _levels(snapshot: Snapshot) -> Iterator[_Level]:
    """VTK wants one ratio throughout, so among mixed ratios a 4 becomes two 2s, with a hidden level between."""
    ratios = snapshot._outline.ratios
    for source, data in enumerate(snapshot._levels):
        ratio = ratios[source - 1] if source and len({*ratios}) > 1 else 1
        for coarsening in (factor for factor in (16, 8, 4, 2, 1) if factor == 1 or ratio % (2 * factor) == 0):
            boxes = box.coarsen(data.grids.boxes, data.grids.geometry.along_axes(coarsening, 1))
            yield _Level(source, coarsening, boxes, math.prod(ratios[:source]) // coarsening)


def _values(snapshot: Snapshot, level: _Level, field: str, grid: int) -> Floats:
    if level.coarsening == 1:
        return snapshot._read(field, level.source, grid)
    factors, cells = snapshot._geometry(level.source).along_axes(level.coarsening, 1), level.boxes[grid, None]
    fine = snapshot._cover(field, level.source, box.refine(cells, factors))
    return fine.reshape(np.column_stack([box.sizes(cells)[0], factors]).ravel()).mean(axis=(1, 3, 5))


def _covered_marks(snapshot: Snapshot, level: _Level) -> NDArray[np.uint8]:
    marks = [np.ones(size, np.uint8) for size in box.sizes(level.boxes)]
    for grid, pieces in snapshot._uncovered(level.source) if level.coarsening == 1 else ():
        for piece in pieces:
            marks[grid][box.slices(piece, level.boxes[grid, box.LO])] = 0
    return np.concatenate([each.ravel(order="F") for each in marks])


def _write_level(
    group: Any, snapshot: Snapshot, level: _Level, fields: Sequence[str], real: Real, layered: bool
) -> None:
    """VTK hides a cell only if finer boxes cover all of it, so they must span the slab that a 1D or 2D run becomes.

    If that takes too many layers, one layer is stretched across it, and an array marks the covered cells.
    """
    dims, boxes = snapshot.dims, level.boxes.copy()
    spacing = level.coarsening * np.array(_spacing(snapshot, level.source))
    if layered:
        boxes[:, box.HI, dims:] = level.depth
    else:
        spacing[dims:] *= level.depth
    group.attrs["Spacing"] = spacing
    group["AMRBox"] = (boxes - [[0], [1]]).transpose(0, 2, 1).reshape(-1, 6).astype(np.int32)
    cells, ends = group.create_group("CellData"), box.volumes(boxes).cumsum()
    group.create_group("PointData"), group.create_group("FieldData")
    layers = level.depth ** (3 - dims) if layered else 1
    for field, name in plain_names(fields, taken=[] if layered else [COVERED]).items():
        array = cells.create_dataset(name, (ends[-1],), real)
        for grid, end in enumerate(ends):
            values = np.tile(_values(snapshot, level, field, grid).ravel(order="F"), layers)
            array[end - len(values) : end] = values
    if not layered:
        cells[COVERED] = _covered_marks(snapshot, level)


def write_hierarchy(path: Path, snapshot: Snapshot, fields: Sequence[str], real: Real) -> None:
    import h5py

    levels = list(_levels(snapshot))
    copies = sum(int(box.volumes(each.boxes).sum()) * (each.depth ** (3 - snapshot.dims) - 1) for each in levels)
    if copies > MAX_COPIED_CELLS:
        note(
            "these levels are too deep to fill a slab with cubes, so their cells are stretched across it. VTK will "
            f"not hide the cells under finer ones: keep those where the array {COVERED} is 0, or use --level."
        )
    with h5py.File(path, "w") as file:
        root = _start(file, "OverlappingAMR", snapshot)
        for number, level in enumerate(levels):
            _write_level(root.create_group(f"Level{number}"), snapshot, level, fields, real, copies <= MAX_COPIED_CELLS)


def write_uniform(path: Path, snapshot: Snapshot, fields: Sequence[str], real: Real, level: int) -> None:
    import h5py

    with h5py.File(path, "w") as file:
        root, shape = _start(file, "ImageData", snapshot), snapshot._geometry(level).domain[0, box.HI]
        root.attrs["WholeExtent"] = np.column_stack([0 * shape, shape]).ravel()
        root.attrs["Spacing"], root.attrs["Direction"] = _spacing(snapshot, level), np.eye(3).ravel()
        cells = root.create_group("CellData")
        for field, name in plain_names(fields).items():
            cells.create_dataset(name, data=snapshot.covering_grid(field, level).reshape(shape).T, dtype=real)
