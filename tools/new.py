"""Start a problem of your own: a folder with a problem.py and an inputs file that run as they are."""

import argparse
from pathlib import Path

from castro import CastroError

PROBLEM = '''"""Run this with: castro inputs"""

from dataclasses import dataclass

import numpy as np

import castro


@dataclass
class HotSpot(castro.Problem):
    """A hot spot in gas at rest. Each field is a problem.* parameter of the inputs file."""

    width: float = castro.parameter(0.05, "The spot's radius, in cm", above=0)
    contrast: float = 10.0

    def initial_state(self, cells):
        """cells.x, cells.y, cells.z and cells.radius are arrays, with an entry for each cell."""
        bump = np.exp(-((cells.radius / self.width) ** 2))
        return castro.Primitive(density=1.0, pressure=1.0 + self.contrast * bump, velocity=[0.0, 0.0, 0.0])

    # Other methods add sources, inflow, refinement and derived fields; see help(castro.Problem).
'''

INPUTS = """# This runs the problem.py beside it. castro --parameters lists every key.

stop_time = 0.15
eos.eos_gamma = 1.4
problem.contrast = 10
problem.center = {center}

amr.n_cell = {cells}
geometry.prob_lo = {lo}
geometry.prob_hi = {hi}
castro.lo_bc = {faces}  # 2 outflow, 3 symmetry
castro.hi_bc = {faces}

amr.max_level = 1
amr.regrid_int = 2
amr.n_error_buf = 2
amr.refinement_indicators = steep
amr.refine.steep.field_name = pressure
amr.refine.steep.relative_gradient = 0.1

amr.plot_per = 0.025
amr.derive_plot_vars = pressure magvel
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="NAME")
    parser.add_argument("--dims", type=int, choices=(1, 2, 3), default=2)


def run(options: argparse.Namespace) -> None:
    each_axis = {"center": 0.5, "cells": 32 if options.dims == 3 else 64, "lo": 0, "hi": 1, "faces": 2}
    inputs = INPUTS.format(**{key: " ".join([str(value)] * options.dims) for key, value in each_axis.items()})
    files = {options.folder / "problem.py": PROBLEM, options.folder / "inputs": inputs}
    for path in filter(Path.exists, files):
        raise CastroError(f"{path} exists already. Choose another name.")
    options.folder.mkdir(parents=True, exist_ok=True)
    for path, text in files.items():
        path.write_text(text)
    print(f"wrote {' and '.join(map(str, files))}. In that folder, run: castro inputs")
