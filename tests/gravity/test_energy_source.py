"""The default energy source: gravity's work goes into motion, and what is not conserved is reported."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import castro
from castro.constants import GRAVITATIONAL_CONSTANT as G
from support import OUTFLOW, PERIODIC, WALL, finest, grid, problem, refine, run


def test_a_white_dwarf_in_uniform_motion_keeps_its_temperature_and_entropy():
    """It is isentropic, with 6e8 K at its centre. The work of the mass fluxes alone would heat it to over 1e9 K."""
    model = cache(castro.isentropic_model)

    def star(cells):
        return replace(model(cells.eos).at(np.hypot(cells.x, cells.y - 3e8)), velocity=[0, 2e9])

    inputs = grid([72, 192], [WALL, OUTFLOW], OUTFLOW, 1, length=8e8) | {"stop_time": 0.06, "eos.name": "helmholtz"}
    inputs |= {"network.species": "C12 O16 Mg24", "castro.small_dens": 1e-5, "castro.small_temp": 5e6}
    inputs |= {"gravity.gravity_type": "PoissonGrav", "gravity.max_multipole_order": 8, "problem.center": [0, 3.6e8]}
    simulation = castro.Simulation(inputs | refine(1, value_greater=1e7), problem=problem(star))
    start = simulation.snapshot()
    simulation.run()
    end = simulation.snapshot()
    density, temperature, entropy = (end.cells(field)[2] for field in ("density", "Temp", "entropy"))
    assert temperature[density > 1e7].max() == pytest.approx(6e8, rel=0.02)
    error = entropy[density > 1e8] / start.cells("entropy")[2][start.cells("density")[2].argmax()] - 1
    assert abs(error.mean()) < 0.005 and error.std() < 0.03


@pytest.mark.parametrize("kind", [1, 2, 3, 4, 5])
@pytest.mark.parametrize("do_hydro", [0, 1])
def test_gas_that_falls_freely_keeps_its_pressure(do_hydro, kind):
    inputs = grid([4, 8], PERIODIC) | {"gravity.gravity_type": "ConstantGrav", "gravity.const_grav": -1}
    inputs |= {"castro.do_hydro": do_hydro, "castro.grav_source_type": kind, "castro.fixed_dt": 0.02, "stop_time": 1}
    result = run(inputs, problem=problem(lambda cells: castro.Primitive(density=1.0, pressure=1.0)))
    np.testing.assert_allclose(finest(result, "y_velocity"), -1, rtol=1e-12)
    np.testing.assert_allclose(finest(result, "pressure"), 1, rtol=1e-12 if kind > 1 else 1e-2)


def cloud(cells):
    density = (np.exp(-((cells.radius / 0.3) ** 2)) + 1e-3) / G
    return castro.Primitive(density=density, pressure=0.01 * density)


@pytest.mark.parametrize(("coord_sys", "n_cell"), [(2, [32]), (1, [16, 16]), (0, [8, 8, 8])])
@pytest.mark.parametrize("kind", ["MonopoleGrav", "PoissonGrav"])
def test_what_gravity_does_not_conserve_is_a_column(kind, coord_sys, n_cell):
    inputs = grid(n_cell, WALL, 4, coord_sys) | refine(1, value_greater=0.7 / G) | {"amr.blocking_factor": 4}
    simulation = castro.Simulation(inputs | {"gravity.gravity_type": kind, "max_step": 8}, problem=problem(cloud))
    before = simulation.totals()
    simulation.run()
    after = simulation.totals()
    assert before["gravity_imbalance"] == 0 and abs(after["gravity_imbalance"]) > 1e-4 * after["gravity_work"] > 0
    explained = after["gravity_imbalance"] + after["floor_energy"]
    assert after["total_energy"] - explained == pytest.approx(before["total_energy"], rel=1e-11)


@pytest.mark.parametrize(("face", "told"), [(OUTFLOW, True), (4, False)])
def test_the_user_is_told_when_an_outflow_face_feeds_a_star(face, told, capsys):
    """The notice advises a wall."""
    inputs = grid(64, WALL, face, 2) | {"gravity.gravity_type": "MonopoleGrav", "stop_time": 4}
    simulation = castro.Simulation(inputs, problem=problem(cloud))
    mass = simulation.totals()["mass"]
    simulation.run()
    assert (
        (simulation.totals()["mass"] > 1.01 * mass) == ("in through outflow faces" in capsys.readouterr().err) == told
    )
