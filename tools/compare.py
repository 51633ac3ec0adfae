"""Compare two plotfiles or checkpoints, by field and level.

The boxes may be cut differently, but must cover the same cells. The exit status is 0 if every largest
difference is within ATOL + RTOL times the field's largest magnitude on that level, 1 if not, and 2 if
a file cannot be read. A NaN or an infinity in either file never passes.
"""

import argparse
import math
from typing import NamedTuple

import numpy as np

from castro.errors import abridged
from castro.io.dataset import Dataset
from castro.io.level_reader import LevelReader
from castro.mesh import boxes as box

from .common import chosen_fields


class Norms(NamedTuple):
    """Of the difference: its volume-weighted mean and root mean square, and its maximum."""

    l1: float
    l2: float
    largest: float
    scale: float  # the largest magnitude of the field itself


def _tolerance(text: str) -> float:
    if not 0 <= float(text) < math.inf:
        raise argparse.ArgumentTypeError("a tolerance must be finite and not negative")
    return float(text)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("first")
    parser.add_argument("second")
    parser.add_argument("--rtol", "--tolerance", type=_tolerance, default=0.0, help="by default 0")
    parser.add_argument("--atol", type=_tolerance, default=0.0, help="by default 0")
    parser.add_argument(
        "--fields", nargs="+", metavar="FIELD", help="by default all, and both files must have the same"
    )


@np.errstate(all="ignore")
def norms(first: LevelReader, second: LevelReader, field: str) -> Norms:
    geometry, sums, maxima = first.geometry, np.zeros(3), np.zeros(2)
    for grid, cells in enumerate(first.boxes):
        ours, theirs = first.read(field, grid), np.empty(cells[box.HI] - cells[box.LO])
        found = second.grids.overlaps(cells[None])
        for piece, other in zip(found.cells, found.grid.tolist()):
            theirs[box.slices(piece, cells[box.LO])] = second.read(field, other)[
                box.slices(piece, second.boxes[other, box.LO])
            ]
        difference = np.abs(ours - theirs)
        volume = np.broadcast_to(
            geometry.volumes(geometry.centers(0, np.arange(*cells[:, 0])))[:, None, None], ours.shape
        )
        sums += volume.sum(), (volume * difference).sum(), (volume * difference**2).sum()
        maxima = np.maximum(maxima, [difference.max(), np.maximum(np.abs(ours), np.abs(theirs)).max()])
    return Norms(sums[1] / sums[0], math.sqrt(sums[2] / sums[0]), *maxima.tolist())


def _differences_in_outline(first: Dataset, second: Dataset) -> list[str]:
    a, b = first.outline, second.outline
    pairs = {
        "coordinates": (a.geometry.coordinates, b.geometry.coordinates),
        "base cells": (a.geometry.n_cell, b.geometry.n_cell),
        "refinement ratios": (a.ratios, b.ratios),
    }
    found = [f"the {what} differ: {one} and {other}" for what, (one, other) in pairs.items() if one != other]
    corners = [outline.geometry.lo + outline.geometry.hi for outline in (a, b)]
    if not found and not np.allclose(
        corners[0], corners[1], rtol=0, atol=1e-12 * np.abs(corners[0]).max()
    ):  # upstream prints 15 digits
        found.append(f"the domains differ: {corners[0]} and {corners[1]}")
    return found


def run(options: argparse.Namespace) -> int:
    first, second = Dataset.open(options.first), Dataset.open(options.second)
    names = first.outline.fields, second.outline.fields
    fields = [
        name for name in chosen_fields(options.fields, names[0]) if name in chosen_fields(options.fields, names[1])
    ]
    problems = _differences_in_outline(first, second)
    levels = [] if problems else list(zip(first.levels, second.levels))
    if not options.fields and {*names[0]} != {*names[1]}:
        problems.append(f"only one file has {', '.join(sorted({*names[0]} ^ {*names[1]}))}")
    times = first.outline.time, second.outline.time
    if not math.isclose(*times, rel_tol=max(options.rtol, 1e-14)):
        problems.append(f"the times differ: {times[0]!r} and {times[1]!r}")

    print(f"{'level':<6}{'field':<22}{'L1':>13}{'L2':>13}{'largest':>13}{'relative':>13}")
    for number, (ours, theirs) in enumerate(levels):
        if not ours.grids.covers_exactly(theirs.boxes):
            problems.append(f"level {number} covers different cells")
            continue
        for field in fields:
            l1, l2, largest, scale = norms(ours, theirs, field)
            passed = math.isfinite(scale) and largest <= options.atol + options.rtol * scale
            verdict = "" if passed else "  differs" if math.isfinite(scale) else "  not finite"
            figures = "".join(f"{value:13.4e}" for value in (l1, l2, largest, largest / (scale or 1)))
            print(f"{number:<6}{abridged(field, 200):<22}{figures}{verdict}")
            problems += [] if passed else ["some fields differ"]
    print("FAIL: " + "; ".join(dict.fromkeys(problems)) if problems else "PASS")
    return 1 if problems else 0
