"""A snapshot as a dataset of yt, in memory."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..arrays import Floats
from ..errors import CastroError
from ..mesh import boxes as box
from ..optional import optional_module
from .units import unit_of

# The names under which yt looks for these, to derive its own fields.
YT_NAMES = {"Temp": "temperature"} | {f"{axis}_velocity": f"velocity_{axis}" for axis in "xyz"}
ANGLES = {
    "cartesian": [1.0, 1.0, 1.0],
    "cylindrical": [1.0, 1.0, 2 * math.pi],
    "spherical": [1.0, math.pi, 2 * math.pi],
}
AXES = {"cartesian": ("x", "y", "z"), "cylindrical": ("r", "z", "theta"), "spherical": ("r", "theta", "phi")}


def _halved(values: Floats, dims: int) -> Floats:
    for axis in range(dims):
        values = values.reshape(*values.shape[:axis], -1, 2, *values.shape[axis + 1 :]).mean(axis=axis + 1)
    return values


def as_dataset(snapshot: Any, fields: Sequence[str]) -> Any:
    """yt has one ratio for all levels, so a ratio of 4 becomes two of 2, the first wholly covered by the second."""
    yt, dims, outline = optional_module("yt", "yt"), snapshot.dims, snapshot._outline
    if any(ratio & (ratio - 1) for ratio in outline.ratios):
        raise CastroError("only refinement ratios that are powers of 2 can be handed to yt in memory.")
    lo, hi = (
        np.array([*snapshot.lo, *[0.0] * (3 - dims)]),
        np.array([*snapshot.hi, *ANGLES[snapshot.coordinates][dims:]]),
    )
    grids: list[dict[Any, Any]] = []
    for level, (geometry, ratio) in enumerate(zip(outline.geometries, (2, *outline.ratios))):
        depth, boxes = round(math.log2(math.prod(outline.ratios[:level]))), snapshot._levels[level].grids.boxes
        # A parallel run gathers one field at a time.
        data = {name: [snapshot._read(name, level, number) for number in range(len(boxes))] for name in fields}
        for number, cells in enumerate(boxes):
            left, right = lo + (hi - lo) * cells / geometry.domain[0, box.HI]
            values = {name: data[name][number] for name in fields}
            for halvings in range(round(math.log2(ratio))):
                values = {name: _halved(array, dims) for name, array in values.items()} if halvings else values
                grid = {
                    "left_edge": left,
                    "right_edge": right,
                    "level": depth - halvings,
                    "dimensions": values[fields[0]].shape,
                }
                grids.append(
                    grid
                    | {("stream", YT_NAMES.get(name, name)): (array, unit_of(name)) for name, array in values.items()}
                )
    return yt.load_amr_grids(
        sorted(grids, key=lambda grid: grid["level"]),
        outline.geometry.domain[0, box.HI],
        bbox=np.column_stack([lo, hi]),
        sim_time=snapshot.time,
        length_unit="cm",
        mass_unit="g",
        time_unit="s",
        periodicity=(*outline.geometry.periodic, *[False] * (3 - dims)),
        geometry=snapshot.coordinates,
        axis_order=AXES[snapshot.coordinates],
        refine_by=2 if dims > 1 else np.array([2, 1, 1]),  # or yt would thin a 1D run's fine cells along y
    )
