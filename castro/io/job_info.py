"""The job_info file: a record of the run, in the form from which yt recognises Castro's output."""

import re
from collections.abc import Mapping, Sequence

from ..mesh.boundary_plan import Face
from ..networks.species import Species
from ..parameters.declaration import as_text
from ..parameters.inputs import Inputs
from ..version import VERSION

RULE = "=" * 78
CONDITIONS = ("interior", "inflow", "outflow", "symmetry", "slipwall", "noslipwall")


def _section(title: str, lines: Sequence[str]) -> list[str]:
    return [RULE, f" {title}", RULE, *lines, ""]


def job_info_text(
    boundaries: Mapping[Face, int], species: Sequence[Species] = (), inputs: Inputs | None = None, machine: str = ""
) -> str:
    parameters = []
    for key, (declaration, value) in inputs.values.items() if inputs else ():
        if value not in (None, ()):
            separator = ":" if key == "amr.ref_ratio" else " ="  # yt would take the first ratio for all
            parameters.append(f"{'[*] ' * (value != declaration.default)}{key}{separator} {as_text(value)}")
    faces = [f"   {'-+'[face.side]}{'xyz'[face.axis]}: {CONDITIONS[code]}" for face, code in boundaries.items()]
    lines = [
        *_section("Castro Job Information", [f"written by castro-hydro {VERSION}", machine]),
        *_section("Grid Information", [" Boundary conditions", *faces]),
        *_section(
            "Species Information",
            [f"{n:6} {s.name:>10} {s.mass_number:8g} {s.charge:8g}" for n, s in enumerate(species)],
        ),
        *_section("Inputs File Parameters", parameters),
    ]
    # yt takes a file that mentions either of these, even inside a word, for another code's.
    return re.sub(r"(?i)(n)(?=yx)|(m)(?=aestro)", r"\1\2_", "\n".join(lines))
