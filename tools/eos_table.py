"""Write castro's table for the Helmholtz EOS as a helm_table.dat, which upstream Castro can read."""

import argparse
from pathlib import Path

from castro.eos.helmholtz import own_table
from castro.eos.helmholtz_table import write_table

from .common import output_file


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("output", type=Path, nargs="?", default=Path("helm_table.dat"))


def run(options: argparse.Namespace) -> None:
    with output_file(options.output) as path:
        write_table(path, own_table())
