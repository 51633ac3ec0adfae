"""Retries, floors, and what a run says when it cannot go on."""

import numpy as np
import pytest

import castro
from support import OUTFLOW, PERIODIC, QUIET, WALL, finest, grid, problem, refine, run

PARTING = {"castro.problem": "sod", "stop_time": 0.08, "problem.rho_r": 1, "problem.p_l": 0.4, "problem.p_r": 0.4}
PARTING |= {"problem.u_l": -5, "problem.u_r": 5}


@pytest.mark.parametrize("solver", [0, 1, 2])
@pytest.mark.parametrize("levels", [{}, refine(1, 4, in_box_lo=[0.55], in_box_hi=[0.7]) | {"amr.n_error_buf": 3}])
def test_two_outflows_empty_a_cell_without_harm(levels, solver):
    result = run(grid(64) | PARTING | levels, {"castro.riemann_solver": solver, "castro.cfl": 0.9})
    assert not levels or result.snapshot().boxes(1)[0, 0, 0] == 128, "the vacuum opens on the level's edge"
    assert 0 < finest(result).min() < 0.01
    assert (finest(result, "pressure") > 0).all()


@pytest.mark.parametrize("levels", [{}, refine(1, gradient=0.01)])
@pytest.mark.parametrize("coord_sys", [0, 2])
def test_the_mass_that_floors_add_is_reported(coord_sys, levels, capsys):
    inputs = grid(64, WALL, coord_sys=coord_sys) | PARTING | levels | {"castro.small_dens": 0.05}
    simulation = castro.Simulation(inputs, verbose=True)
    mass = simulation.totals()["mass"]
    simulation.run()
    totals = simulation.totals()
    assert finest(simulation).min() == 0.05
    assert totals["floor_mass"] > 0.01 * mass
    assert totals["mass"] - totals["floor_mass"] == pytest.approx(mass, rel=1e-13)
    assert f"Mass added by the density floor = {totals['floor_mass']:.6g}" in capsys.readouterr().out


def draining(rate):
    return problem(
        lambda cells: castro.Primitive(density=1.0, pressure=1.0),
        source=lambda cells, state: castro.Source(density=-rate(cells, state), energy=-2.5 * rate(cells, state)),
    )


def test_a_step_that_gives_a_negative_density_is_retried():
    """This drain is a pulse in time, which no limit foresees. The predictor of a whole or half step overshoots zero."""
    pulse = draining(lambda cells, state: 80.0 * (cells.time == 0))
    result = run(grid(8, PERIODIC) | {"castro.fixed_dt": 0.03, "max_step": 1}, problem=pulse)
    assert result._run.physics.retries.count
    np.testing.assert_allclose(finest(result), 1 - 40 * 0.03 / 4, rtol=1e-13)


def test_a_fast_decay_is_integrated_in_substeps():
    decay = draining(lambda cells, state: 100 * state.density)
    result = run(grid(8, PERIODIC) | {"castro.fixed_dt": 0.03, "max_step": 1}, problem=decay)
    np.testing.assert_allclose(finest(result), np.exp(-3), rtol=0.03)


def test_a_hopeless_step_names_the_step_the_cell_and_the_state():
    inputs = grid([8, 8], PERIODIC) | {"castro.fixed_dt": 0.01, "max_step": 9}
    simulation = castro.Simulation(inputs, problem=draining(lambda cells, state: 45))
    with pytest.raises(
        castro.CastroError, match=r"step 3, level 0, cell \(0, 0\) at x = 0.0625, y = .*density -0.01.* 4 retries"
    ):
        simulation.run()
    np.testing.assert_allclose(finest(simulation), 0.1, err_msg="the last good state is kept")
    np.testing.assert_allclose(
        finest(run(inputs, {"castro.small_dens": 1e-3}, draining(lambda cells, state: 45))), 1e-3
    )


def test_a_nan_is_caught():
    simulation = castro.Simulation(grid(16) | PARTING)
    simulation._hierarchy.levels[0].new.view(0)[4, 5] = np.nan
    with pytest.raises(castro.CastroError, match=r"step 1, level 0, cell \(\d\).*nan"):
        simulation.step()


def test_a_fixed_step_beyond_the_courant_limit_is_divided_or_refused():
    inputs = grid(64) | {"castro.problem": "sod", "stop_time": 0.2}
    np.testing.assert_allclose(finest(run(inputs, {"castro.fixed_dt": 0.04})), finest(run(inputs)), atol=0.05)
    with pytest.raises(castro.CastroError, match="Courant number"):
        run(inputs, {"castro.fixed_dt": 1, "stop_time": 1})


def test_a_deep_minimum_stays_positive_with_the_extremum_preserving_limiter():
    def hollow(cells):
        return castro.Primitive(density=1e-6 + cells.radius**4, pressure=1.0, velocity=[300 * cells.x, 300 * cells.y])

    result = run(grid([16, 16], WALL, OUTFLOW, 1) | {"max_step": 40, "castro.cfl": 0.5}, problem=problem(hollow))
    assert finest(result).min() > 0 and result.totals()["floor_mass"] == 0


def test_time_step_controls():
    still = problem(lambda cells: castro.Primitive(density=1.4, pressure=1.0, velocity=[-1.0]))

    def steps(**keys):
        overrides = {f"castro.{key}": value for key, value in keys.items()}
        simulation = castro.Simulation(grid(10, PERIODIC) | {"stop_time": 1}, overrides, problem=still)
        return [simulation.step() for _ in range(3)]

    assert steps() == pytest.approx([0.04] * 3)
    assert steps(cfl=0.5, init_shrink=0.1, change_max=4) == pytest.approx([0.0025, 0.01, 0.025])
    assert steps(max_dt=0.03) == pytest.approx([0.03] * 3)
    assert steps(fixed_dt=0.02, init_shrink=0.1) == pytest.approx([0.002, 0.02, 0.02])


def cold_clouds(seed, dims):
    """Gas at up to Mach 30,000, whose density changes a millionfold within a few cells."""
    random = np.random.default_rng(seed)
    numbers, phases = random.integers(-3, 4, (4, 6, dims)), random.uniform(0, 2 * np.pi, (4, 6, 1))

    def initial_state(cells):
        waves = np.cos(2 * np.pi * numbers @ np.array(cells.position) + phases).sum(axis=1) / np.sqrt(3)
        density = 1e-3 ** (1 + np.tanh(waves[3]))
        return castro.Primitive(density=density, pressure=1e-9, velocity=list(1 + 0.3 * waves[:dims]))

    return problem(initial_state)


@pytest.mark.parametrize("ppm_type", [1, 2])
@pytest.mark.parametrize("n_cell", [[48, 48], [20, 20, 20]])
def test_cells_that_are_nearly_emptied_do_not_run_away(n_cell, ppm_type):
    inputs = grid(n_cell, PERIODIC) | {"castro.ppm_type": ppm_type, "castro.cfl": 0.7, "max_step": 40}
    for seed in range(5):
        simulation = castro.Simulation(inputs, problem=cold_clouds(seed, len(n_cell)))
        steps = [simulation.step() for _ in range(40)]
        assert min(steps) > steps[0] / 5


def test_a_sudden_heating_is_accepted_in_one_step():
    heated = problem(
        lambda cells: castro.Primitive(density=1.0, pressure=1.0),
        source=lambda cells, state: castro.Source(energy=1e9),
    )
    result = run(grid(16, PERIODIC) | {"castro.fixed_dt": 0.01, "max_step": 1}, problem=heated)
    np.testing.assert_allclose(finest(result, "pressure"), 1 + 0.4 * 1e9 * 0.01)


def test_cold_gas_that_starts_to_fall_is_not_held_back():
    falling = {"gravity.gravity_type": "ConstantGrav", "gravity.const_grav": -1e4, "castro.fixed_dt": 0.01}
    cold = problem(lambda cells: castro.Primitive(density=1.0, pressure=1e-6))
    result = run(grid(16, PERIODIC) | falling | {"max_step": 1}, problem=cold)
    np.testing.assert_allclose(finest(result, "x_velocity"), -100)


def test_a_cell_on_the_density_floor_does_not_feed_a_jet():
    def kicked(cells):
        return castro.Primitive(density=1.0, pressure=1e-6, velocity=[1.0 * (abs(cells.x - 0.25) < 1 / 64)])

    result = run(grid(64, PERIODIC) | {"castro.small_dens": 1.0, "stop_time": 2}, problem=problem(kicked))
    assert result.totals()["floor_mass"] > 0
    assert finest(result, "xmom").sum() == pytest.approx(2, rel=1e-12), "the momentum of two cells"
    assert abs(finest(result, "x_velocity")).max() < 0.2


def test_the_dust_ball_keeps_its_time_step_at_the_papers_size():
    simulation = castro.Simulation("dust_collapse_2d", QUIET | {"stop_time": 0.045, "max_step": 450})
    simulation.run()
    assert simulation.time == 0.045
