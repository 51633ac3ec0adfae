"""Levels under cold and spinning flows, and after a failure."""

import numpy as np
import pytest

import castro
from support import PERIODIC, WALL, grid, problem, refine, run


@pytest.mark.parametrize(
    ("n_cell", "ratio", "drift"), [([256], 2, 0), ([128], 4, 0), ([256], 2, 0.5), ([8, 256], 2, 0)]
)
def test_regridding_does_not_heat_a_cold_flow(n_cell, ratio, drift):
    """Gas at Mach 4000 coasts towards a caustic, which would form at t = 1. It should keep p / rho^gamma."""

    def pancake(cells):
        speed = drift + np.sin(2 * np.pi * cells.position[-1]) / (2 * np.pi)
        return castro.Primitive(density=1.0, pressure=1e-9, velocity=[0] * (cells.dims - 1) + [speed])

    inputs = grid(n_cell, PERIODIC) | refine(1, ratio, value_greater=1.5) | {"stop_time": 0.7}
    snapshot = run(inputs, problem=problem(pancake)).snapshot()
    (position, _, density), pressure = snapshot.cells("density"), snapshot.cells("pressure")[2]
    entropy = (pressure / density**1.4 / 1e-9)[abs(position[-1] - 0.5 - 0.7 * drift) > 0.055]
    assert snapshot.finest_level == 1 and entropy.min() > 0.9 and entropy.max() < 1.2


@pytest.mark.parametrize("levels", [{}, refine(2, [2, 4], relative_gradient=0.3) | {"amr.blocking_factor": 4}])
@pytest.mark.parametrize("split", [0, 1])
@pytest.mark.parametrize("inner_radius", [0.0, 0.5])
def test_angular_momentum_about_the_axis_is_conserved(inner_radius, split, levels):
    def spinning_ring(cells):
        inside = np.hypot(cells.x - inner_radius - 0.3, cells.y - inner_radius - 0.5) < 0.2
        return castro.Primitive(density=1 + 9.0 * inside, pressure=0.1, velocity=[-1.0 * inside, 0, cells.x * inside])

    def angular_momentum():
        (radius, _), volume, momentum = simulation.snapshot().cells("zmom")
        return (radius * volume) @ momentum

    inputs = grid([16, 16], WALL, coord_sys=1, lo=inner_radius) | levels | {"castro.split": split, "max_step": 15}
    simulation = castro.Simulation(inputs, problem=problem(spinning_ring))
    before = angular_momentum()
    simulation.run()
    assert angular_momentum() == pytest.approx(before, rel=1e-13)


@pytest.mark.parametrize("failure", ["an exception", "a hopeless cell"])
def test_levels_at_different_times_cannot_be_read_or_saved(failure):
    def source(cells, state):
        if cells.dx[0] > 0.04 or cells.time < 0.03:
            return castro.Source()
        if failure == "an exception":
            raise ValueError("too fine")
        return castro.Source(density=-1e6)

    inputs = grid(16, PERIODIC) | refine(1, in_box_lo=[0.4], in_box_hi=[0.6]) | {"max_step": 9}
    still = problem(lambda cells: castro.Primitive(density=1.0, pressure=1.0), source=source)
    simulation = castro.Simulation(inputs, problem=still)
    with pytest.raises(castro.CastroError):
        simulation.run()
    for name in ("snapshot", "totals", "write_checkpoint", "write_plotfile", "step", "run"):
        with pytest.raises(castro.CastroError, match="levels are not at one time"):
            getattr(simulation, name)()
