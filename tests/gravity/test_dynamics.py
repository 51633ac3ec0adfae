"""Gas that moves under its own gravity."""

from pathlib import Path

import numpy as np
import pytest

import castro
from castro.constants import GRAVITATIONAL_CONSTANT as G
from castro.gravity.poisson import PoissonGravity
from castro.multigrid.solver import solve
from castro.tools.exact import dust
from support import (
    OUTFLOW,
    PERIODIC,
    QUIET,
    STATE,
    WALL,
    assert_same_bits,
    command,
    finest,
    grid,
    order_of_convergence,
    problem,
    refine,
    run,
)

KINDS = ["MonopoleGrav", "PoissonGrav"]


def dust_errors(dims, kind, n, **extra):
    """Those of the radius of the dense cells, which jumps cell by cell, and of the radius from the mass's moment."""
    overrides = QUIET | {"gravity.gravity_type": kind, "amr.n_cell": [n] * dims} | extra
    snapshot = run(f"dust_collapse_{dims}d", overrides).snapshot()
    position, volume, density = snapshot.cells("density")
    moment = np.average((position**2).sum(axis=0), weights=density * volume)  # 3 R^2 / 5 in a uniform ball
    radii = np.array([dust.measured_radius(snapshot, 1e9), np.sqrt(5 / 3 * moment)])
    return abs(radii / (6.5e8 * dust.radius_fraction(snapshot.time, 1e9)) - 1)


@pytest.mark.parametrize("kind", KINDS)
def test_dust_follows_the_exact_radius_in_1d(kind):
    assert dust_errors(1, kind, 384).max() < 0.01


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("dims", "sizes"), [(2, (16, 40)), (3, (12, 24))])
def test_dust_converges_in_r_z_and_3d(dims, sizes, kind):
    coarse, fine = (dust_errors(dims, kind, n, stop_time=0.05) for n in sizes)
    assert fine.max() < 0.03
    assert fine[1] < 0.5 * coarse[1]


@pytest.mark.parametrize("levels", [{}, refine(1, in_box_lo=[0.25, 0], in_box_hi=[0.5, 0.5])], ids=["uniform", "patch"])
def test_the_jeans_instability_grows_at_its_rate(levels):
    k, sound_speed = 2 * np.pi * np.sqrt(2), 0.05
    rate = np.sqrt(1 - (k * sound_speed) ** 2)  # with 4 pi G rho = 1

    def mode(cells):
        phase, density = 2 * np.pi * (cells.x + cells.y), 1 / (4 * np.pi * G)
        speed, excess = -1e-5 * rate / k * np.sin(phase) / np.sqrt(2), 1e-5 * np.cos(phase)
        return castro.Primitive(
            density=density * (1 + excess),
            pressure=density * sound_speed**2 * (1 / 1.4 + excess),
            velocity=[speed, speed],
        )

    inputs = (
        grid([48, 48], PERIODIC)
        | levels
        | {"gravity.gravity_type": "PoissonGrav", "stop_time": 3, "castro.max_dt": 0.1}
    )
    position, volume, density = run(inputs, problem=problem(mode)).snapshot().cells("density")
    amplitude = 2 * (4 * np.pi * G * density - 1) * np.cos(2 * np.pi * position.sum(axis=0)) @ volume
    assert np.log(amplitude / 1e-5) / 3 == pytest.approx(rate, rel=0.005)


def cloud(cells):
    """It falls in about a second, and drifts across the edges of levels."""
    density = (0.01 + np.exp(-((cells.radius / 0.15) ** 2))) / G
    return castro.Primitive(
        density=density, pressure=0.02 * density, velocity=[0, 0.2][: cells.dims] if cells.dims > 1 else []
    )


def cloud_inputs(coord_sys, dims, kind="PoissonGrav", ratios=(2, 2)):
    walls = [WALL if coord_sys else OUTFLOW, OUTFLOW, OUTFLOW][:dims]
    inputs = grid([(64, 24, 16)[dims - 1]] * dims, walls, OUTFLOW, coord_sys) | {
        "problem.center": [0.5 * (not coord_sys), 0.5, 0.5]
    }
    inputs |= refine(len(ratios), ratios, value_greater=[0.3 / G, 0.7 / G]) | {
        "amr.blocking_factor": 4,
        "amr.max_grid_size": 16,
    }
    return inputs | {"gravity.gravity_type": kind, "gravity.max_multipole_order": 2, "castro.max_dt": 0.05}


@pytest.mark.parametrize(
    ("coord_sys", "dims", "ratios"), [(2, 1, (2, 4)), (1, 2, (2,)), (1, 2, (4, 2)), (0, 2, (2, 2)), (0, 3, (2, 2))]
)
def test_each_synchronisation_leaves_the_composite_potential(coord_sys, dims, ratios, monkeypatch):
    synchronize, checked = PoissonGravity.synchronize, []

    def checking(self, levels):
        potentials = self._potentials[levels[0].index :]
        unsynchronized = potentials[-1].phi.copy()
        former = synchronize(self, levels)
        ours = [potential.phi.copy() for potential in potentials]
        for potential in potentials:
            potential.phi[:] = 0
        solve(potentials, 1e-12 * self._set_problem(potentials, levels[0].time, [level.new for level in levels]))
        scale = abs(ours[-1]).max()
        checked.append((levels[0].index, potentials[-1].stage.largest(ours[-1] - unsynchronized) / scale))
        for potential, phi in zip(potentials, ours):
            assert potential.stage.largest(potential.phi - phi) < 1e-10 * scale
            potential.phi[:] = phi
        return former

    monkeypatch.setattr(PoissonGravity, "synchronize", checking)
    inputs = cloud_inputs(coord_sys, dims, ratios=ratios) | {"max_step": 2 if dims == 3 else 4}
    result = run(inputs, problem=problem(cloud))
    assert {level for level, _ in checked} == set(range(len(ratios)))
    assert 1e-9 * (dims > 1) <= max(change for _, change in checked) < 2e-3, (
        "the lagged correction leaves a little to correct"
    )

    # A new run, which shares nothing but the density, agrees.
    fresh = castro.Simulation(
        inputs | {"amr.restart": result.write_checkpoint("chk")},
        {"gravity.gravity_type": "ConstantGrav"},
        problem=problem(cloud),
    )
    fresh = castro.Simulation(inputs | {"amr.restart": fresh.write_checkpoint("no_potential")}, problem=problem(cloud))
    np.testing.assert_allclose(finest(fresh, "phiGrav"), finest(result, "phiGrav"), rtol=1e-9)


@pytest.mark.parametrize("levels", [0, 1])
@pytest.mark.parametrize("kind", KINDS)
def test_a_falling_cloud_is_second_order(kind, levels):
    patch = refine(levels, in_box_lo=[0], in_box_hi=[0.125]) | {"amr.n_error_buf": 0}
    results = []
    for n in (128, 256, 512):
        inputs = (
            grid(n, WALL, OUTFLOW, 2)
            | patch
            | {"gravity.gravity_type": kind, "castro.fixed_dt": 1.28 / n, "stop_time": 0.32}
        )
        results.append(
            run(inputs, problem=problem(cloud)).snapshot().covering_grid("xmom")[n // 16 : n // 2]
        )  # plain means are poor at r = 0
    assert order_of_convergence(*results) > 1.9


@pytest.mark.parametrize("kind", [1, 2, 3, 4, 5])
def test_energy_in_the_evrard_collapse(kind):
    """In a closed box, through the bounce."""
    one_d = {
        "geometry.dims": 1,
        "geometry.coord_sys": 2,
        "amr.n_cell": 256,
        "castro.hi_bc": 3,
        "castro.sum_interval": -1,
    }
    simulation = castro.Simulation("evrard_collapse", QUIET | one_d | {"castro.grav_source_type": kind, "stop_time": 3})
    before = simulation.totals()
    assert before["gravitational_energy"] == pytest.approx(-2 / 3 * G * 1.9884e33**2 / 9e8, rel=1e-3)
    simulation.run()
    after = simulation.totals()
    assert after["internal_energy"] > 5 * before["internal_energy"]
    assert after["total_energy"] == pytest.approx(before["total_energy"], rel=0.005 if kind >= 4 else 0.1)
    unexplained = after["total_energy"] - after["gravity_imbalance"] - after["floor_energy"]
    assert unexplained == pytest.approx(before["total_energy"], rel=1e-11)


def test_the_conservative_source_keeps_energy_across_levels():
    """With uniform gravity in a closed box, and a fixed, level band of fine cells."""
    inputs = grid([16, 16], WALL) | refine(1, 4, in_box_lo=[0, 0.3], in_box_hi=[1, 0.6]) | {"max_step": 20}
    inputs |= {"gravity.gravity_type": "ConstantGrav", "gravity.const_grav": -1, "castro.grav_source_type": 4}
    simulation = castro.Simulation(
        inputs, problem=problem(lambda cells: castro.Primitive(density=1 + cells.x, pressure=1))
    )
    before = simulation.totals()
    simulation.run()
    assert simulation.totals()["kinetic_energy"] > 1e-3
    assert simulation.totals()["total_energy"] == pytest.approx(before["total_energy"], rel=1e-13)


CLOUD_FILE = """import numpy as np, castro
class Cloud(castro.Problem):
    def initial_state(self, cells):
        density = (0.01 + np.exp(-((cells.radius / 0.15) ** 2))) * 1.5e7
        return castro.Primitive(density=density, pressure=0.02 * density, velocity=[0, 0.2])
"""


@pytest.mark.parametrize(
    ("coord_sys", "dims", "kind", "extra"),
    [
        (1, 2, "PoissonGrav", {"amr.n_cell": [96, 96], "amr.ref_ratio": [2, 4]}),
        (1, 2, "MonopoleGrav", {"gravity.drdxfac": 3, "castro.small_dens": 2e5}),
        (0, 3, "PoissonGrav", {"amr.max_level": 1, "amr.n_cell": [36] * 3}),
        (0, 2, "PoissonGrav", grid([24, 24], PERIODIC) | {"castro.split": 1, "castro.fixed_dt": 0.15}),
        (0, 3, "MonopoleGrav", {"amr.max_level": 0}),
    ],
    ids=["r-z", "monopole r-z", "3D", "periodic, with retries", "monopole 3D"],
)
def test_bits_do_not_depend_on_ranks_threads_boxes_or_restarts(coord_sys, dims, kind, extra):
    Path("problem.py").write_text(CLOUD_FILE)
    inputs = cloud_inputs(coord_sys, dims, kind) | extra | {"amr.checkpoint_files_output": 1, "amr.restart": "auto"}
    Path("inputs").write_text(
        "".join(f"{key} = {' '.join(map(str, np.atleast_1d(value)))}\n" for key, value in inputs.items())
    )
    whole = run("inputs", ["max_step=3", "amr.check_file=whole"])
    command("inputs", "max_step=1", "castro.sum_interval=1", ranks=3)
    command("inputs", "max_step=2", "amr.max_grid_size=8", threads=2)
    command("inputs", "max_step=3", "amr.plot_files_output=1", ranks=2)
    assert_same_bits(castro.load("plt00003"), whole, (*STATE, "phiGrav", "grav_x", "grav_y"))


def test_a_restart_has_the_same_bits_when_a_level_follows_a_step_that_accreted():
    ball = problem(lambda cells: castro.Primitive(density=1e6 * (2 - cells.radius / 1e8), pressure=1e22))
    inputs = grid([16, 16], WALL, coord_sys=1, length=1e8) | refine(1, in_box_lo=[0, 0], in_box_hi=[3e7, 3e7])
    inputs |= {"gravity.gravity_type": "PoissonGrav", "castro.use_point_mass": 1, "castro.point_mass": 1e30}
    inputs |= {"castro.point_mass_fix_solution": 1, "problem.center": [0, 0], "castro.fixed_dt": 1e-3, "max_step": 3}
    inputs |= {"amr.regrid_int": 2, "amr.refine.test.start_time": 1.5e-3}
    whole = castro.Simulation(inputs, problem=ball)
    whole.step(), whole.step()
    resumed = run(inputs | {"amr.restart": whole.write_checkpoint()}, problem=ball)
    assert whole.totals()["accreted_mass"] > 0
    whole.run()
    assert_same_bits(resumed, whole)
