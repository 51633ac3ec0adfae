"""Write a line, a slice or a radial average as CSV."""

import argparse
import csv
import sys
from pathlib import Path
from typing import TextIO

import numpy as np

from castro import CastroError, Snapshot, load
from castro.arrays import Floats
from castro.errors import abridged

from .common import chosen_fields, distinct, output_file


def add_selection_arguments(parser: argparse.ArgumentParser) -> None:
    kinds = parser.add_mutually_exclusive_group()
    kinds.add_argument("--line", metavar="AXIS", choices=list("xyzr"), help="the finest cells along x, y, z or r")
    kinds.add_argument("--slice", metavar="NORMAL", choices=list("xyz"), nargs="?", const="z", help="a plane")
    kinds.add_argument("--radial", action="store_true", help="volume averages in spherical or circular shells")
    parser.add_argument(
        "--at", type=float, nargs="+", metavar="X", help="a point on the line or plane, or the shells' centre"
    )
    parser.add_argument("--level", type=int, help="the resolution of a slice; by default the finest")
    parser.add_argument("--width", type=float, help="the width of a shell; by default one finest cell")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("path")
    add_selection_arguments(parser)
    parser.add_argument("--fields", nargs="+", metavar="FIELD", help="by default all")
    parser.add_argument("-o", "--output", type=Path, help="by default the standard output")


def select(snapshot: Snapshot, field: str, options: argparse.Namespace) -> tuple[dict[str, Floats], Floats]:
    """The coordinates along each axis of the selection, by name, and the field's values."""
    names = snapshot._outline.geometry.axis_names
    if options.radial:
        radius, values = snapshot.radial_profile(field, options.at, options.width)
        return {"radius": radius}, values
    if options.slice:
        normal, level = "xyz".index(options.slice), snapshot.finest_level if options.level is None else options.level
        if options.at and len(options.at) not in (1, snapshot.dims):
            raise CastroError("--at takes the plane's coordinate along its normal, or a whole point.")
        at = options.at[normal if len(options.at) == 3 else 0] if options.at else None
        axes = [axis for axis in range(snapshot.dims) if axis != normal or snapshot.dims < 3]
        values = snapshot.slice(field, normal, at, level)
        return {names[axis]: snapshot.centers(axis, level) for axis in axes}, values
    name = options.line or names[0]
    axis = (names if name in names else "xyz"[: snapshot.dims]).find(name)
    if axis < 0:
        raise CastroError(f"there is no axis {name}; this run has {', '.join(names)}.")
    x, values = snapshot.line(field, axis, options.at)
    return {names[axis]: x}, values


def _heading(field: str) -> str:
    """A spreadsheet would evaluate a name that starts as a formula does, unless an apostrophe comes first."""
    name = abridged(field, len(field))
    return f"'{name}" if name.lstrip().startswith(("=", "+", "-", "@")) else name


def _write(stream: TextIO, columns: dict[str, Floats]) -> None:
    # Where a semicolon divides a spreadsheet's cells, only quotes keep what follows one from starting a formula.
    quote = ";" in "".join(columns)
    csv.writer(stream, lineterminator="\n", quoting=csv.QUOTE_ALL if quote else csv.QUOTE_MINIMAL).writerow(columns)
    csv.writer(stream, lineterminator="\n").writerows(zip(*(values.ravel().tolist() for values in columns.values())))


def run(options: argparse.Namespace) -> None:
    snapshot = load(options.path)
    fields = chosen_fields(options.fields, snapshot.fields)
    selections = [select(snapshot, field, options) for field in fields]
    axes = selections[0][0]
    columns = dict(zip(axes, np.meshgrid(*axes.values(), indexing="ij")))
    columns |= zip(distinct(map(_heading, fields), taken=axes), (values for _, values in selections))
    if options.output is None:
        _write(sys.stdout, columns)
    else:
        with output_file(options.output) as path, path.open("w", encoding="utf-8") as stream:
            _write(stream, columns)
