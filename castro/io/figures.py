"""Drawing with matplotlib, which is optional and so is imported late."""

import re
from typing import Any

import numpy as np

from ..arrays import Floats
from ..errors import CastroError, abridged
from ..optional import optional_module
from .units import unit_of

Snapshot = Any  # a castro.Snapshot, whose plot method is written here
MAX_PIXELS = 4096  # along a side of a slice, unless a level is asked for
LEVEL_COLOURS = ("0.7", "cyan", "lime", "red", "yellow", "white")
LOG_DECADES = 12  # at most, so that a floor does not take up the whole scale


def label(name: str) -> str:
    unit = re.sub(r"\*\*(\d)", r"$^\1$", unit_of(name)).replace("*", " ")
    text = abridged(name, 200).replace("$", r"\$")  # or matplotlib would read a field's name as mathematics
    return f"{text} [{unit}]" if unit else text


def panels(rows: int = 1, columns: int = 1, size: tuple[float, float] = (6.4, 4.8)) -> tuple[Any, list[Any]]:
    """A figure that needs no display, and its axes, row by row. `size` is that of one panel, in inches."""
    figure = optional_module("matplotlib.figure", "plot").Figure(
        (columns * size[0], rows * size[1]), layout="constrained"
    )
    return figure, list(figure.subplots(rows, columns, squeeze=False).flat)


def value_range(arrays: list[Floats], log: bool) -> tuple[float, float] | None:
    """Of the values that the scale can show, if there are any."""
    shown = [part for values in arrays if len(part := values[np.isfinite(values) & ((values > 0) | (not log))])]
    if not shown:
        return None
    low, high = min(part.min() for part in shown), max(part.max() for part in shown)
    return max(low, high * 10.0**-LOG_DECADES) if log else low, high


def draw_plane(axes: Any, snapshot: Snapshot, values: Floats, plane: tuple[int, int] = (0, 1), **style: Any) -> Any:
    """A field that covers the domain along two axes."""
    names = [snapshot._outline.geometry.axis_names[axis] for axis in plane]
    axes.set(xlabel=label(names[0]), ylabel=label(names[1]))
    extent = [corner[axis] for axis in plane for corner in (snapshot.lo, snapshot.hi)]
    return axes.imshow(values.T, origin="lower", extent=extent, **{"cmap": "inferno"} | style)


def box_corners(snapshot: Snapshot, level: int, through: dict[int, float]) -> Floats:
    """An array [box, corner, axis], in cm, of the boxes that have these coordinates along some axes."""
    corners = snapshot.lo + snapshot.boxes(level) * snapshot._outline.geometries[level].dx[: snapshot.dims]
    for axis, x in through.items():
        corners = corners[
            (corners[:, 0, axis] <= x) & ((x < corners[:, 1, axis]) | (corners[:, 1, axis] >= snapshot.hi[axis]))
        ]
    return corners


def draw_boxes(axes: Any, snapshot: Snapshot, shown: tuple[int, ...], through: dict[int, float]) -> None:
    """Outlines on a plane. Along a line, each level's boxes are bars at the foot of the plot."""
    for level in range(snapshot.finest_level + 1):
        colour = LEVEL_COLOURS[level % len(LEVEL_COLOURS)]
        for lo, hi in box_corners(snapshot, level, through)[:, :, shown]:
            if len(shown) == 1:
                axes.axvspan(lo[0], hi[0], 0.015 * level, 0.015 * (level + 1), facecolor=colour, edgecolor="k", lw=0.5)
            else:
                x, y = (lo[0], hi[0], hi[0], lo[0]), (lo[1], lo[1], hi[1], hi[1])
                axes.fill(x, y, fill=False, edgecolor=colour, linewidth=0.5)


def finest_level_that_fits(snapshot: Snapshot) -> int:
    return max(0, sum(max(each.n_cell) <= MAX_PIXELS for each in snapshot._outline.geometries) - 1)


def draw_field(snapshot: Snapshot, field: str, log: bool, boxes: bool, axes: Any) -> Any:
    """A line in 1D, and otherwise the plane through the middle of z."""
    x, values = (
        snapshot.line(field)
        if snapshot.dims == 1
        else (None, snapshot.slice(field, level=finest_level_that_fits(snapshot)))
    )
    limits, scale = value_range([values], log), "log" if log else "linear"
    if limits is None:
        raise CastroError(f"{field} has no {'positive' if log else 'finite'} value to draw.")
    axes = axes or optional_module("matplotlib.pyplot", "plot").subplots(layout="constrained")[1]
    if x is None:
        image = draw_plane(axes, snapshot, values.clip(*limits), norm=scale)
        axes.figure.colorbar(image, ax=axes, label=label(field))
    else:
        axes.plot(x, values, ".-", ms=3)
        axes.set(xlabel=label(snapshot._outline.geometry.axis_names), ylabel=label(field), yscale=scale)
    axes.set_title(f"t = {snapshot.time:.4g} s")
    if boxes:
        through = {2: 0.5 * (snapshot.lo[2] + snapshot.hi[2])} if snapshot.dims == 3 else {}
        draw_boxes(axes, snapshot, (0, 1)[: snapshot.dims], through)
    return axes
