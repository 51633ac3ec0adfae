"""What a notebook shows for a run or a snapshot."""

from collections.abc import Mapping, Sequence
from html import escape

from ..mesh.grids import Grids
from .outline import Outline


def as_html(title: str, outline: Outline, levels: Sequence[Grids], facts: Mapping[str, str]) -> str:
    base = outline.geometry
    rows = {
        "time": f"{outline.time:.6g} s, step {outline.steps[0]}",
        "domain": f"{base.dims}D {base.coordinates}, "
        + " x ".join(f"[{lo:g}, {hi:g}]" for lo, hi in zip(base.lo, base.hi)),
        **facts,
    }
    for number, grids in enumerate(levels):
        size = " x ".join(map(str, grids.geometry.n_cell))
        rows[f"level {number}"] = (
            f"{grids.cell_count} cells of {size}, in {len(grids)} box{'es' if len(grids) > 1 else ''}"
        )
    rows["fields"] = ", ".join(outline.fields)
    cells = "".join(
        f'<tr><th>{name}</th><td style="text-align: left">{escape(text)}</td></tr>' for name, text in rows.items()
    )
    return f"<table><caption>{escape(title)}</caption>{cells}</table>"
