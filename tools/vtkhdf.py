"""HDF5 in the VTKHDF layout, which ParaView opens and h5py reads. Arrays are cell data, x fastest."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from castro import Snapshot
from castro.io.fab import Real
from castro.mesh import boxes as box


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


def _array_name(field: str) -> str:
    return field.replace("/", "_")


def write_hierarchy(path: Path, snapshot: Snapshot, fields: Sequence[str], real: Real) -> None:
    import h5py

    with h5py.File(path, "w") as file:
        root = _start(file, "OverlappingAMR", snapshot)
        for level, data in enumerate(snapshot._levels):
            group, boxes = root.create_group(f"Level{level}"), data.grids.boxes
            group.attrs["Spacing"] = _spacing(snapshot, level)
            group["AMRBox"] = (boxes - [[0], [1]]).transpose(0, 2, 1).reshape(-1, 6).astype(np.int32)
            cells, ends = group.create_group("CellData"), box.volumes(boxes).cumsum()
            group.create_group("PointData"), group.create_group("FieldData")
            for field in fields:
                array = cells.create_dataset(_array_name(field), (ends[-1],), real)
                for grid, end in enumerate(ends):
                    values = data.read(field, grid).ravel(order="F")
                    array[end - len(values) : end] = values


def write_uniform(path: Path, snapshot: Snapshot, fields: Sequence[str], real: Real, level: int) -> None:
    import h5py

    with h5py.File(path, "w") as file:
        root, shape = _start(file, "ImageData", snapshot), snapshot._geometry(level).domain[0, box.HI]
        root.attrs["WholeExtent"] = np.column_stack([0 * shape, shape]).ravel()
        root.attrs["Spacing"], root.attrs["Direction"] = _spacing(snapshot, level), np.eye(3).ravel()
        cells = root.create_group("CellData")
        for field in fields:
            cells.create_dataset(
                _array_name(field), data=snapshot.covering_grid(field, level).reshape(shape).T, dtype=real
            )
