"""Gravity under many levels, on very many cells, and in stretched cells."""

import numpy as np
import pytest

import castro
from castro.constants import GRAVITATIONAL_CONSTANT as G
from support import OUTFLOW, PERIODIC, WALL, assert_same_bits, grid, problem, refine


@pytest.mark.parametrize("samples", [1, 3])
@pytest.mark.parametrize(
    ("n_cell", "coord_sys", "levels"), [([2**17], 2, 0), ([64], 2, 14), ([16, 16], 1, 14), ([16] * 3, 0, 6)], ids=str
)
def test_the_monopole_of_a_uniform_ball_is_exact_at_its_centre(n_cell, coord_sys, levels, samples):
    inputs = grid(n_cell, WALL, OUTFLOW, coord_sys) | {"gravity.gravity_type": "MonopoleGrav", "max_step": 0}
    inputs |= refine(levels, in_box_lo=[0] * 3, in_box_hi=[2.0 ** -(levels + 3)] * 3) | {"gravity.drdxfac": samples}
    snapshot = castro.Simulation(
        inputs, problem=problem(lambda cells: castro.Primitive(density=3, pressure=1))
    ).snapshot()
    position, _, pull = snapshot.cells("grav_x")
    inside = np.linalg.norm(position, axis=0) < 0.5
    assert snapshot.finest_level == levels
    np.testing.assert_allclose(pull[inside], -4 * np.pi * G * position[0][inside], rtol=1e-6)


@pytest.mark.parametrize("ratio", [2, 4])
@pytest.mark.parametrize(
    ("n_cell", "coord_sys"), [([16, 64], 0), ([256, 16], 0), ([8, 128], 1), ([64, 16], 1), ([8, 32, 16], 0)], ids=str
)
def test_poisson_with_a_level_of_stretched_cells(n_cell, coord_sys, ratio):
    """A ball or a rod of density (1 - s^2)^2, where s = r / 0.8."""
    dims, dimension = len(n_cell), len(n_cell) + coord_sys
    inputs = grid(n_cell, WALL, OUTFLOW, coord_sys) | {"geometry.prob_hi": [1] * dims, "problem.center": [0] * dims}
    inputs |= {"gravity.gravity_type": "PoissonGrav", "max_step": 0, "castro.allow_non_unit_aspect_zones": 1}
    inputs |= refine(1, ratio, value_greater=0.7) | {"amr.blocking_factor": 4, "amr.n_error_buf": 0}
    ball = problem(lambda cells: castro.Primitive(density=(1 - (cells.radius / 0.8) ** 2).clip(1e-6) ** 2, pressure=1))
    snapshot = castro.Simulation(inputs, problem=ball).snapshot()
    position, _, pull = snapshot.cells("grav_x")
    r = np.linalg.norm(position, axis=0)
    s = (r / 0.8).clip(max=1)
    mean = (1 / dimension - 2 * s**2 / (dimension + 2) + s**4 / (dimension + 4)) * (0.8 * s / r) ** dimension
    exact = -4 * np.pi * G * mean * position[0]
    assert snapshot.finest_level == 1 and abs(pull - exact).max() < 0.05 * abs(exact).max()


def test_stretched_levels_on_which_plain_cycles_diverge():
    def clouds(cells):
        parts = (np.exp(-((cells.x - 0.08) ** 2 + (cells.y / 0.095 - y) ** 2) / 0.03) for y in (0.184, 0.624))
        return castro.Primitive(density=0.01 + sum(parts), pressure=1)

    inputs = grid([8, 8], [OUTFLOW, PERIODIC], [WALL, PERIODIC]) | {"geometry.prob_hi": [1, 0.095]}
    inputs |= {"gravity.gravity_type": "PoissonGrav", "max_step": 0, "castro.allow_non_unit_aspect_zones": 1}
    inputs |= refine(1, 4, value_greater=0.5) | {"amr.blocking_factor": 4, "amr.n_error_buf": 0}
    whole, cut = (
        castro.Simulation(inputs | {"gravity.max_cycles": 15, "amr.max_grid_size": size}, problem=problem(clouds))
        for size in (32, 4)
    )
    assert_same_bits(whole, cut, ["phiGrav"])
