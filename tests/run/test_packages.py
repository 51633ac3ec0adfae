"""A package from outside the tree: the drag force of the architecture page."""

import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import castro
from castro.mesh.communicator import Communicator
from castro.package import Package, SourcePackage
from castro.run.driver import Driver
from castro.run.integrators import StrangSplitting
from castro.run.setup import Setup
from support import PERIODIC, ROOT, arguments, assert_same_bits, blocks, command, finest, grid, problem, refine, run

WIND = """import numpy as np, castro
class Wind(castro.Problem):
    def initial_state(self, cells):
        return castro.Primitive(density=2 + np.sin(2 * np.pi * cells.x), pressure=1.0, velocity=[1.0])
"""
INPUTS = grid(32, PERIODIC) | {"castro.problem": "wind.py", "castro.packages": "drag.py", "stop_time": 0.5}
INPUTS |= refine(1, value_greater=2.7) | {"drag.timescale": 0.25, "amr.max_grid_size": 8}


@pytest.fixture(autouse=True)
def drag(in_scratch_folder):
    Path("wind.py").write_text(WIND)
    Path("drag.py").write_text(blocks(ROOT / "docs/architecture.rst", "python")[0])
    return runpy.run_path("drag.py")["Drag"]


def test_it_has_a_parameter_a_source_a_step_limit_and_totals():
    simulation = castro.Simulation(INPUTS)
    before = simulation.totals()
    assert simulation.step() == 0.25 / 50
    simulation.run()
    after = simulation.totals()
    assert after["x_momentum"] == pytest.approx(before["x_momentum"] * np.exp(-2), rel=2e-4)
    assert after["gas_energy"] == pytest.approx(before["gas_energy"], rel=1e-13)
    assert after["drag_power"] == pytest.approx(2 * after["kinetic_energy"] / 0.25)
    assert after["drag_times"] == pytest.approx(2)


def test_its_state_and_bits_survive_a_restart_on_other_ranks():
    whole = run(INPUTS)
    command(*arguments(INPUTS), "max_step=20", "amr.checkpoint_files_output=1", ranks=2)
    resumed = run(INPUTS, {"amr.restart": "chk00020"})
    assert_same_bits(whole, resumed)
    assert resumed.totals() == whole.totals()


def test_a_checkpoint_opens_with_a_package_more_or_less():
    without = {key: value for key, value in INPUTS.items() if key not in ("castro.packages", "drag.timescale")}
    run(INPUTS, {"max_step": 2}).write_checkpoint("with")
    run(without, {"amr.restart": "with", "max_step": 4}).write_checkpoint("without")
    assert castro.Simulation(INPUTS, {"amr.restart": "without"}).totals()["drag_times"] == 0


def test_two_sources_add_up(drag):
    def half_of_it(cells, state):
        return castro.Source(momentum=[-state["xmom"] / 0.5])

    inputs = grid(32, PERIODIC) | {"stop_time": 0.2, "castro.fixed_dt": 0.002}
    start = runpy.run_path("wind.py")["Wind"]().initial_state
    both = castro.Simulation(
        inputs, {"drag.timescale": 0.5}, problem=problem(start, source=half_of_it), packages=[drag]
    )
    one = castro.Simulation(inputs, {"drag.timescale": 0.25}, problem=problem(start), packages=[drag])
    both.run(), one.run()
    for field in ("density", "xmom", "rho_e"):
        np.testing.assert_allclose(finest(both, field), finest(one, field), rtol=2e-5)


def test_mistakes_are_named(drag):
    class Broken(SourcePackage):
        def source(self, state):
            return 1 / 0

    with pytest.raises(castro.CastroError, match=r"test_packages.py:\d+: in Broken.source: ZeroDivisionError"):
        castro.Simulation(INPUTS, packages=[Broken]).step()
    with pytest.raises(castro.InputError, match="two packages are named Drag"):
        castro.Simulation(INPUTS, packages=[drag])
    with pytest.raises(castro.InputError, match=r"Did you mean drag\.timescale"):
        castro.Simulation(INPUTS, {"drag.timescal": 1})
    with pytest.raises(castro.CastroError, match=r"one subclass of castro\.package\.Package"):
        castro.Simulation(INPUTS, {"castro.packages": "wind.py"})


def test_a_package_that_is_off_is_never_called():
    class Off(Package):
        is_on = False

        def connect(self, context):
            raise AssertionError

    assert castro.Simulation(INPUTS, packages=[Off]).step() > 0


def test_the_integrator_can_be_swapped():
    class ForwardEuler(StrangSplitting):
        def advance(self, step):
            for phase in (self._packages.sources, self._packages.add_fluxes, self._packages.predict):
                phase(step)
            self._cleaner.clean_advected(step.level)

    setup = Setup.read(INPUTS, {"amr.max_level": 0})
    driver = Driver(replace(setup, integrator=ForwardEuler), Communicator(), print)
    driver.initialize()
    for _ in range(10):
        driver.advance()
    assert driver.physics.totals.measure(driver.hierarchy.levels)["x_momentum"] == pytest.approx(
        2 * 0.98**10, rel=1e-13
    )
