"""Plotfiles, in the layout that yt, VisIt, ParaView and Amrvis read."""

import re
from collections.abc import Sequence
from pathlib import Path

from ..arrays import Ints
from ..mesh import boxes as box
from ..mesh.geometry import Geometry
from . import fab
from .headers import MAX_FIELDS, MAX_LEVELS, parsing, read_header
from .job_info import read_job_info
from .level_reader import LevelReader
from .outline import Outline

VERSION = "HyperCLaw-V1.1"


def _row(values: Sequence[object]) -> str:
    return "".join(f"{value} " for value in values)


def header_text(outline: Outline, boxes: Sequence[Ints]) -> str:
    base, dims, time = outline.geometry, outline.geometry.dims, repr(float(outline.time))
    lines = [VERSION, str(len(outline.fields)), *outline.fields, str(dims), time, str(len(outline.ratios))]
    lines += [_row(base.lo), _row(base.hi), _row(outline.ratios)]
    lines += [_row([fab.box_text(geometry.domain[0], dims) for geometry in outline.geometries]), _row(outline.steps)]
    lines += [*(_row(geometry.dx[:dims].tolist()) for geometry in outline.geometries), str(base.coord_sys), "0"]
    for level, geometry in enumerate(outline.geometries):
        edges = base.lo + boxes[level][:, :, :dims] * geometry.dx[:dims]
        lines += [f"{level} {len(edges)} {time}", str(outline.steps[level])]
        lines += [*(f"{lo} {hi}" for lo, hi in edges.transpose(0, 2, 1).reshape(-1, 2).tolist()), f"Level_{level}/Cell"]
    return "\n".join([*lines, ""])


def _periodicity(folder: Path, dims: int) -> tuple[bool, ...]:
    """Only job_info records it."""
    text = read_job_info(folder)
    return tuple(bool(re.search(rf"^ *-{axis}: *interior", text, re.MULTILINE)) for axis in "xyz"[:dims])


def read_plotfile(folder: Path, raw: bytes) -> tuple[Outline, list[LevelReader]]:
    with parsing(folder / "Header", raw) as lines:
        lines.text()
        fields = tuple(name.strip() for name in lines.take(lines.integer(1, MAX_FIELDS)))
        dims, (time,), finest = lines.integer(1, 3), lines.reals(1), lines.integer(0, MAX_LEVELS - 1)
        lo, hi, ratios = lines.reals(dims), lines.reals(dims), lines.integers(finest, 2, 32)
        domains = fab.parse_boxes(lines.text(), dims)
        if len(domains) <= finest or domains[:, box.LO].any():
            raise ValueError("expected a domain that starts at index 0 for each level")
        steps = lines.integers(finest + 1, 0, 2**62)
        lines.take(finest + 1)
        n_cell = tuple(domains[0, box.HI, :dims].tolist())
        geometry = Geometry(tuple(lo), tuple(hi), n_cell, _periodicity(folder, dims), lines.integer(0, 2))
        outline = Outline(fields, time, geometry, tuple(ratios), tuple(steps))
        outline.validate()
        if any((level.domain != domain).any() for level, domain in zip(outline.geometries, domains)):
            raise ValueError("the levels' domains do not match their refinement ratios")
        lines.text()
        indices = []
        for _ in range(finest + 1):
            count = lines.integers(2, 0, 2**62)[1]
            lines.take(1 + count * dims)
            indices.append(lines.text())
            if not re.fullmatch(r"\w{1,100}/\w{1,100}", indices[-1]):
                raise ValueError("expected a name such as Level_0/Cell")
    paths = [folder / f"{name}_H" for name in indices]
    return outline, [
        LevelReader(path, read_header(path), level, fields) for path, level in zip(paths, outline.geometries)
    ]
