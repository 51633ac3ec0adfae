"""Shock tubes, blasts and Noh's implosion, against exact solutions."""

import numpy as np
import pytest
from scipy.integrate import trapezoid

import castro
from castro.tools.exact import errors, riemann, sedov
from support import INFLOW, OUTFLOW, PERIODIC, WALL, finest, grid, problem, run, shared

STOP_TIMES = {"sod": 0.2, "double_rarefaction": 0.15, "strong_shock": 0.012}


def tube(name, n_cell, **changes):
    sides = zip("lr", errors.SHOCK_TUBES[name])
    states = {f"problem.{key}_{side}": value for side, state in sides for key, value in zip(("rho", "u", "p"), state)}
    steps = {"castro.cfl": 0.9, "castro.init_shrink": 0.1, "stop_time": STOP_TIMES[name]}
    return grid(n_cell, **changes) | states | steps | {"castro.problem": "sod"}


@pytest.mark.parametrize("name", list(STOP_TIMES))
def test_our_exact_riemann_solution_conserves_and_has_toros_star_state(name):
    """The pressure and velocity between the waves are those of Toro (2009), table 4.3, to the digits given there."""
    star = {"sod": (0.30313, 0.92745), "double_rarefaction": (0.00189, 0), "strong_shock": (460.894, 19.5975)}[name]
    sides, time = np.array(errors.SHOCK_TUBES[name], float).T, STOP_TIMES[name]
    _, u, p = riemann.solve(*sides.T, np.array([star[1]]))[:, 0]
    assert (p, u) == pytest.approx(star, rel=3e-6, abs=5e-6)

    def conserved(rho, u, p):
        return np.array([rho, rho * u, p / 0.4 + rho * u**2 / 2])

    fluxes = conserved(*sides) * sides[1] + [0 * sides[2], sides[2], sides[2] * sides[1]]
    totals = conserved(*riemann.solve(*sides.T, ((np.arange(10**6) + 0.5) / 10**6 - 0.5) / time)).mean(axis=1)
    assert totals == pytest.approx(conserved(*sides).mean(axis=1) - time * np.diff(fluxes)[:, 0], rel=1e-5, abs=1e-12)


@pytest.mark.parametrize("dims", [2, 3])
def test_our_sedov_solution_obeys_the_euler_equations_and_holds_the_energy(dims):
    shock, step = sedov.shock_radius(1, dims), 1e-3
    r = np.linspace(0, shock * (1 - 1e-12), 20001)
    rho, u, p = sedov.solve(r, 1, dims)
    shells = 2 * (dims - 1) * np.pi * r ** (dims - 1)
    assert trapezoid(rho * shells, r) == pytest.approx(trapezoid(shells, r), rel=1e-5)
    assert trapezoid((p / 0.4 + rho * u**2 / 2) * shells, r) == pytest.approx(1, rel=1e-5)
    r = np.linspace(0.85, 0.99, 8) * shock
    rho, u, p = sedov.solve(r, 1, dims)
    by_t = (sedov.solve(r, 1 + step, dims) - sedov.solve(r, 1 - step, dims)) / (2 * step)
    by_r = (sedov.solve(r + step, 1, dims) - sedov.solve(r - step, 1, dims)) / (2 * step)
    divergence = by_r[1] + (dims - 1) * u / r
    expected = -u * by_r - [rho * divergence, by_r[2] / rho, 1.4 * p * divergence]
    np.testing.assert_allclose(by_t, expected, rtol=2e-3)


def test_our_exact_solutions_match_the_tables_that_come_with_upstream():
    for name, table in zip(STOP_TIMES, ("sod", "test2", "test3")):
        x, *expected, _ = np.loadtxt(shared(f"reference/exact/{table}-exact.out")).T
        ours = riemann.solve(*errors.SHOCK_TUBES[name], ((np.arange(len(x)) + 0.5) / len(x) - 0.5) / STOP_TIMES[name])
        np.testing.assert_allclose(ours, expected, rtol=1e-5, atol=2e-6)
    for name, dims, time in [("spherical", 3, 0.01), ("cylindrical", 2, 0.1)]:
        _, r, density, _, pressure, velocity, *_ = np.loadtxt(shared(f"reference/exact/{name}_sedov.dat")).T
        behind = (density > 1e-3) & (r < sedov.shock_radius(time, dims))
        expected = np.array([density, velocity, pressure])[:, behind]
        np.testing.assert_allclose(sedov.solve(r[behind], time, dims), expected, 1e-3)


@pytest.mark.parametrize("solver", [0, 1, 2])
@pytest.mark.parametrize("reconstruction", [0, 1, 2])
@pytest.mark.parametrize(("name", "bound"), [("sod", 4e-3), ("double_rarefaction", 1.2e-2), ("strong_shock", 0.11)])
def test_shock_tubes_converge(name, bound, reconstruction, solver):
    scheme = {"castro.ppm_type": reconstruction, "castro.riemann_solver": solver}
    coarse, fine = (errors.shock_tube_error(run(tube(name, n), scheme).snapshot(), name) for n in (128, 512))
    assert coarse < bound
    assert fine < coarse / 2.5


@pytest.mark.parametrize("reconstruction", [0, 1, 2])
def test_a_sonic_rarefaction_has_no_expansion_shock_in_any_lane(reconstruction):
    """Toro's first test, whose fan stands across the diaphragm. Cells added on the left move it through a vector."""
    x = (np.arange(128) + 0.5) / 128
    exact = riemann.solve((1.0, 0.75, 1.0), (0.125, 0.0, 0.1), (x - 0.375) / 0.2)[0]
    results = []
    for added in range(128, 136):  # enough that not even round-off reaches the boundary
        n = 128 + added
        changes = {"problem.u_l": 0.75, "problem.frac": (48 + added) / n, "castro.ppm_type": reconstruction}
        inputs = tube("sod", n, length=n / 128) | {"castro.fixed_dt": 0.002}
        results.append(finest(run(inputs, changes).snapshot())[added:])
    assert np.abs(results[0] - exact)[44:52].max() < 0.1 * np.ptp(exact[44:52])
    assert all((result == results[0]).all() for result in results)


@pytest.mark.parametrize("split", [0, 1])
@pytest.mark.parametrize("name", list(STOP_TIMES))
def test_a_tube_has_the_same_bits_along_every_axis_in_every_dimension(name, split):
    reference = run(tube(name, 48)).snapshot()
    for dims, axis in [(2, 0), (2, 1), (3, 0), (3, 1), (3, 2)]:
        along = np.arange(dims) == axis
        inputs = tube(name, np.where(along, 48, 3), lo_bc=np.where(along, OUTFLOW, [WALL, PERIODIC, WALL][:dims]))
        result = run(inputs, {"problem.idir": axis + 1, "castro.split": split}).snapshot()
        for ours, theirs in [("density", "density"), ("rho_E", "rho_E"), ("xyz"[axis] + "mom", "xmom")]:
            assert (np.moveaxis(finest(result, ours), axis, -1) == finest(reference, theirs)).all()


BLASTS = {
    "spherical": (grid(256, WALL, OUTFLOW, 2), 0.01, 0.5),
    "cylindrical": (grid(256, WALL, OUTFLOW, 1), 0.1, 0.25),
    "r-z": (grid([64, 64], WALL, OUTFLOW, 1, length=0.25), 0.01, 0.45),
    "2D": (grid([96, 96], length=0.75), 0.1, 0.35),
    "3D octant": (grid([24, 24, 24], WALL, WALL, length=0.1875) | {"problem.center": [0, 0, 0]}, 0.01, None),
}


@pytest.mark.parametrize("name", list(BLASTS))
def test_sedov_in_each_geometry(name):
    inputs, time, bound = BLASTS[name]
    blast = {"castro.problem": "sedov", "problem.r_init": 0.01, "problem.nsub": 10, "stop_time": time}
    simulation = castro.Simulation(
        inputs | blast, {"castro.cfl": 0.5, "castro.init_shrink": 0.01, "problem.p_ambient": 1e-9}
    )
    share = {"r-z": 0.5, "3D octant": 0.125}.get(name, 1)
    assert simulation.totals()["gas_energy"] == pytest.approx(share, rel=1e-6)
    simulation.run()
    result, dims = simulation.snapshot(), 2 if time == 0.1 else 3
    shock = sedov.shock_radius(time, dims)
    assert shock == pytest.approx({2: 0.3175, 3: 0.1637}[dims], abs=5e-5)
    center = None if bound else [0, 0, 0]
    radius, density = result.radial_profile("density", center)
    assert radius[density.argmax()] == pytest.approx(shock, abs=2 * np.diff(result.centers())[0])
    radius, pressure = result.radial_profile("pressure", center)
    core = radius < 0.7 * shock
    np.testing.assert_allclose(pressure[core], sedov.solve(radius[core], time, dims)[2], rtol=0.1)
    assert bound is None or errors.blast_error(result) < bound
    assert simulation.totals()["gas_energy"] == pytest.approx(share, rel=1e-6)


@pytest.mark.parametrize("solver", [0, 1, 2])
@pytest.mark.parametrize(("coord_sys", "density", "tolerance"), [(0, 4, 0.002), (1, 16, 0.03), (2, 64, 0.1)])
def test_noh_has_the_strong_shock_jump(coord_sys, density, tolerance, solver):
    inputs = grid(400, WALL, INFLOW, coord_sys) | {"castro.problem": "noh", "stop_time": 1.8, "eos.eos_gamma": 5 / 3}
    result = run(inputs, {"castro.riemann_solver": solver, "castro.cfl": 0.5, "castro.init_shrink": 0.1}).snapshot()
    x, ours = result.line("density")
    plateau, ahead = (x > 0.2) & (x < 0.55), x > 0.65
    assert ours[plateau].mean() == pytest.approx(density, rel=tolerance)
    assert result.line("pressure")[1][plateau].mean() == pytest.approx(density / 3, rel=tolerance)
    np.testing.assert_allclose(ours[ahead], (1 + 1.8 / x[ahead]) ** coord_sys, rtol=1e-3)


def test_a_radial_domain_away_from_the_origin_matches_the_whole():
    def shell(cells):
        return castro.Primitive(density=1.0, pressure=1 + 4 * np.exp(-(((cells.x - 0.75) / 0.02) ** 2)))

    steps = {"castro.fixed_dt": 5e-4, "max_step": 100}
    for coord_sys in (1, 2):
        whole = run(grid(256, WALL, OUTFLOW, coord_sys) | steps, problem=problem(shell))
        outer = run(grid(128, WALL, OUTFLOW, coord_sys, lo=0.5, length=0.5) | steps, problem=problem(shell))
        assert np.ptp(finest(whole)) > 0.3
        np.testing.assert_allclose(finest(outer), finest(whole)[128:], rtol=1e-9)
