"""The surface of a white dwarf keeps its entropy, but real heat stays."""

import numpy as np
import pytest
from stars.polytropes import advance

import castro
from support import QUIET, WALL, grid, problem, refine, run

R_Z = grid([64, 64], WALL, 2, 1, length=2.5e8) | {"problem.center": [0, 0]}
del R_Z["eos.eos_gamma"]
WEDGE = refine(2, in_box_lo=[0, 0], in_box_hi=[2.2e8, 3e7], start_time=0.02, end_time=0.06)


def hottest_thin_gas(simulation, until):
    """In any step. The flame's ash is left out."""
    hottest = 0
    while simulation.time < until and not simulation.finished:
        simulation.step()
        snapshot = simulation.snapshot()
        density, temperature, ash = (snapshot.cells(name)[2] for name in ("density", "Temp", "X(Mg24)"))
        hottest = max(hottest, temperature[(density < 1e7) & (ash < 1e-4)].max())
    return hottest


@pytest.mark.parametrize(("is_on", "stays_cool"), [(None, True), (0, False)])
def test_a_stationary_star_stays_cool(is_on, stays_cool):
    changes = {} if is_on is None else {"castro.adiabatic_surface": is_on}
    assert (hottest_thin_gas(castro.Simulation("stationary_star", QUIET | R_Z | changes), 1.0) < 1e8) == stays_cool


def test_it_does_so_as_it_first_spills_into_the_thin_gas_around_it():
    assert hottest_thin_gas(castro.Simulation("stationary_star", QUIET | {"amr.n_cell": [32] * 3}), 0.02) < 1e8


def test_it_does_so_while_levels_come_and_go_across_its_surface():
    assert hottest_thin_gas(castro.Simulation("stationary_star", QUIET | R_Z | WEDGE), 0.1) < 1e8


@pytest.mark.parametrize("well_balanced", [0, 1])
def test_a_supernovas_surface_stays_cool_until_the_flame_comes(well_balanced):
    changes = {"amr.max_level": 0, "castro.well_balanced": well_balanced}
    assert hottest_thin_gas(castro.Simulation("type_ia", QUIET | changes), 0.6) < 1e8


@pytest.mark.parametrize("kind", ["MonopoleGrav", "PoissonGrav"])
def test_the_energy_that_it_takes_is_counted(kind):
    changes = {"castro.hi_bc": [4, 4], "gravity.gravity_type": kind, "stop_time": 0.1}
    simulation = castro.Simulation("stationary_star", QUIET | R_Z | WEDGE | changes)
    before, after = simulation.totals(), advance(simulation, 0.1).totals()
    added = sum(after[name] for name in ("surface_energy", "gravity_work", "sponge_energy", "floor_energy"))
    assert after["gas_energy"] - added == pytest.approx(before["gas_energy"], rel=1e-12)
    assert -1e-3 * before["gas_energy"] < after["surface_energy"] < 0


def cold_layer(speed=0.0, **methods):
    """The temperature of gas under gravity that is far too cold for the grid, with and without the treatment."""

    def initial_state(cells):
        density = 1e4 * (1 + 0.2 * np.cos(4e-8 * np.pi * cells.x))
        return castro.Primitive(density=density, temperature=1e7, velocity=[-speed * np.sign(cells.x - 5e7)])

    inputs = grid(100, length=1e8) | {"eos.name": "helmholtz", "network.species": "C12", "stop_time": 0.01}
    inputs |= {"gravity.gravity_type": "ConstantGrav", "gravity.const_grav": -1e9, "castro.max_dt": 1e-3}
    runs = (run(inputs | {"castro.adiabatic_surface": on}, problem=problem(initial_state, **methods)) for on in (1, 0))
    return [each.snapshot().line("Temp")[1] for each in runs]


def test_a_strong_shock_still_heats_it():
    ours, plain = (np.median(each[each > 1e8]) for each in cold_layer(speed=1e9))
    assert ours == pytest.approx(plain, rel=0.03) and ours > 1e9


def test_so_does_a_source():
    ours, plain = cold_layer(source=lambda cells, state: castro.Source(energy=2e16 * state.density))
    assert ours == pytest.approx(plain, rel=0.02) and ours.min() > 1.3e7


def test_the_gamma_law_is_refused():
    with pytest.raises(castro.InputError, match="other than the gamma law"):
        castro.Simulation("sod", {"castro.adiabatic_surface": 1})
