"""What many tests need: small runs, the commands, and the optional shared reference data."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np
import pytest

import castro

ROOT = Path(__file__).parent.parent
PERIODIC, INFLOW, OUTFLOW, WALL = 0, 1, 2, 3
QUIET = {"amr.plot_files_output": 0, "amr.checkpoint_files_output": 0}
STATE = ("density", "xmom", "ymom", "zmom", "rho_E", "rho_e")


def shared(name):
    path = ROOT.parent / "shared" / name
    if not path.exists():
        pytest.skip(f"this compares with upstream's own data, which castro does not ship: ../shared/{name}")
    return path


def grid(n_cell, lo_bc=OUTFLOW, hi_bc=None, coord_sys=0, lo=0.0, length=1.0):
    """Inputs for square cells in a domain whose longest side has the given length."""
    n_cell = np.atleast_1d(n_cell)
    lo_bc, hi_bc = (np.broadcast_to(bc, n_cell.shape) for bc in (lo_bc, lo_bc if hi_bc is None else hi_bc))
    return QUIET | {
        "amr.n_cell": n_cell,
        "geometry.coord_sys": coord_sys,
        "geometry.prob_lo": lo + 0.0 * n_cell,
        "geometry.prob_hi": lo + length * n_cell / n_cell.max(),
        "geometry.is_periodic": lo_bc == PERIODIC,
        "castro.lo_bc": lo_bc,
        "castro.hi_bc": hi_bc,
        "eos.eos_gamma": 1.4,
    }


def refine(levels, ratios=2, **tests):
    """Inputs for one criterion on density, or on a box."""
    field = {} if "in_box_lo" in tests else {"field_name": "density"}
    keys = {f"amr.refine.test.{key}": value for key, value in (field | tests).items()}
    return keys | {"amr.max_level": levels, "amr.ref_ratio": ratios, "amr.refinement_indicators": "test"}


def problem(initial_state, **methods):
    """A problem from plain functions."""
    functions = methods | {"initial_state": initial_state}
    return type("Test", (castro.Problem,), {name: staticmethod(function) for name, function in functions.items()})()


def run(inputs, overrides=(), problem=None):
    simulation = castro.Simulation(inputs, overrides, problem=problem)
    simulation.run()
    return simulation


def finest(source, field="density"):
    snapshot = source.snapshot() if isinstance(source, castro.Simulation) else source
    return snapshot.covering_grid(field, snapshot.finest_level)


def assert_same_bits(first, second, fields=STATE):
    first, second = (item.snapshot() if isinstance(item, castro.Simulation) else item for item in (first, second))
    assert (first.time, first.step, first.finest_level) == (second.time, second.step, second.finest_level)
    for level in range(first.finest_level + 1):
        for field in fields:
            ours, theirs = first.covering_grid(field, level), second.covering_grid(field, level)
            assert np.array_equal(ours, theirs), f"{field} on level {level} differs by {abs(ours - theirs).max()}"


def coarsened(values, factor=2):
    shape = [n for size in values.shape for n in (size // factor, factor)]
    return values.reshape(shape).mean(axis=tuple(range(1, len(shape), 2)))


def order_of_convergence(coarse, medium, fine):
    return np.log2(abs(coarsened(medium) - coarse).mean() / abs(coarsened(fine) - medium).mean())


def arguments(settings):
    return [f"{key}={' '.join(map(str, np.atleast_1d(value)))}" for key, value in settings.items()]


def command_line(*words, ranks=1, module="castro"):
    command = [sys.executable, *(["-m", module] if module else []), *map(str, words)]
    if ranks == 1:
        return command
    if chosen := os.environ.get("CASTRO_TEST_MPIRUN"):  # another MPI's launcher, with any options
        return [*shlex.split(chosen), "-n", str(ranks), *command]
    launcher = shutil.which("mpirun", path=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    if launcher is None:
        pytest.skip("there is no mpirun")
    return [launcher, "-n", str(ranks), *command]


def command(*words, ranks=1, threads=1, environment=None, check=True, module="castro", **options):
    environment = os.environ | {"OMP_NUM_THREADS": str(threads), "OMP_WAIT_POLICY": "passive"} | (environment or {})
    line = command_line(*words, ranks=ranks, module=module)
    result = subprocess.run(line, env=environment, capture_output=True, text=True, timeout=300, **options)
    assert "Traceback" not in result.stderr, result.stderr
    assert not check or result.returncode == 0, result.stderr
    return result


def last_output(prefix):
    return max(path for path in Path().glob(f"{prefix}[0-9]*") if not path.suffix)


def blocks(page, language):
    """The examples in a page of the manual."""
    found = re.findall(rf"\.\. code:: {language}\n\n((?:    .*\n|\n)+)", page.read_text())
    return [textwrap.dedent(block) for block in found]


def uniform_gas(network, density, temperature, fractions, settings=None):
    """A few cells at rest that can only burn."""
    gas = castro.Primitive(density=density, temperature=temperature, mass_fractions=fractions)
    inputs = grid(np.size(density), PERIODIC) | {"castro.do_hydro": 0, "max_step": 1, "network.name": network}
    return castro.Simulation(inputs | {"eos.name": "helmholtz"} | (settings or {}), problem=problem(lambda cells: gas))


def burn_one_zone(network, density, temperature, fractions, duration, settings=None):
    """The mass fractions at the end, and the gain of specific energy."""
    simulation = uniform_gas(network, density, temperature, fractions, {"castro.fixed_dt": duration} | (settings or {}))
    before = simulation.totals()
    simulation.run()
    after = simulation.totals()
    masses = {name.removeprefix("mass_"): after[name] / after["mass"] for name in after if name.startswith("mass_")}
    return masses, (after["gas_energy"] - before["gas_energy"]) / after["mass"]
