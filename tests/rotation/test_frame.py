"""The rotating frame, against exact solutions, its conservation laws and the inertial frame."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import castro
from support import OUTFLOW, PERIODIC, WALL, assert_same_bits, command, finest, grid, last_output, problem, refine, run

SLIP_WALL = 4


def turning(omega, **keys):
    return {"castro.rotational_period": 2 * np.pi / omega} | {f"castro.{key}": value for key, value in keys.items()}


def walled(n_cell, coord_sys=0):
    lo_bc = [WALL, SLIP_WALL] if coord_sys else SLIP_WALL
    return grid(n_cell, lo_bc, SLIP_WALL, coord_sys) | {"problem.center": [0.5 * (not coord_sys), 0.5, 0.5]}


def uniform(velocity, pressure=1.0):
    return castro.Primitive(density=1.0, pressure=pressure, velocity=velocity)


@pytest.mark.parametrize(("dims", "axis"), [(2, 3), (2, 1), (2, 2), (3, 1), (3, 2), (3, 3)])
@pytest.mark.parametrize("kind", [2, 3, 4])
def test_a_uniform_flow_turns_clockwise_and_keeps_its_speed_and_heat(dims, axis, kind):
    inputs = grid([4] * dims, PERIODIC) | {"castro.fixed_dt": 0.02, "max_step": 10}
    inputs |= turning(5.0, rotation_include_centrifugal=0, rot_axis=axis, rot_source_type=kind)
    start = np.array([1.0, 2.0, 3.0])
    result = run(inputs, problem=problem(lambda cells: uniform(list(start))))
    end = np.array([finest(result, f"{name}_velocity").mean() for name in "xyz"])
    (along, *before), (still_along, *after) = np.roll(start, 1 - axis), np.roll(end, 1 - axis)
    assert complex(*after) == pytest.approx(complex(*before) * np.exp(-20j * np.arctan(0.1)), rel=1e-13)
    assert still_along == pytest.approx(along, rel=1e-14)
    np.testing.assert_allclose(finest(result, "pressure"), 1, rtol=1e-12)


def test_a_fast_frame_limits_the_step(capsys):
    inputs = grid([4, 4], PERIODIC) | turning(1e3, rotation_include_centrifugal=0) | {"stop_time": 2e-3}
    result = run(inputs, problem=problem(lambda cells: uniform([1.0])))
    assert finest(result, "y_velocity") == pytest.approx(-np.sin(4), abs=0.04)
    assert "the frame's rotation acts faster than the flow" in capsys.readouterr().err


def test_cold_gas_keeps_its_heat_beside_another_source():
    """That has the predicted state cleaned, in which the Coriolis force has not yet kept the speed."""
    inputs = grid([4, 4], PERIODIC) | turning(30.0, rotation_include_centrifugal=0) | {"max_step": 20}
    for pressure in (1e-1, 1e-3, 1e-6):
        cold = problem(lambda cells, p=pressure: uniform([1.0], p), source=lambda cells, state: castro.Source())
        np.testing.assert_allclose(finest(run(inputs, problem=cold), "pressure"), pressure, rtol=1e-8)


def pulse(x, y):
    return np.exp(-(((x - 0.1) ** 2 + y**2) / 0.1**2))


@pytest.mark.parametrize("options", [{}, {"rot_source_type": 2, "implicit_rotation_update": 0}, {"use_pslope": 1}])
def test_a_blob_at_rest_in_space_converges_at_second_order(options):
    """The frame sees it go round backwards, in gas that both forces keep on circles."""
    omega, duration = 2.0, 0.25

    def exact(cells):
        x, y = cells.x - 0.5, cells.y - 0.5
        place = (x + 1j * y) * np.exp(1j * omega * cells.time)
        density = 1 + pulse(place.real, place.imag)
        return castro.Primitive(density=density, pressure=1.0, velocity=[omega * y, -omega * x])

    blob = problem(
        exact,
        boundary_state=lambda cells, state, face: exact(cells),
        integral_of_error=lambda cells, state: abs(state.density - exact(cells).density),
        integral_of_noise=lambda cells, state: abs(state.pressure - 1),
    )
    inputs = turning(omega, **options) | {"stop_time": duration, "problem.center": [0.5, 0.5]}
    coarse, fine = (run(grid([n, n], 1) | inputs, problem=blob).totals() for n in (32, 64))
    assert coarse["error"] / fine["error"] > 3.6 and coarse["noise"] / fine["noise"] > 3.6


@pytest.mark.parametrize("kind", [2, 4])
def test_a_swirling_flow_in_rz_converges_to_that_of_the_inertial_frame(kind):
    omega = 2.0

    def difference(n):
        def flow(frame):
            def state(cells):
                bump = np.exp(-((cells.x**2 + (cells.y - 0.5) ** 2) / 0.25**2))
                swirl = (omega - frame + 2 * bump) * cells.x
                density = np.exp(0.5 * (omega * cells.x) ** 2)
                return castro.Primitive(density=density, pressure=density * (1 + 0.2 * bump), velocity=[0, 0, swirl])

            return problem(state)

        inputs = walled([n, n], 1) | {"stop_time": 0.25}
        turned, still = (
            run(inputs | turning(omega, rot_source_type=kind), problem=flow(omega)),
            run(inputs, (), flow(0)),
        )
        r = turned.snapshot().centers(0)[:, None]
        shifts = {"density": 0, "x_velocity": 0, "z_velocity": omega * r}
        inner = slice(0, n // 2)  # which no wave from the wall has reached
        return np.array([abs(finest(turned, f) + s - finest(still, f))[inner].mean() for f, s in shifts.items()])

    assert (difference(32) / difference(64)).min() > 3.4


def rough(cells):
    bump = sum((x - middle) ** 2 for x, middle in zip(cells.position, (0.35, 0.45, 0.55))) < 0.15**2
    velocity = [0.3 * np.sin(2 * np.pi * cells.x), 0.4 * np.sin(np.pi * cells.y), 0.5 * cells.x]
    return castro.Primitive(density=1 + 2.0 * bump, pressure=2 + 4.0 * bump, velocity=velocity)


@settings(max_examples=25)
@given(
    shape=st.sampled_from([(2, 0), (2, 1), (3, 0)]),
    axis=st.integers(1, 3),
    omega=st.floats(0.1, 4),
    levels=st.sampled_from([(0, 2), (1, 2), (1, 4), (2, 2)]),
    split=st.booleans(),
    gravity=st.booleans(),
)
def test_energy_and_in_rz_angular_momentum_are_conserved_across_levels(shape, axis, omega, levels, split, gravity):
    (dims, coord_sys), gravity = shape, gravity and not levels[0]
    inputs = walled([16 if dims == 2 else 8] * dims, coord_sys) | {"max_step": 4, "castro.split": split}
    inputs |= turning(omega, rot_axis=2 if coord_sys else axis) | {"amr.regrid_int": 0, "amr.blocking_factor": 4}
    inputs |= refine(*(levels if dims == 2 else (min(levels[0], 1), 2)), value_greater=2) | {"amr.n_error_buf": 0}
    if gravity:
        inputs |= {"gravity.gravity_type": "ConstantGrav", "gravity.const_grav": -2, "castro.grav_source_type": 4}
    simulation = castro.Simulation(inputs, problem=problem(rough))
    before = simulation.totals()
    simulation.run()
    after = simulation.totals()
    assert after["jacobi_energy"] == pytest.approx(before["jacobi_energy"], rel=1e-13)
    assert abs(after["rotation_work"]) > 1e-7 * omega**2
    if coord_sys:
        assert after["angular_momentum"] == pytest.approx(before["angular_momentum"], rel=1e-13)


@pytest.mark.parametrize(("dims", "coord_sys"), [(2, 0), (2, 1), (3, 0)])
def test_the_totals_have_the_angular_momentum_that_the_inertial_frame_sees(dims, coord_sys):
    """Gas at rest in the frame has I Omega, and gas at rest in space has none."""
    inputs = walled([16] * dims, coord_sys) | turning(3.0) | {"max_step": 0}

    def backwards(cells):
        return uniform([0, 0, -3 * cells.x] if coord_sys else [3 * (cells.y - 0.5), -3 * (cells.x - 0.5)])

    totals = castro.Simulation(inputs, problem=problem(lambda cells: uniform([]))).totals()
    inertia = np.pi / 2 if coord_sys else 1 / 6
    assert totals["angular_momentum"] == pytest.approx(3 * inertia, rel=5e-3)
    assert totals["centrifugal_energy"] == pytest.approx(-4.5 * inertia, rel=5e-3)
    assert abs(castro.Simulation(inputs, problem=problem(backwards)).totals()["angular_momentum"]) < 1e-14


def test_a_level_across_a_periodic_face_does_only_local_work():
    """The potential jumps there, but no gas climbs that step."""
    inputs = grid([16, 16], PERIODIC) | turning(1.0, rotation_include_coriolis=0) | {"stop_time": 0.02}
    inputs |= {"amr.blocking_factor": 4, "amr.n_error_buf": 0}
    wave = problem(lambda cells: castro.Primitive(density=2 + np.sin(2 * np.pi * cells.x), pressure=1.0, velocity=[2]))
    one, two = (run(inputs | more, problem=wave) for more in ({}, refine(1, in_box_lo=[0, 0], in_box_hi=[0.25, 1])))
    assert two.totals()["rotation_work"] == pytest.approx(one.totals()["rotation_work"], rel=2e-3)


def test_ranks_boxes_and_a_restart_keep_the_bits():
    words = ["sedov_rz", "amr.max_level=2", "castro.rotational_period=0.1", "castro.init_shrink=1", "max_step=6"]
    words += ["castro.sum_interval=6", "amr.check_int=3"]

    def files(name):
        return [f"amr.plot_file={name}/plt", f"amr.check_file={name}/chk", f"amr.data_log={name}/totals"]

    command(*words, *files("one"))
    command(*words, *files("two"), "amr.max_grid_size=16", "amr.restart=one/chk00003", ranks=2, threads=2)
    assert_same_bits(*(castro.load(last_output(f"{name}/plt")) for name in ("one", "two")))
    assert len({Path(name, "totals").read_text().splitlines()[-1] for name in ("one", "two")}) == 1


def test_a_problem_can_choose_the_period_but_only_at_first():
    def choose(run):
        run.choose("castro.rotational_period", np.pi)

    inputs = grid([4, 4], OUTFLOW) | {"castro.do_rotation": 1, "max_step": 1}
    assert run(inputs, (), problem(lambda cells: uniform([]), prepare_run=choose)).totals()["angular_velocity"] == 2
    with pytest.raises(castro.CastroError, match="cannot be chosen now"):
        run(inputs | turning(1.0), (), problem(lambda cells: uniform([]), after_coarse_step=choose))


@pytest.mark.parametrize(
    ("example", "changes", "message"),
    [
        ("sod", {"castro.rotational_period": 1}, "two or three dimensions"),
        ("sedov_2d", {"castro.do_rotation": 1}, "needs a positive castro.rotational_period"),
        ("sedov_2d", {"castro.rotational_period": 1e-200}, "too short"),
        ("sedov_rz", {"castro.rotational_period": 1, "castro.rot_axis": 3}, "in r-z the axis is z"),
    ],
)
def test_mistakes(example, changes, message):
    with pytest.raises(castro.InputError, match=message):
        castro.Simulation(example, changes)
