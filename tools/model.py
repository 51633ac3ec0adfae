"""Build an isentropic white dwarf, or a plane atmosphere, with the Helmholtz EOS, as a Castro 1D model file.

The defaults give the paper's star (section 8.4) and the atmosphere of its reacting bubbles (section 8.6).
"""

import argparse
import math
from pathlib import Path
from typing import Any

from castro import CastroError, isentropic_model
from castro.eos.helmholtz import Helmholtz
from castro.model import species_name
from castro.problems.reacting_bubble import ATMOSPHERE

from .common import output_file

KINDS: dict[str, dict[str, Any]] = {"star": {}, "atmosphere": ATMOSPHERE}
OPTIONS = {
    "density": "of the first zone",
    "temperature": "of the first zone",
    "start": "the first zone's lower edge",
    "stop": "the last zone's upper edge",
    "gravity": "an atmosphere's, which is negative: write --gravity=-1e10",
    "least_density": "below which the model is uniform",
    "least_temperature": "below which it is isothermal",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("kind", choices=list(KINDS))
    parser.add_argument("output", type=Path)
    for name, meaning in OPTIONS.items():
        parser.add_argument(f"--{name.replace('_', '-')}", type=float, help=meaning)
    parser.add_argument("--zones", type=int)
    parser.add_argument("--composition", nargs="+", metavar="SPECIES=X", help="by default C12=0.3 O16=0.7 Mg24=0")


def _mass_fractions(words: list[str]) -> dict[str, float]:
    try:
        fractions = {species_name(name): float(value) for name, value in (word.split("=") for word in words)}
    except ValueError:
        fractions = {"": 0}
    if "" in fractions or min(fractions.values()) < 0 or not math.isclose(sum(fractions.values()), 1):
        raise CastroError("--composition takes isotopes and mass fractions that sum to 1, such as C12=0.5 O16=0.5.")
    return fractions


def run(options: argparse.Namespace) -> None:
    given = {name: value for name, value in vars(options).items() if name in (*OPTIONS, "zones") and value is not None}
    if not 1 < given.get("zones", 2) <= 10**6:
        raise CastroError("--zones must be from 2 to a million.")
    given |= {"mass_fractions": _mass_fractions(options.composition)} if options.composition else {}
    model = isentropic_model(Helmholtz(), **KINDS[options.kind] | given)
    with output_file(options.output) as path:
        model.write(path)
