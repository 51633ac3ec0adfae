"""Describe a plotfile or a checkpoint: time, geometry, levels, boxes, fields and their ranges."""

import argparse
import json
import math
from typing import Any

import numpy as np

from castro.errors import abridged
from castro.io.dataset import Dataset


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("path")
    parser.add_argument("--json", action="store_true", help="print JSON, with every box")
    parser.add_argument("--boxes", action="store_true", help="list every box")
    parser.add_argument("--verify", action="store_true", help="take the ranges from the data, checking any checksums")


def describe(dataset: Dataset, verify: bool = False) -> dict[str, Any]:
    outline, base = dataset.outline, dataset.outline.geometry
    ranges = np.array([level.ranges(from_data=verify) for level in dataset.levels])
    extremes = zip(ranges[:, 0].min(axis=0).tolist(), ranges[:, 1].max(axis=0).tolist())
    real = dataset.levels[0].real
    return {
        "kind": "plotfile" if dataset.run is None else "checkpoint",
        "time": outline.time,
        "step": outline.steps[0],
        "dims": base.dims,
        "coordinates": base.coordinates,
        "prob_lo": base.lo,
        "prob_hi": base.hi,
        "is_periodic": base.periodic,
        "precision": 8 * real.itemsize,
        "byte_order": "little" if real.str[0] == "<" else "big",
        "ref_ratio": outline.ratios,
        "levels": [
            {
                "n_cell": level.geometry.n_cell,
                "dx": level.geometry.dx[: base.dims].tolist(),
                "steps": steps,
                "cells": level.grids.cell_count,
                "boxes": (level.boxes - [[0], [1]])[:, :, : base.dims].tolist(),
            }
            for level, steps in zip(dataset.levels, outline.steps)
        ],
        "fields": {name: {"min": least, "max": most} for name, (least, most) in zip(outline.fields, extremes)},
    }


def _as_text(facts: dict[str, Any], list_boxes: bool) -> str:
    periodic = [axis for axis, wraps in zip("xyz", facts["is_periodic"]) if wraps]
    lines = [
        f"{facts['kind']}: step {facts['step']}, time {facts['time']:.10g}",
        f"{facts['dims']}D {facts['coordinates']}, from {facts['prob_lo']} to {facts['prob_hi']}"
        + (f", periodic in {', '.join(periodic)}" if periodic else ""),
        f"{facts['precision']}-bit {facts['byte_order']}-endian reals",
    ]
    for number, level in enumerate(facts["levels"]):
        ratio = f" (ratio {facts['ref_ratio'][number - 1]})" if number else ""
        lines.append(
            f"level {number}{ratio}: {' x '.join(map(str, level['n_cell']))}, dx {level['dx'][0]:.6g}, "
            f"{len(level['boxes'])} boxes, {level['cells']} cells ({level['cells'] / math.prod(level['n_cell']):.1%})"
        )
        lines += [f"    {tuple(lo)} to {tuple(hi)}" for lo, hi in level["boxes"] if list_boxes]
    lines.append(f"{'field':<24}{'minimum':>18}{'maximum':>18}")
    lines += [
        f"{abridged(name, 200):<24}{field['min']:18.9g}{field['max']:18.9g}" for name, field in facts["fields"].items()
    ]
    return "\n".join(lines)


def run(options: argparse.Namespace) -> None:
    facts = describe(Dataset.open(options.path), options.verify)
    if options.json:  # which has no NaN or infinity
        facts["fields"] = {
            name: {end: value if math.isfinite(value) else None for end, value in ends.items()}
            for name, ends in facts["fields"].items()
        }
    print(json.dumps(facts) if options.json else _as_text(facts, options.boxes))
