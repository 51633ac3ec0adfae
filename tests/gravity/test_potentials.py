"""Potentials and accelerations against analytic ones."""

import numpy as np
import pytest
from scipy.special import erf, exp1

import castro
from castro.constants import GRAVITATIONAL_CONSTANT as G
from support import OUTFLOW, PERIODIC, WALL, finest, grid, problem, refine, run

WIDTH = 0.09
POISSON = {"gravity.gravity_type": "PoissonGrav", "max_step": 0}
MONOPOLE = {"gravity.gravity_type": "MonopoleGrav", "max_step": 0}


def gaussian(offsets, dimension):
    """The density, potential and acceleration of a Gaussian ball (3), rod (2) or slab (1)."""
    r = np.linalg.norm(offsets, axis=0)
    s = r / WIDTH
    mass, density = (np.sqrt(np.pi) * WIDTH) ** dimension, np.exp(-(s**2))
    if dimension == 3:
        potential, pull = -erf(s) / r, (erf(s) - 2 * s * density / np.sqrt(np.pi)) / r**2
    elif dimension == 2:
        potential, pull = 2 * np.log(r) + exp1(s**2), 2 * (1 - density) / r
    else:
        potential, pull = 2 * np.pi * (r * erf(s) + WIDTH * density / np.sqrt(np.pi)), 2 * np.pi * erf(s)
    return density, G * mass * potential, -G * mass * pull * offsets / r


def errors(inputs, centers, dimension):
    """The largest errors of the potential and the acceleration, for Gaussians at these centres."""

    def exact(position):
        parts = [gaussian(np.array(position) - np.c_[list(center)], dimension) for center in centers]
        return [sum(column) for column in zip(*parts)]

    gas = problem(lambda cells: castro.Primitive(density=exact(cells.position)[0] + 1e-20, pressure=1))
    snapshot = castro.Simulation(inputs, problem=gas).snapshot()
    assert snapshot.finest_level == inputs.get("amr.max_level", 0)
    position, _, potential = snapshot.cells("phiGrav")
    pull = [snapshot.cells(f"grav_{axis}")[2] for axis in "xyz"[: snapshot.dims]]
    return np.array(
        [abs(ours - theirs).max() / abs(theirs).max() for ours, theirs in zip((potential, pull), exact(position)[1:])]
    )


# The grid, the problem's centre, the centres of the Gaussians (mirror images included) and their dimension.
BODIES = {
    "slab": (lambda n: grid(4 * n), [0], [[0.43]], 1),
    "mirrored slab": (lambda n: grid(4 * n, WALL, OUTFLOW), [0], [[0.3], [-0.3]], 1),
    "cylindrical": (lambda n: grid(4 * n, WALL, OUTFLOW, 1), [0], [[0]], 2),
    "spherical": (lambda n: grid(4 * n, WALL, OUTFLOW, 2), [0], [[0]], 3),
    "2D off-centre": (lambda n: grid([2 * n] * 2), [0.5, 0.5], [[0.45, 0.58]], 2),
    "r-z off-centre": (lambda n: grid([n, 2 * n], [WALL, OUTFLOW], OUTFLOW, 1), [0, 0.5], [[0, 0.43]], 3),
    "r-z half-plane": (lambda n: grid([2 * n] * 2, WALL, OUTFLOW, 1), [0, 0], [[0, 0.3], [0, -0.3]], 3),
    "3D off-centre": (lambda n: grid([n] * 3), [0.5] * 3, [[0.45, 0.55, 0.53]], 3),
    "3D half": (
        lambda n: grid([n] * 3, [OUTFLOW, WALL, OUTFLOW], OUTFLOW),
        [0.5, 0, 0.5],
        [[0.47, 0.1, 0.5], [0.47, -0.1, 0.5]],
        3,
    ),
}


@pytest.mark.parametrize("ratio", [None, 2, 4])
@pytest.mark.parametrize("name", list(BODIES))
def test_poisson_is_second_order(name, ratio):
    """The patch's edges cut through the mass, and it touches the domain's low faces in y."""
    make_grid, center, centers, dimension = BODIES[name]
    low = [0.375 * (centers[0][0] > 0), 0, 0.5]
    patch = (
        refine(1, ratio, in_box_lo=low, in_box_hi=[low[0] + 0.125, 0.5, 0.625]) | {"amr.n_error_buf": 0}
        if ratio
        else {}
    )
    settings = POISSON | patch | {"problem.center": center, "gravity.max_multipole_order": 8, "amr.blocking_factor": 4}
    coarse, fine = (errors(make_grid(n) | settings, centers, dimension) for n in (32, 64))
    assert (fine < [4e-3, 2e-2]).all()
    assert (np.log2(coarse / fine) > 1.75).all()


@pytest.mark.parametrize("levels", [0, 1])
@pytest.mark.parametrize("kind", [MONOPOLE, POISSON], ids=["monopole", "poisson"])
@pytest.mark.parametrize(
    ("make_grid", "center"),
    [
        (lambda n: grid(n, WALL, OUTFLOW, 2, length=0.5), [0]),
        (lambda n: grid([n, n], WALL, OUTFLOW, 1, length=0.5), [0, 0]),
        (lambda n: grid([n, 2 * n], [WALL, OUTFLOW], OUTFLOW, 1), [0, 0.5]),
        (lambda n: grid([n] * 3, WALL, OUTFLOW, length=0.5), [0] * 3),
        (lambda n: grid([n, n, 2 * n], [WALL, WALL, OUTFLOW], OUTFLOW), [0, 0, 0.5]),
    ],
    ids=["1D", "half-plane", "r-z", "octant", "quadrant"],
)
def test_a_centred_ball_with_monopole_gravity_or_monopole_boundaries(make_grid, center, kind, levels):
    patch = refine(1, in_box_lo=np.subtract(center, 0.125), in_box_hi=np.add(center, 0.125)) | {"amr.n_error_buf": 0}
    settings = kind | {"problem.center": center} | (patch if levels else {})
    coarse, fine = (errors(make_grid(n) | settings, [center], 3) for n in (16, 48))
    assert (fine < [1e-2, 1e-2]).all()
    # Shells that hold cells of two sizes make the monopole's acceleration noisy at a level's edge.
    assert (np.log(coarse / fine) / np.log(3) > [1.8, 1.2 if levels and kind is MONOPOLE else 1.75]).all()


@pytest.mark.parametrize(
    "patch", [{}, refine(1, in_box_lo=[0.25, 0, 0], in_box_hi=[0.5, 0.25, 0.25])], ids=["uniform", "patch"]
)
@pytest.mark.parametrize("dims", [1, 2, 3])
def test_a_periodic_domain_needs_no_mean(dims, patch):
    def ripple(position):
        return np.sin(2 * np.pi * sum(position))

    gas, found = problem(lambda cells: castro.Primitive(density=3 + ripple(cells.position), pressure=1)), []
    for n in (16, 32):
        inputs = grid([n] * dims, PERIODIC) | POISSON | patch | {"amr.n_error_buf": 0}
        position, _, potential = castro.Simulation(inputs, problem=gas).snapshot().cells("phiGrav")
        found.append(abs(potential / (-G / (np.pi * dims)) - ripple(position)).max())
    assert found[1] < 0.01 and np.log2(found[0] / found[1]) > 1.8


def test_a_slab_that_is_periodic_across_is_a_1d_slab():
    gas = problem(lambda cells: castro.Primitive(density=1 + np.sin(9 * cells.position[-1]) ** 2, pressure=1))
    line = castro.Simulation(grid(32) | POISSON, problem=gas)
    slab = castro.Simulation(grid([8, 8, 32], [PERIODIC, WALL, OUTFLOW]) | POISSON, problem=gas)
    np.testing.assert_allclose(finest(slab, "phiGrav")[3, 5], finest(line, "phiGrav"), rtol=1e-9)


def test_a_large_r_z_grid_solves_at_the_default_tolerance():
    inputs = (
        grid([1024, 2048], [WALL, OUTFLOW], OUTFLOW, 1)
        | POISSON
        | {"problem.center": [0, 0.5], "amr.max_grid_size": 512}
    )
    assert (errors(inputs, [[0, 0.5]], 3) < 3e-5).all()


def test_refining_every_cell_gives_the_fine_grids_potential():
    inputs = {"amr.n_cell": [16] * 3} | refine(1, value_greater=0)
    adaptive, uniform = (castro.Simulation("uniform_sphere", each) for each in (inputs, {"amr.n_cell": [32] * 3}))
    np.testing.assert_allclose(finest(adaptive, "phiGrav"), finest(uniform, "phiGrav"), rtol=1e-3)
    mass = 4e3 / 3 * np.pi
    assert uniform.totals()["gravitational_energy"] == pytest.approx(-0.6 * G * mass**2, rel=0.01)


@pytest.mark.parametrize("kind", ["ConstantGrav", "MonopoleGrav", "PoissonGrav"])
@pytest.mark.parametrize(("coord_sys", "dims"), [(2, 1), (1, 2), (0, 3)])
def test_a_point_mass_pulls_by_the_inverse_square_law_also_after_a_restart(coord_sys, dims, kind):
    inputs = grid([16] * dims, WALL, OUTFLOW, coord_sys) | {
        "gravity.gravity_type": kind,
        "castro.fixed_dt": 1e-4,
        "max_step": 1,
    }
    inputs |= {"castro.use_point_mass": 1, "castro.point_mass": 2 / G} | refine(
        1, in_box_lo=[0] * 3, in_box_hi=[0.2] * 3
    )
    thin = problem(lambda cells: castro.Primitive(density=1e-6, pressure=1e-6))
    run(inputs, problem=thin).write_checkpoint("chk")
    snapshot = run(inputs, {"amr.restart": "chk", "max_step": 2}, thin).snapshot()
    position, _, pull = snapshot.cells("grav_x")
    r = np.linalg.norm(position, axis=0)
    np.testing.assert_allclose(pull, -2 * position[0] / r**3, rtol=1e-9)
    np.testing.assert_allclose(snapshot.cells("phiGrav")[2], -2 / r, rtol=1e-9)
    far = (r > 0.3) & (r < 0.9)
    np.testing.assert_allclose(snapshot.cells("radvel")[2][far], -4e-4 / r[far] ** 2, rtol=1e-3)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        (["problem.center=1.6 0 0"], "problem.center has x = 1.6, but self-gravity needs it between -1.6 and 1.6"),
        (["castro.lo_bc=3 2 2"], "at -1.6, on the axis or symmetry plane"),
        (
            ["geometry.dims=2", "gravity.gravity_type=MonopoleGrav"],
            "MonopoleGrav needs a 1D spherical, r-z or 3D domain",
        ),
        (
            ["gravity.max_cycles=2", "amr.n_cell=16 16 16"],
            "composite solve for gravity on level 0 at t = 0 failed.*residuals were",
        ),
    ],
)
def test_refusals(overrides, message):
    with pytest.raises(castro.CastroError, match=message):
        castro.Simulation("uniform_sphere", overrides)


@pytest.mark.parametrize("mirrored", [None, 0, 1])
def test_direct_summation_is_second_order_for_masses_near_the_boundary(mirrored):
    """The monopole's boundary values are far off here. A patch touches the boundary."""
    centers, walls = [[0.3, 0.32, 0.5], [0.7, 0.6, 0.3]], np.full((2, 3), OUTFLOW)
    if mirrored is not None:
        centers += [[x, 2 * mirrored - y, z] for x, y, z in centers]
        walls[mirrored, 1] = WALL
    settings = POISSON | refine(1, in_box_lo=[0, 0, 0], in_box_hi=[0.25, 0.5, 0.25]) | {"amr.n_error_buf": 0}
    settings |= {"problem.center": [0.5, 0.5 if mirrored is None else mirrored, 0.5], "amr.blocking_factor": 4}
    coarse, fine, monopole = (
        errors(grid([n] * 3, *walls) | settings | {"gravity.direct_sum_bcs": direct}, centers, 3)[0]
        for n, direct in ((16, 1), (32, 1), (32, 0))
    )
    assert fine < coarse / 3.5 and fine < monopole / 5


def test_direct_summation_needs_three_open_axes():
    with pytest.raises(castro.InputError, match="needs a 3D domain"):
        castro.Simulation("dust_collapse_2d", POISSON | {"gravity.direct_sum_bcs": 1})
