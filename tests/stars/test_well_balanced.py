"""castro.well_balanced: stars that stay at rest, are stable, and still move as they should."""

import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from stars.polytropes import RADIUS, advance, largest, polytrope

import castro
from castro.balance.background import enthalpy, face_values, potential_rise
from support import (
    QUIET,
    WALL,
    arguments,
    assert_same_bits,
    command,
    finest,
    grid,
    last_output,
    order_of_convergence,
    problem,
    refine,
    run,
)

ON = {"castro.well_balanced": 1}
PERIOD = 3.82  # of the fundamental mode for n = 1.5, in dynamical times
POSITIVE = arrays(float, (3, 4), elements=st.floats(1e-20, 1e20))


def white_dwarf(dims, cells):
    return grid([cells] * dims, WALL, 2, 3 - dims, length=2.5e8) | ON | {"problem.center": [0.0] * dims}


@given(POSITIVE, POSITIVE)
def test_a_face_is_the_same_from_both_sides_and_near_its_thinner_cell(left, right):
    face, thinner = face_values(left, right), np.minimum(left, right)
    assert face == pytest.approx(face_values(right, left), rel=1e-12)
    assert (face > thinner * (1 - 1e-12)).all() and (face <= 4 * thinner).all()


@given(st.floats(1e-8, 1e8), st.floats(1.1, 2))
def test_a_face_is_on_the_adiabat_of_its_cells(ratio, gamma):
    left, right = (np.array([[rho], [rho**gamma], [rho**gamma / (gamma - 1)]]) for rho in (1, ratio))
    face = face_values(left, right)
    assert face[1] == pytest.approx(face[0] ** gamma, rel=1e-12)
    assert potential_rise(left, face) == pytest.approx(enthalpy(face) - enthalpy(left), abs=1e-12 * enthalpy(face)[0])


@pytest.mark.parametrize("kind", ["MonopoleGrav", "PoissonGrav"])
@pytest.mark.parametrize(("dims", "cells"), [(1, 32), (2, 16), (3, 16)])
def test_a_white_dwarf_stays_at_rest_as_a_level_comes_and_goes(dims, cells, kind):
    """For ten dynamical times of 0.19 s. The level's edge is inside it, and in 2D and 3D crosses its surface."""
    box = {"in_box_lo": [0] * dims, "in_box_hi": [6e7, 2e8, 3e7][:dims], "start_time": 0.2, "end_time": 0.4}
    changes = white_dwarf(dims, cells) | refine(1, **box) | {"gravity.gravity_type": kind, "stop_time": 1.9}
    del changes["eos.eos_gamma"]
    simulation, levels = castro.Simulation("stationary_star", changes | {"amr.blocking_factor": 4}), set()
    mass = simulation.totals()["mass"]
    for time in (0.3, 1.9):
        levels.add(advance(simulation, time).snapshot().finest_level)
        assert largest(simulation, "MachNumber") < 1e-10
    assert levels == {0, 1} and simulation.totals()["mass"] == pytest.approx(mass, rel=1e-13)


@pytest.mark.parametrize(
    "changes",
    [{"castro.ppm_type": 0}, {"castro.riemann_solver": 1}, {"castro.riemann_solver": 2}, {"castro.low_mach": 1}]
    + [{"castro.use_pslope": 1, "castro.grav_source_type": kind} for kind in (2, 4)],
    ids=str,
)
def test_a_star_that_would_convect_stays_at_rest_with_any_method(changes):
    simulation, dynamical_time = polytrope(2, 16, changes | refine(1, 4, value_greater=5e5), index=1)
    assert largest(advance(simulation, 2 * dynamical_time), "MachNumber") == 0


@pytest.mark.parametrize(
    ("dims", "cells", "changes"),
    [
        (1, 67, {}),
        (2, 29, {}),
        (2, 24, {"castro.low_mach": 1}),
        (3, 12, {}),
        (2, 24, refine(1, in_box_lo=[0, 0], in_box_hi=[RADIUS, 0.3 * RADIUS])),
    ],
)
def test_noise_stays_small_for_ten_periods(dims, cells, changes):
    """The gas around the star has 0.002 of the central sound speed, so the same speed has a far higher Mach number."""
    simulation, dynamical_time = polytrope(dims, cells, changes, noise=1e-8)
    first = simulation.totals()["kinetic_energy"]
    advance(simulation, 10 * PERIOD * dynamical_time)
    assert simulation.totals()["kinetic_energy"] < first and largest(simulation, "MachNumber") < 5e-5


@pytest.mark.parametrize(("cells", "swelling"), [(128, 1e-8), (131, 1e-3)])
def test_a_polytrope_of_index_one_rings_at_its_frequency(cells, swelling):
    simulation, dynamical_time = polytrope(1, cells, index=1, swelling=swelling)
    times, moments = [], []
    while simulation.time < 14 * dynamical_time:
        (radius,), volume, density = (
            advance(simulation, simulation.time + 0.1 * dynamical_time).snapshot().cells("density")
        )
        times.append(simulation.time / dynamical_time)
        moments.append((volume * density) @ radius**2)
    t, signal = np.array(times), np.array(moments) / np.mean(moments) - 1

    def misfit(frequency):
        return np.linalg.lstsq(np.array([np.cos(frequency * t), np.sin(frequency * t), 1 + 0 * t, t]).T, signal)[1][0]

    assert min(np.linspace(1.2, 1.6, 401), key=misfit) == pytest.approx(np.sqrt(1.8916), rel=0.01)


def atmosphere(cells, changes, kick):
    """Isothermal, with a scale height of a third of the box."""

    def initial_state(cells):
        x, y = cells.position
        bump = kick * np.exp(-((x - 0.5) ** 2 + (y - 0.5) ** 2) / 0.01)
        return castro.Primitive(density=np.exp(-3 * y), pressure=np.exp(-3 * y), velocity=[bump, 0.5 * bump])

    gravity = {"gravity.gravity_type": "ConstantGrav", "gravity.const_grav": -3.0, "stop_time": 0.15}
    return run(grid([cells] * 2, WALL) | gravity | {"castro.init_shrink": 1} | changes, problem=problem(initial_state))


@pytest.mark.parametrize(("low_mach", "kick", "coarsest", "order"), [(0, 0.2, 32, 1.8), (1, 0.002, 64, 1.7)])
def test_waves_in_an_atmosphere_converge_at_second_order(low_mach, kick, coarsest, order):
    speeds = [
        finest(atmosphere(cells, ON | {"castro.low_mach": low_mach}, kick), "ymom")
        for cells in coarsest * np.array([1, 2, 4])
    ]
    assert order_of_convergence(*speeds) > order


def test_they_are_those_of_the_ordinary_scheme():
    ours, ordinary = (finest(atmosphere(128, each, 0.2), "ymom") for each in (ON, {}))
    assert abs(ours - ordinary)[:, 32:96].max() < 0.01 * abs(ordinary).max()


def test_a_star_that_flies_apart_does_so_as_without_the_background():
    totals = []
    for is_on in (0, 1):
        changes = {"castro.well_balanced": is_on, "castro.hi_bc": 4, "geometry.prob_hi": 4 * RADIUS, "stop_time": 6.0}
        simulation, _ = polytrope(1, 256, changes, swelling=1.5)
        before = simulation.totals()
        simulation.run()
        totals.append(simulation.totals())
        assert totals[-1]["mass"] == pytest.approx(before["mass"], rel=1e-13)
    assert totals[1]["gravitational_energy"] > 0.7 * before["gravitational_energy"], "it has swollen"
    for name in ("gravitational_energy", "internal_energy"):
        assert totals[1][name] == pytest.approx(totals[0][name], rel=0.01)


@pytest.mark.parametrize(("pressure_factor", "is_told"), [(1.0, False), (0.9, True), (1.2, True)])
def test_a_background_far_from_equilibrium_is_named(pressure_factor, is_told, capsys):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        polytrope(2, 24, pressure_factor=pressure_factor)[0].step()
    assert ("far from equilibrium" in capsys.readouterr().err + str([each.message for each in caught])) == is_told


@pytest.mark.parametrize("kind", ["MonopoleGrav", "PoissonGrav"])
def test_ranks_boxes_and_a_restart_give_the_same_bits(kind):
    keys = {"amr.n_cell": [24, 48], "amr.max_level": 1, "amr.regrid_int": 2, "castro.init_shrink": 1, "max_step": 9}
    changes = ON | keys | {"gravity.gravity_type": kind, "problem.ignition_radius": 3e7, "castro.low_mach": 1}
    whole = run("type_ia", QUIET | changes)
    for ranks, steps in ((2, 5), (1, 9)):
        command(
            "type_ia", *arguments(changes), "amr.max_grid_size=16", "amr.restart=auto", f"max_step={steps}", ranks=ranks
        )
    assert_same_bits(castro.load(last_output("type_ia_chk")), whole)


def test_it_can_be_turned_on_at_a_restart():
    """The background is still the problem's initial state, so a flow that has begun goes on."""
    files = {"amr.checkpoint_files_output": 1, "amr.restart": "auto"}
    atmosphere(64, files | {"stop_time": 0.05}, 0.2)
    resumed, whole = (finest(atmosphere(64, each, 0.2), "ymom") for each in (files | ON, ON))
    assert abs(resumed - whole)[:, 16:48].max() < 0.02 * abs(whole).max()


def test_a_spinning_star_stays_at_rest_in_its_frame_and_is_not_said_to_be_unbalanced(capsys):
    simulation = run("single_star", QUIET | ON | {"amr.n_cell": [32, 32], "max_step": 40})
    assert largest(simulation, "MachNumber") < 1e-10 and "equilibrium" not in capsys.readouterr().err


def test_extra_mass_feels_the_centrifugal_force():
    """The gas around the star becomes a thousand times denser and stays cold, so it falls freely."""
    simulation, _ = polytrope(2, 32, {"castro.rotational_period": 10.0, "castro.fixed_dt": 0.01, "max_step": 1})
    start = simulation.snapshot()
    density = finest(start)
    density[density < 1] *= 1e3
    simulation.set_state(castro.Primitive(density=density, pressure=finest(start, "pressure")))
    simulation.run()
    expected = finest(start, "grav_x")[28, 2] + (2 * np.pi / 10) ** 2 * start.centers()[28]
    assert finest(simulation, "x_velocity")[28, 2] / 0.01 == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("changes", [{"castro.split": 1}, {"castro.do_hydro": 0}, {"gravity.effective_potential": 1}])
def test_what_it_cannot_join_is_refused(changes):
    with pytest.raises(castro.InputError, match=next(iter(changes))):
        polytrope(1, 16, changes)
