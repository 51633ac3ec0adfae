"""castro.low_mach."""

import numpy as np
import pytest

import castro
from support import PERIODIC, QUIET, WALL, assert_same_bits, finest, grid, order_of_convergence, problem, refine, run

ON = QUIET | {"castro.low_mach": 1}


def energy_kept(changes):
    simulation = castro.Simulation("gresho_vortex", ON | changes)
    before = simulation.totals()
    simulation.run()
    assert simulation.totals()["gas_energy"] == pytest.approx(before["gas_energy"], rel=1e-12)
    return simulation.totals()["kinetic_energy"] / before["kinetic_energy"]


def test_the_gresho_vortex_keeps_its_energy_over_a_turn():
    assert 0.95 < energy_kept({"problem.M0": 0.01}) < 1


def test_its_loss_does_not_grow_as_the_mach_number_falls():
    slow, slower = (1 - energy_kept({"problem.M0": mach, "stop_time": 0.1}) for mach in (0.01, 0.001))
    assert 0 < slower < 1.05 * slow


def test_nor_does_the_edge_of_a_level_take_much():
    half = refine(1, in_box_lo=[0, 0], in_box_hi=[0.4, 1]) | {"problem.M0": 0.03, "stop_time": 0.3}
    assert 0.98 < energy_kept(half) < 1


@pytest.mark.parametrize("example", ["sod", "strong_shock", "double_rarefaction", "sedov_spherical"])
def test_shocks_stay_as_they_are(example):
    slow, plain = (finest(run(example, each | {"amr.max_level": 1})) for each in (ON, QUIET))
    assert abs(slow - plain).mean() < 3e-4 * plain.mean()


def test_sound_converges_at_second_order():
    pulse = ON | {"problem.drho0": 0.001}
    assert (
        order_of_convergence(*(finest(run("acoustic_pulse", pulse | {"amr.n_cell": [n, n]})) for n in (32, 64, 128)))
        > 1.8
    )


def noise(contrast):
    def initial_state(cells):
        speeds = [1e-4 * (cells.random(axis) - 0.5) for axis in range(3)]
        density = np.where(cells.radius < 0.3, contrast, 1.0)
        return castro.Primitive(density=density, pressure=1 + 1e-4 * cells.random(3), velocity=speeds)

    return problem(initial_state)


@pytest.mark.parametrize("contrast", [1, 2.5, 1000])
@pytest.mark.parametrize(("cells", "coord_sys"), [([32], 2), ([16, 16], 0), ([16, 16], 1), ([8, 8, 8], 0)])
def test_noise_does_not_grow_at_a_courant_number_near_one(cells, coord_sys, contrast):
    inputs = grid(cells, WALL if coord_sys else PERIODIC, coord_sys=coord_sys) | ON
    simulation = castro.Simulation(inputs | {"castro.cfl": 0.9, "max_step": 600}, problem=noise(contrast))
    before = simulation.totals()["kinetic_energy"]
    simulation.run()
    assert simulation.totals()["kinetic_energy"] < 1.5 * before


def test_an_atmosphere_in_trapezoidal_balance_stays_at_rest():
    def initial_state(cells):
        dy = cells.dx[1]
        density = ((1 - dy) / (1 + dy)) ** (cells.y / dy)
        return castro.Primitive(density=density, pressure=density)

    gravity = {"gravity.gravity_type": "ConstantGrav", "gravity.const_grav": -2.0, "castro.use_pslope": 1}
    result = run(grid([8, 64], [PERIODIC, WALL]) | ON | gravity | {"max_step": 100}, problem=problem(initial_state))
    assert finest(result, "magvel").max() < 1e-13


def test_boxes_do_not_change_the_bits():
    inputs = grid([16] * 3, WALL) | ON | {"max_step": 5}
    assert_same_bits(*(run(inputs | {"amr.max_grid_size": size}, problem=noise(2)) for size in (8, 16)))


def test_it_is_refused_with_split_sweeps():
    with pytest.raises(castro.InputError, match=r"castro\.split"):
        castro.Simulation("gresho_vortex", ON | {"castro.split": 1})
