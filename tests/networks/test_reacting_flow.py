"""Burning together with the hydrodynamics."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

import castro
from castro.problems.type_ia import CARBON_ENERGY, TypeIa
from support import (
    OUTFLOW,
    PERIODIC,
    QUIET,
    STATE,
    WALL,
    arguments,
    assert_same_bits,
    command,
    finest,
    grid,
    last_output,
    order_of_convergence,
    problem,
    refine,
    run,
)

FIELDS = (*STATE, "rho_C12", "rho_Mg24", "Temp")
SMOULDER = {"eos.name": "helmholtz", "network.name": "ignition_simple"}


def warm_wave(cells):
    """A tenth of the hottest carbon burns while sound crosses a quarter of the domain."""
    phase = 2 * np.pi * sum(cells.position) / 4e6
    return castro.Primitive(
        density=1e7 * (1 + 0.1 * np.sin(phase)),
        temperature=1.68e9 * (1 + 0.03 * np.cos(phase)),
        velocity=[1e8, 5e7],
        mass_fractions={"C12": 0.5, "O16": 0.5},
    )


@pytest.mark.parametrize("patch", [False, True])
def test_a_smooth_reacting_flow_converges_at_second_order(patch):
    def solution(n):
        inputs = grid(n, PERIODIC, length=4e6) | SMOULDER | {"stop_time": 2e-3, "castro.fixed_dt": 4e-3 / n}
        inputs |= refine(1, in_box_lo=1.001e6, in_box_hi=2.999e6) | {"amr.n_error_buf": 0} if patch else {}
        return run(inputs | {"integrator.atol_spec": 1e-12}, problem=problem(warm_wave)).snapshot()

    snapshots = [solution(n) for n in (64, 128, 256)]
    assert snapshots[0].covering_grid("X(Mg24)").max() > 0.01
    for field in ("density", "xmom", "rho_E", "rho_Mg24"):
        assert order_of_convergence(*(each.covering_grid(field) for each in snapshots)) > 1.9


def test_the_totals_account_for_the_energy_on_moving_grids():
    inputs = grid([16, 16], PERIODIC, length=4e6) | SMOULDER | refine(2, gradient=[1e5, 5e4]) | {"max_step": 6}
    simulation = castro.Simulation(inputs | {"amr.blocking_factor": 4}, problem=problem(warm_wave))
    before = simulation.totals()
    simulation.run()
    after = simulation.totals()
    assert simulation.snapshot().finest_level == 2 and after["released_energy"] > 1e-3 * after["gas_energy"]
    assert after["gas_energy"] - before["gas_energy"] == pytest.approx(after["released_energy"], rel=1e-11)
    assert after["released_energy"] == pytest.approx(CARBON_ENERGY * after["mass_Mg24"], rel=2e-6)
    assert after["mass_O16"] == pytest.approx(before["mass_O16"], rel=1e-13)


def test_shocks_can_be_spared():
    """Fuel that turns to ash only at the pressures found inside one shock, and releases nothing."""
    Path("marker.py").write_text(
        "import castro\nclass Marker(castro.Network):\n    binding_energies = {'fuel': 0, 'soot': 0}\n"
        "    def rates(self, density, temperature, x):\n"
        "        rate = 10 * x['fuel'] * (abs(density * temperature * 8.314e7 - 0.15) < 0.1)\n"
        "        return [-rate, rate]\n"
    )
    streams = problem(lambda cells: castro.Primitive(density=1.0, pressure=1e-3, velocity=[-1.0]))
    inputs = grid(64, WALL, OUTFLOW) | {"network.name": "marker.py", "stop_time": 1, "integrator.atol_spec": 1e-4}
    burning, spared = (run(inputs, {"castro.disable_shock_burning": flag}, streams) for flag in (0, 1))
    swept = slice(6, 11)  # by the shock, once it had formed
    assert finest(burning, "X(soot)")[swept].min() > 0.01 and finest(spared, "X(soot)")[swept].max() < 1e-6
    assert 1 <= finest(spared, "Shock").sum() <= 3


HOT_SPOT = """
import numpy as np, castro
class HotSpot(castro.Problem):
    def initial_state(self, cells):
        bump = np.exp(-((cells.radius / 6e5) ** 2))
        return castro.Primitive(density=1e7, temperature=3e8 + 2.2e9 * bump, mass_fractions={"C12": 0.5, "O16": 0.5})
"""


@pytest.mark.parametrize("gravity", ["PoissonGrav", "MonopoleGrav"])
def test_the_same_bits_on_any_ranks_and_threads_and_after_a_restart(gravity):
    Path("spot.py").write_text(HOT_SPOT)
    inputs = grid([32, 32], WALL, OUTFLOW, coord_sys=1, length=4e6) | SMOULDER | refine(1, value_greater=9e8)
    inputs |= {"castro.problem": "spot.py", "amr.refine.test.field_name": "Temp", "gravity.gravity_type": gravity}
    inputs |= {"amr.max_grid_size": 8, "amr.rebalance_int": 2, "amr.regrid_int": 2, "castro.cfl": 0.4, "max_step": 7}
    inputs |= {"castro.disable_shock_burning": 1, "castro.dtnuc_e": 1, "castro.sum_interval": 1}
    words = arguments(inputs | {"amr.checkpoint_files_output": 1, "amr.check_int": 3})
    command(*words, "amr.check_file=one", "amr.data_log=one.out")
    command(*words, "amr.check_file=two", "amr.data_log=two.out", "amr.grid_log=grids", ranks=2)
    command(*words, "amr.check_file=again", "amr.restart=two00003", threads=2)
    assert castro.load("one00007").covering_grid("rho_Mg24").max() > 1e6
    assert_same_bits(castro.load("one00007"), castro.load("two00007"), FIELDS)
    assert_same_bits(castro.load("one00007"), castro.load(last_output("again")), FIELDS)
    assert Path("one.out").read_text() == Path("two.out").read_text()
    # The rank that holds the hot corner has given some of its boxes away.
    base_levels = [report.split("level 1")[0] for report in Path("grids").read_text().split("level 0")[1:]]
    assert base_levels[0].count("rank 0") == 8 > base_levels[-1].count("rank 0")


def test_the_bubbles_start_in_balance_and_burn():
    small = QUIET | {"amr.n_cell": [48, 72], "max_step": 20, "problem.pert_rad_factor": 2}
    simulation = castro.Simulation("reacting_bubble", small)
    start = simulation.snapshot()
    pressure, temperature = start.covering_grid("pressure"), start.covering_grid("Temp")
    assert abs(pressure / pressure[:1] - 1).max() < 1e-8 and 1.4 < (temperature / temperature[:1]).max() < 1.6
    simulation.run()
    hottest = np.unravel_index(finest(simulation, "X(Mg24)").argmax(), temperature.shape)
    assert temperature[hottest] > 0.98 * temperature.max()
    assert finest(simulation, "y_velocity")[hottest] > finest(simulation, "y_velocity")[0, hottest[1]]


@dataclass
class PlaneFlame(TypeIa):
    fuel_density: float = 2e9

    def initial_state(self, cells):
        fuel = castro.Primitive(density=self.fuel_density, temperature=1e8, mass_fractions=self.mixture(0.0))
        return self.burnt(cells, fuel, cells.x - 2e6)


@pytest.mark.parametrize(("density", "speed"), [(2e9, None), (2e9, 3e7), (3e7, 1e7)])
def test_a_plane_flame_moves_at_its_set_speed(density, speed):
    expected = speed or 9.2e6
    inputs = grid(64, WALL, OUTFLOW, length=6.4e6) | {"gravity.gravity_type": "ConstantGrav", "stop_time": 1}
    simulation = castro.Simulation(inputs, problem=PlaneFlame(fuel_density=density, flame_speed=speed))
    history = []
    for cells_crossed in (1, 3):
        while simulation.time < cells_crossed * 1e5 / expected:
            simulation.step()
        history.append((simulation.time, simulation.totals()["mass_Mg24"] / 0.5))
    duration, burnt_mass = np.diff(history, axis=0)[0]
    assert burnt_mass / (duration * density) == pytest.approx(expected, rel=0.05)


def test_the_supernova_refines_its_flame_and_restarts_with_the_same_bits():
    small = QUIET | {"amr.n_cell": [16, 32], "problem.ignition_radius": 3e7, "amr.regrid_int": 1, "max_step": 4}
    whole = castro.Simulation("type_ia", small)
    ash = whole.totals()["mass_Mg24"]
    whole.step(), whole.step()
    path = whole.write_checkpoint()
    whole.run()
    assert_same_bits(whole, run("type_ia", small | {"amr.restart": path}), FIELDS)
    assert whole.snapshot().finest_level == 2 and whole.totals()["mass_Mg24"] > ash > 1e31
