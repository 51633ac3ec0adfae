"""What floors add is counted, and the user is told when it matters."""

import numpy as np
import pytest

import castro
from support import WALL, finest, grid, problem, refine, run

PARTING = {"castro.problem": "sod", "stop_time": 0.08, "problem.rho_r": 1, "problem.p_l": 0.4, "problem.p_r": 0.4}
PARTING |= {"problem.u_l": -5, "problem.u_r": 5}


def parting_stellar_gas(cells):
    velocity = [1e9 * np.sign(cells.x - 5e7)]
    return castro.Primitive(density=1e6, temperature=1e8, velocity=velocity, mass_fractions={"C12": 1})


@pytest.mark.parametrize("levels", [{}, refine(1, relative_gradient=0.3)])
@pytest.mark.parametrize(
    "floor", [{}, {"castro.small_temp": 5e7}, {"castro.small_dens": 1e4}, {"castro.small_pres": 1e21}]
)
@pytest.mark.parametrize("eos", ["gamma_law", "helmholtz", "polytrope"])
def test_the_energy_budget_closes(eos, floor, levels):
    inputs = grid(64, WALL, coord_sys=1, length=1e8) | {"eos.name": eos, "network.species": "C12", "max_step": 30}
    simulation = castro.Simulation(inputs | floor | levels, problem=problem(parting_stellar_gas))
    before = simulation.totals()
    simulation.run()
    after = simulation.totals()
    assert before["floor_energy"] == 0 and (after["floor_energy"] != 0 or not floor or "castro.small_pres" in floor)
    assert after["gas_energy"] - after["floor_energy"] == pytest.approx(before["gas_energy"], rel=1e-12)


@pytest.mark.parametrize(
    ("key", "field"), [("small_pres", "pressure"), ("small_temp", "Temp"), ("small_ener", "eint_e")]
)
def test_thermal_floors_hold(key, field):
    floor = 0.8 * finest(castro.Simulation(grid(64) | PARTING), field).min()
    result = run(grid(64) | PARTING, {f"castro.{key}": floor})
    assert finest(result, field).min() == pytest.approx(floor, rel=1e-14)
    assert result.steps < 20 * run(grid(64) | PARTING).steps


@pytest.mark.parametrize("floor", [{"small_dens": 0.5}, {"small_pres": 0.5}, {"small_ener": 2.2}, {}])
def test_a_floor_that_changes_the_initial_data_is_named(floor, capsys):
    castro.Simulation("sod", {f"castro.{key}": value for key, value in floor.items()})
    assert ("floors have changed the initial data" in capsys.readouterr().err) == bool(floor)


@pytest.mark.parametrize(("key", "value", "column"), [("small_dens", 0.3, "mass"), ("small_ener", 0.9, "energy")])
def test_the_run_says_at_once_when_floors_have_added_a_thousandth(key, value, column, capsys):
    simulation = castro.Simulation(grid(64, WALL) | PARTING | {f"castro.{key}": value})
    whole = simulation.totals()["mass" if column == "mass" else "gas_energy"]
    said = ""
    while simulation.totals()[f"floor_{column}"] < 1.01e-3 * whole:
        assert (
            simulation.totals()[f"floor_{column}"] > 0.99e-3 * whole
            or ("g, which" if column == "mass" else "erg, which") not in said
        )
        simulation.step()
        said += capsys.readouterr().err
    assert ("g, which is" if column == "mass" else "erg, which is") in said
