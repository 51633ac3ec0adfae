"""The job_info file: a record of the run, in the form from which yt recognises Castro's output."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from ..mesh.boundary_plan import Face
from ..networks.species import Species
from ..parameters.declaration import as_text
from ..parameters.inputs import Inputs
from ..version import VERSION
from .headers import read_header

RULE = "=" * 78
SIGNATURE = "run identity: "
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


def signed(text: str, token: str) -> str:
    """With the identity of a run. It is random, so it goes here: all other files have the same bits in a repeat."""
    return f"{text}\n{SIGNATURE}{token}\n" if token else text


def read_job_info(folder: Path) -> str:
    return read_header(folder / "job_info").decode(errors="replace") if (folder / "job_info").is_file() else ""


def token_in(text: str) -> str:
    found = re.search(rf"^{SIGNATURE}([0-9a-f]{{16}})$", text, re.MULTILINE)
    return found[1] if found else ""


def parameters_in(text: str) -> dict[str, tuple[str, bool]]:
    """Each key's value, and whether that differed from the default."""
    found = re.findall(r"^(\[\*\] )?([\w.]+)(?: =|:) (.*)$", text.partition("Inputs File Parameters")[2], re.MULTILINE)
    return {key: (value, bool(mark)) for mark, key, value in found}
