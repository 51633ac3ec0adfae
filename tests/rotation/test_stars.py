"""Stars by the self-consistent field."""

import numpy as np
import pytest

import castro
from castro.constants import GRAVITATIONAL_CONSTANT as G
from castro.constants import SOLAR_MASS
from support import QUIET, WALL, assert_same_bits, finest, grid, problem, refine, run, shared

# n, R_B, Omega^2, M, J and T / |W| with G = rho_c = R_A = 1. Hachisu (1986) has the third row to three digits.
TABLE = [
    (1.5, 1, 0, 0.69921, 0, 0),
    (1.5, 0.8, 0.19129, 0.48816, 0.03904, 0.03755),
    (1.5, 2 / 3, 0.26625, 0.32826, 0.02568, 0.05705),
    (3, 2 / 3, 0.02563, 0.02599, 1.626e-4, 0.00903),
]
THIN = problem(lambda cells: castro.Primitive(density=1e-8 / G, pressure=1e-11 / G))


def polytrope(n, polar_radius, cells, dims=2):
    """Above the equator. With rho_c = 1 / G and R_A = 1, times are the table's, and masses are G times less."""
    lo_bc = [WALL, WALL] if dims == 2 else [4, 4, WALL]
    inputs = grid([cells] * 2 if dims == 2 else [2 * cells, 2 * cells, cells], lo_bc, 4, 3 - dims, 0, 1.2 * (dims - 1))
    inputs |= {"problem.center": [0, 0] if dims == 2 else [1.2, 1.2, 0], "eos.eos_gamma": 1 + 1 / n, "max_step": 0}
    inputs |= {"gravity.gravity_type": "PoissonGrav", "gravity.max_multipole_order": 8, "amr.max_grid_size": 256}
    star = {"maximum_density": 1 / G, "equatorial_radius": 1, "polar_radius": polar_radius}
    return inputs | {"castro.do_scf_initial_model": 1} | {f"castro.scf_{key}": value for key, value in star.items()}


def measures(simulation):
    totals = simulation.totals()
    omega, spin = totals["angular_velocity"], 2 * totals["angular_momentum"]
    return [omega**2, 2 * G * totals["mass"], G * spin, -0.25 * omega * spin / totals["gravitational_energy"]]


@pytest.mark.parametrize(("row", "dims"), [*((row, 2) for row in TABLE), (TABLE[2], 3)])
def test_polytropes_match_the_table(row, dims):
    n, polar_radius, *expected = row
    simulation = castro.Simulation(polytrope(n, polar_radius, 128 if dims == 2 else 32, dims), problem=THIN)
    np.testing.assert_allclose(measures(simulation), expected, rtol=0.01)


def test_another_eos_fixes_the_size(capsys):
    """p = K rho^(5/3) makes the same polytrope, whatever radii are asked for."""
    n, polar_radius, *expected = TABLE[2]
    ideal = castro.Simulation(polytrope(n, polar_radius, 64), problem=THIN).snapshot()
    constant = (finest(ideal, "pressure") / finest(ideal) ** (5 / 3))[0, 0]
    inputs = polytrope(n, polar_radius, 64) | {"castro.scf_equatorial_radius": 3, "castro.scf_polar_radius": 2}
    inputs |= {"eos.name": "polytrope", "eos.polytrope_K": constant, "eos.polytrope_gamma": 5 / 3}
    cold = problem(lambda cells: castro.Primitive(density=1e-8 / G, temperature=1e-20))
    np.testing.assert_allclose(measures(castro.Simulation(inputs, problem=cold)), expected, rtol=0.01)
    assert "the EOS fixes the size" in capsys.readouterr().err


def shape(simulation):
    """The central density, and the root mean square R and z."""
    (r, z), volume, density = simulation.snapshot().cells("density")
    return np.array([density.max(), *(np.sqrt(np.average(x * x, weights=volume * density)) for x in (r, z))])


def test_in_the_inertial_frame_the_star_itself_turns():
    inputs = polytrope(1.5, 0.8, 16)
    omega = castro.Simulation(inputs, problem=THIN).totals()["angular_velocity"]
    still = castro.Simulation(inputs, {"castro.do_rotation": 0}, problem=THIN).snapshot()
    (r, _), _, swirl = still.cells("z_velocity")
    np.testing.assert_allclose(swirl, omega * r * (still.cells("density")[2] > 1e-7 / G), rtol=1e-13)


def test_a_star_holds_its_shape_for_three_turns():
    inputs = polytrope(1.5, 0.8, 32) | {"max_step": -1, "stop_time": 3 * 2 * np.pi / np.sqrt(0.19129)}
    inputs |= {"castro.cfl": 0.8, "castro.small_dens": 1e-9 / G}
    inputs |= {"castro.do_sponge": 1, "castro.sponge_timescale": 0.01, "gravity.abs_tol": 1e-7}
    inputs |= {"castro.sponge_lower_density": 1e-5 / G, "castro.sponge_upper_density": 1e-4 / G}
    simulation = castro.Simulation(inputs, problem=THIN)
    before = shape(simulation)
    simulation.run()
    np.testing.assert_allclose(shape(simulation), before, rtol=0.03)


def test_levels_follow_the_star_and_a_restart_finds_its_period():
    inputs = polytrope(1.5, 0.7, 16) | refine(2, value_greater=0.1 / G) | {"max_step": 2, "amr.blocking_factor": 4}
    simulation = castro.Simulation(inputs, problem=THIN)
    simulation.step()
    checkpoint = simulation.write_checkpoint()
    simulation.run()
    restarted = run(inputs, {"amr.restart": checkpoint, "amr.max_grid_size": 8}, THIN)
    assert simulation.snapshot().finest_level == 2 and restarted.totals() == simulation.totals()
    assert_same_bits(restarted, simulation)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"castro.scf_polar_radius": 0.55}, "would shed mass"),
        ({"castro.scf_polar_radius": 0.05}, "would shed mass"),
        ({"castro.scf_polar_radius": 1.1}, "0 < castro.scf_polar_radius <="),
        ({"castro.scf_maximum_density": -1}, "a positive castro.scf_maximum_density"),
        ({"castro.scf_maximum_density": 1e-3}, "must exceed the density of the star's surface"),
        ({"castro.scf_max_iterations": 2}, "still changes"),
        ({"castro.scf_equatorial_radius": 1.25, "castro.scf_polar_radius": 1}, "the star reaches 1.25 cm"),
        ({"gravity.gravity_type": "MonopoleGrav"}, "needs gravity.gravity_type = PoissonGrav"),
        ({"castro.use_point_mass": 1}, "no point mass"),
        ({"castro.rotation_include_centrifugal": 0}, "needs the centrifugal force"),
        ({"geometry.coord_sys": 0}, "a 3D or r-z domain"),
    ],
)
def test_mistakes(changes, message):
    with pytest.raises(castro.InputError, match=message):
        castro.Simulation(polytrope(1.5, 0.8, 8), changes, problem=THIN)


@pytest.mark.parametrize("name", ["rotating", "nonrotating"])
def test_upstreams_white_dwarfs(name):
    inputs = shared(f"reference/more-inputs/single_star/inputs_helm_{name}")
    totals = run(inputs, QUIET | {"castro.problem": "single_star", "amr.n_cell": [32] * 3, "amr.max_level": 0}).totals()
    if name == "rotating":
        assert 0.40 < totals["mass"] / SOLAR_MASS < 0.46 and 61 < 2 * np.pi / totals["angular_velocity"] < 63
    else:
        assert totals["angular_velocity"] == 0
