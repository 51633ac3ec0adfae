"""What a problem's source sees of the gravitational fields."""

import numpy as np
import pytest

import castro
from castro.constants import GRAVITATIONAL_CONSTANT as G
from support import OUTFLOW, WALL, assert_same_bits, grid, order_of_convergence, problem, refine, run

each_kind = pytest.mark.parametrize("kind", ["MonopoleGrav", "PoissonGrav"])


def cloud(cells):
    density = (0.01 + np.exp(-((cells.radius / 0.15) ** 2))) / G
    return castro.Primitive(density=density, pressure=0.02 * density)


def pushed_by(acceleration):
    def source(cells, state):
        force = state.density * acceleration(cells, state)
        return castro.Source(momentum=[force], energy=force * state.velocity[0])

    return problem(cloud, source=source)


def patch(dims, edge):
    return refine(1, in_box_lo=[0] * dims, in_box_hi=[edge] * dims) | {"amr.n_error_buf": 0}


@each_kind
@pytest.mark.parametrize("levels", [0, 1])
@pytest.mark.parametrize("field", ["grav_x", "phiGrav"])
def test_a_source_that_reads_gravity_is_second_order(kind, levels, field):
    """The level's edge is in the cloud."""
    gas = pushed_by(
        lambda cells, state: state[field] * (1 if field == "grav_x" else 40 * cells.x * np.exp(-8 * cells.x))
    )

    def momentum(n):
        inputs = grid(n, WALL, OUTFLOW, 2) | (patch(1, 0.25) if levels else {}) | {"gravity.gravity_type": kind}
        simulation = run(inputs | {"castro.fixed_dt": 1.28 / n, "stop_time": 0.16}, problem=gas)
        return simulation.snapshot().covering_grid("xmom", 0)[n // 16 : n // 2]

    assert order_of_convergence(*map(momentum, (64, 128, 256))) > 1.8


@each_kind
def test_every_evaluation_sees_the_field_of_its_own_state(kind):
    """In 1D, g and phi follow from the density that the source is given. The step is too long, and is retried."""
    errors = []

    def compare(cells, state):
        r, (dr,) = cells.x, cells.dx
        shells = 4 * np.pi / 3 * ((r + dr / 2) ** 3 - (r - dr / 2) ** 3) * state.density
        pull = -G * (shells.cumsum() - shells + 4 * np.pi / 3 * (r**3 - (r - dr / 2) ** 3) * state.density) / r**2
        drop = -0.5 * dr * (pull[1:] + pull[:-1]).sum()
        errors.append([abs(state["grav_x"] - pull).max() / abs(pull).max(), abs(np.ptp(state["phiGrav"]) / drop - 1)])
        return 0 * r

    inputs = grid(256, WALL, OUTFLOW, 2) | {"amr.max_grid_size": 256, "gravity.gravity_type": kind, "max_step": 5}
    simulation = run(inputs | {"castro.fixed_dt": 0.06}, problem=pushed_by(compare))
    assert simulation._run.physics.retries.count >= 5 and np.max(errors) < 1e-3


@each_kind
@pytest.mark.parametrize("split", [0, 1])
def test_the_bits_survive_other_boxes_and_a_restart(kind, split):
    def acceleration(cells, state):
        stencil = 0 if split else state.shifted(1, 2)["phiGrav"] - state.shifted(0, -3)["phiGrav"]
        return state["grav_x"] + cells.x * (state["phiGrav"] + state["grav_y"] + stencil)

    inputs = grid([16, 16], WALL, OUTFLOW, 1, length=0.5) | refine(2, value_greater=0.6 / G) | {"amr.regrid_int": 1}
    inputs |= {"gravity.gravity_type": kind, "max_step": 4, "amr.blocking_factor": 4, "castro.split": split}
    gas = pushed_by(acceleration)
    whole = run(inputs, problem=gas)
    run(inputs, {"max_step": 2}, gas).write_checkpoint("chk")
    for overrides in ({"amr.max_grid_size": 8}, {"amr.restart": "chk"}):
        assert_same_bits(whole, run(inputs, overrides, gas))
