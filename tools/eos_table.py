"""Write one of castro's own EOS tables for other codes.

The Helmholtz table is a helm_table.dat, which upstream Castro can read. The Lattimer-Swesty table is an HDF5 file in
the format of stellarcollapse.org.
"""

import argparse
from pathlib import Path

from castro import CastroError, equation_of_state
from castro.eos import helmholtz, helmholtz_table, stellarcollapse
from castro.eos.lattimer_swesty import LattimerSwestyParameters
from castro.eos.lattimer_swesty_table import ELECTRON_FRACTIONS

from .common import output_file

POINTS_A_DECADE = 24
MODEL_OPTIONS = ("incompressibility", "alpha_binding_energy")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("output", type=Path, nargs="?", help="by default helm_table.dat, or a name such as LS220.h5")
    parser.add_argument("--eos", choices=("helmholtz", "lattimer_swesty"), default="helmholtz")
    nuclear = parser.add_argument_group("for lattimer_swesty")
    for name in MODEL_OPTIONS:
        nuclear.add_argument(f"--{name.replace('_', '-')}", type=float, metavar="MEV", help=f"as eos.{name}")
    nuclear.add_argument(
        "--points-a-decade", type=int, metavar="N", help=f"of density and of temperature; by default {POINTS_A_DECADE}"
    )


def _write_nuclear(output: Path | None, parameters: dict[str, float], points_a_decade: int) -> None:
    if not 1 <= points_a_decade <= 100:
        raise CastroError(f"--points-a-decade is {points_a_decade}, but must be from 1 to 100.")
    eos = equation_of_state("lattimer_swesty", **parameters)
    with output_file(output or Path(f"LS{LattimerSwestyParameters(**parameters).incompressibility:g}.h5")) as path:
        stellarcollapse.write_table(path, eos, ELECTRON_FRACTIONS, points_a_decade)


def run(options: argparse.Namespace) -> None:
    given = {name: value for name in (*MODEL_OPTIONS, "points_a_decade") if (value := vars(options)[name]) is not None}
    if options.eos == "lattimer_swesty":
        points_a_decade = given.pop("points_a_decade", POINTS_A_DECADE)
        _write_nuclear(options.output, given, points_a_decade)
    elif given:
        raise CastroError(f"--{next(iter(given)).replace('_', '-')} needs --eos lattimer_swesty.")
    else:
        with output_file(options.output or Path("helm_table.dat")) as path:
            helmholtz_table.write_table(path, helmholtz.own_table())
