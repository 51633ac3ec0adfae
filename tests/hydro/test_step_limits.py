"""The time step sees inflow, sources and stated limits, and does not see covered cells."""

import numpy as np
import pytest

import castro
from support import INFLOW, OUTFLOW, PERIODIC, finest, grid, problem, refine, run


def cold_and_still(cells):
    return castro.Primitive(density=1.0, pressure=1e-6)


def warm_and_still(cells):
    return castro.Primitive(density=1.0, pressure=1.0)


@pytest.mark.parametrize("levels", [{}, refine(1, gradient=0.1)])
@pytest.mark.parametrize("delay", [0.0, 0.3])
@pytest.mark.parametrize("n_cell", [[64], [64, 8]])
def test_a_jet_sets_the_step_before_it_has_entered(n_cell, delay, levels):
    """Cold streams of one density meet at half the speed, and the front shock is (gamma + 1) / 2 times as fast."""

    def jet(cells, state, face):
        if face.axis == face.side == 0 and cells.time >= delay:
            return castro.Primitive(density=1.0, pressure=1e-6, velocity=[1.0])
        return None

    inputs = grid(n_cell, [INFLOW, PERIODIC][: len(n_cell)], [OUTFLOW, PERIODIC][: len(n_cell)]) | levels
    result = run(inputs | {"stop_time": delay + 1}, problem=problem(cold_and_still, boundary_state=jet))
    position, _, pressure = result.snapshot().cells("pressure")
    assert position[0][pressure > 0.15].max() == pytest.approx(0.6, abs=0.03)


@pytest.mark.parametrize("fixed", [{}, {"castro.fixed_dt": 0.02}])
@pytest.mark.parametrize("time_scale", [0.05, 5e-3, 1e-4])
def test_stiff_cooling_relaxes_at_its_true_rate(time_scale, fixed, capsys):
    def cooling(cells, state):
        return castro.Source(energy=-(state.pressure - 0.5) / 0.4 / time_scale)

    for duration in (time_scale, 0.1):
        inputs = grid(8, PERIODIC) | fixed | {"stop_time": duration}
        result = run(inputs, problem=problem(warm_and_still, source=cooling))
        np.testing.assert_allclose(finest(result, "pressure"), 0.5 + 0.5 * np.exp(-duration / time_scale), rtol=0.02)
    assert time_scale > 0.01 or "source acts faster than the flow" in capsys.readouterr().err


@pytest.mark.parametrize("levels", [{}, refine(1, 4, in_box_lo=[0.4], in_box_hi=[0.6])])
def test_stiff_drag_and_decay_are_stable(levels):
    def gas(cells):
        return castro.Primitive(density=1.0, pressure=1.0, velocity=[1.0], mass_fractions=[1, 0])

    def source(cells, state):
        drag, decay = -1e3 * state["xmom"], 3e3 * state["rho_A"]
        return castro.Source(momentum=[drag], energy=drag * state["x_velocity"], species=[-decay, decay])

    inputs = grid(32, PERIODIC) | levels | {"network.species": "A B", "stop_time": 0.05}
    result = run(inputs, problem=problem(gas, source=source))
    assert abs(finest(result, "x_velocity")).max() < 1e-3 and finest(result, "X(A)").max() < 1e-6
    np.testing.assert_allclose(finest(result, "pressure"), 1, rtol=0.02)


@pytest.mark.parametrize("keys", [{}, {"castro.fixed_dt": 0.01}, {"castro.change_max": 10}])
@pytest.mark.parametrize("levels", [{}, refine(2, in_box_lo=[0.4], in_box_hi=[0.6], start_time=0.01)])
def test_no_step_passes_the_problems_limit(levels, keys):
    """It tightens with time, so also within a coarse step, and applies to levels that did not exist at its start."""
    ratios = []

    def allowed(time):
        return 4e-3 / (1 + 300 * time)

    def record(cells, state, dt):
        ratios.append(dt / allowed(cells.time - dt))

    limited = problem(warm_and_still, max_time_step=lambda cells, state: allowed(cells.time), modify_state=record)
    assert run(grid(32, PERIODIC) | levels | keys | {"stop_time": 0.03}, problem=limited).time == 0.03
    assert 0.9 < max(ratios) < 1 + 1e-9


@pytest.mark.parametrize("fixed", [{}, {"castro.fixed_dt": 0.02}])
def test_no_step_passes_max_dt_even_to_reach_the_end(fixed):
    inputs = grid(8, PERIODIC) | fixed | {"castro.max_dt": 0.01, "stop_time": 0.03 * (1 + 1e-7)}
    simulation, steps = castro.Simulation(inputs, problem=problem(warm_and_still)), []
    while not simulation.finished:
        steps.append(simulation.step())
    assert max(steps) <= 0.01 and sum(steps) == pytest.approx(0.03 * (1 + 1e-7), rel=1e-14)


def test_covered_cells_limit_nothing():
    """Streams of fuel slide past each other within a coarse cell. Its average has their motion as heat."""

    def shear(cells):
        velocity = [np.where(cells.y < 16.5e6, -6e8, 6e8)]
        return castro.Primitive(density=1e7, temperature=1e8, velocity=velocity, mass_fractions={"C12": 1})

    inputs = grid([4, 32], [PERIODIC, OUTFLOW], length=32e6) | {"eos.name": "helmholtz", "amr.blocking_factor": 4}
    inputs |= refine(1, in_box_lo=[0, 13e6], in_box_hi=[4e6, 19e6]) | {"network.name": "ignition_simple", "max_step": 5}
    free = run(inputs, problem=problem(shear))
    assert run(inputs, {"castro.dtnuc_e": 0.1}, problem(shear)).time == free.time
    strict = problem(
        shear, max_time_step=lambda cells, state: np.where((abs(cells.y - 16e6) < 1e6) & (cells.dx[0] == 1e6), 1e-9, 1)
    )
    assert run(inputs, problem=strict).time == free.time
