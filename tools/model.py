"""Build a star, a pair of stars or a plane atmosphere with the Helmholtz EOS, as Castro 1D model files.

The defaults give the paper's isentropic star (section 8.4) and the atmosphere of its reacting bubbles (section 8.6).
A pair is written to OUTPUT.1 and OUTPUT.2, for castro.pair_of_stars.
"""

import argparse
import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from castro import CastroError, Layer, Model, hydrostatic_model, isentropic_model
from castro.constants import GRAVITATIONAL_CONSTANT, SOLAR_MASS
from castro.eos.helmholtz import Helmholtz
from castro.hydrostatic import CARBON_OXYGEN
from castro.model import species_name
from castro.parameters.text import to_float
from castro.problems.reacting_bubble import ATMOSPHERE

from .common import output_file

KINDS: dict[str, dict[str, Any]] = {"star": {}, "pair": {}, "atmosphere": ATMOSPHERE}
BY_DENSITY: dict[str, Any] = {"density": 2.6e9, "temperature": 6e8, "stop": 5e8, "mass_fractions": CARBON_OXYGEN}
BY_MASS: dict[str, Any] = {"temperature": 1e7, "mass_fractions": CARBON_OXYGEN}
STARTS = {"above": "top", "below_density": "least_density", "mass_below": "mass"}  # how the layer below ends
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
    parser.add_argument("--mass", type=float, nargs="+", help="a star's, or each of a pair's, in solar masses")
    thermal = parser.add_mutually_exclusive_group()
    thermal.add_argument("--isothermal", action="store_true", help="rather than isentropic")
    thermal.add_argument("--profile", metavar="MODEL", help="a model file whose temperatures to follow")
    parser.add_argument(
        "--layer",
        nargs="+",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="a further layer: its species; where it starts, by one of above=CM, below_density=G/CC and "
        "mass_below=SOLAR (G/CM2 in an atmosphere); and perhaps temperature=K and isentropic=1",
    )


def _mass_fractions(words: list[str]) -> dict[str, float]:
    try:
        fractions = {species_name(name): float(value) for name, value in (word.split("=") for word in words)}
    except ValueError:
        fractions = {"": 0}
    if "" in fractions or min(fractions.values()) < 0 or not math.isclose(sum(fractions.values()), 1):
        raise CastroError("--composition takes isotopes and mass fractions that sum to 1, such as C12=0.5 O16=0.5.")
    return fractions


def _layers(options: argparse.Namespace, settings: dict[str, Any]) -> list[Layer]:
    temperature = settings.pop("temperature")
    if options.profile:
        profile = Model.read(options.profile)

        def temperature(x: float) -> float:
            return float(profile.interpolate("temperature", np.array(x)))

    layers = [Layer(settings.pop("mass_fractions"), temperature, not (options.isothermal or options.profile))]
    mass_unit, mass_so_far = 1.0 if "gravity" in settings else SOLAR_MASS, 0.0
    for words in options.layer:
        pairs = [word.partition("=")[::2] for word in words]
        values = {key: to_float(value) for key, value in pairs if key in (*STARTS, "temperature", "isentropic")}
        starts = [key for key in values if key in STARTS]
        if len(starts) != 1 or None in values.values():
            raise CastroError(f"each --layer needs one of {', '.join(STARTS)}, and a number for each key.")
        end: dict[str, Any] = {STARTS[starts[0]]: values[starts[0]]}
        if "mass" in end:
            end["mass"], mass_so_far = end["mass"] * mass_unit - mass_so_far, end["mass"] * mass_unit
        layers[-1] = replace(layers[-1], **end)
        fractions = _mass_fractions([word for word, (key, _) in zip(words, pairs) if key not in values])
        given = values.get("temperature") or (temperature if options.profile else None)
        layers.append(Layer(fractions, given, bool(values.get("isentropic"))))
    return layers


def _models(options: argparse.Namespace, given: dict[str, Any]) -> list[Model]:
    if not (options.mass or options.isothermal or options.profile or options.layer):
        return [isentropic_model(Helmholtz(), **KINDS[options.kind] | given)]
    settings = (BY_MASS if options.mass else BY_DENSITY) | KINDS[options.kind] | given
    layers = _layers(options, settings)
    masses = [SOLAR_MASS * mass for mass in options.mass] if options.mass else [None]
    return [hydrostatic_model(Helmholtz(), layers, mass=mass, **settings) for mass in masses]


def run(options: argparse.Namespace) -> None:
    given = {name: value for name, value in vars(options).items() if name in (*OPTIONS, "zones") and value is not None}
    if not 1 < given.get("zones", 2) <= 10**6:
        raise CastroError("--zones must be from 2 to a million.")
    if len(options.mass or ()) not in {"star": (0, 1), "pair": (2,), "atmosphere": (0,)}[options.kind]:
        raise CastroError("--mass takes one value for a star and two for a pair, which needs them.")
    given |= {"mass_fractions": _mass_fractions(options.composition)} if options.composition else {}
    models = _models(options, given)
    for number, model in enumerate(models, start=1):
        name = options.output.with_name(f"{options.output.name}.{number}") if options.kind == "pair" else options.output
        with output_file(name) as path:
            model.write(path)
        if options.mass:
            density, radius = model.columns["density"][0], model.mass_and_radius()[1]
            print(f"wrote {name}: central density {density:.6g} g/cm^3, radius {radius:.4g} cm")
    if options.kind == "pair":
        mass, contact = np.sum([model.mass_and_radius() for model in models], axis=0)
        period = 2 * math.pi * math.sqrt(contact**3 / (GRAVITATIONAL_CONSTANT * mass))
        print(f"they touch at a separation of {contact:.4g} cm, where an orbit takes {period:.4g} s")
