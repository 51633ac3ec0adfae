"""Adaptive runs: accuracy, conservation, and what happens at the edges of levels."""

import numpy as np
import pytest

import castro
from castro.fluid.cleaning import StepFailure
from castro.package import UNINVOLVED, Package
from castro.tools.exact import errors
from castro.tools.verify.sedov import UPSTREAM as UPSTREAM_BLAST_ERRORS
from support import OUTFLOW, PERIODIC, QUIET, STATE, WALL, assert_same_bits, finest, grid, problem, refine, run

GEOMETRIES = [(0, 1), (0, 2), (0, 3), (1, 1), (1, 2), (2, 1)]
UPSTREAM_ERRORS = {"sod": 3.14e-3, "double_rarefaction": 6.14e-3, "strong_shock": 8.64e-2}


@pytest.mark.parametrize("name", list(UPSTREAM_ERRORS))
def test_the_papers_shock_tubes_are_as_accurate_as_upstreams(name):
    result = run(name, QUIET | {"castro.init_shrink": 0.1}).snapshot()
    assert result.finest_level == 2
    assert errors.shock_tube_error(result, name) < 1.05 * UPSTREAM_ERRORS[name]


def test_the_double_rarefaction_converges_with_ratio_4():
    names = ("double_rarefaction", "double_rarefaction_512", "double_rarefaction_2048")
    coarse, medium, fine = (errors.shock_tube_error(run(name, QUIET).snapshot(), names[0]) for name in names)
    assert fine < medium / 2 < coarse / 4


@pytest.mark.parametrize("name", ["sedov_spherical", "sedov_rz", "sedov_2d"])
def test_adaptive_blasts_are_as_accurate_as_upstreams(name):
    """Upstream's errors were measured against the same exact solution."""
    result = run(name, QUIET).snapshot()
    assert result.finest_level == 3
    assert errors.blast_error(result) < 1.05 * UPSTREAM_BLAST_ERRORS[name][3]


def off_center_blast(cells):
    r = np.sqrt(sum((x - 0.15) ** 2 for x in cells.position))
    share = 0.5 + 0.2 * np.sin(2 * np.pi * cells.x) + 0.1 * (r < 0.1)
    return castro.Primitive(
        density=np.where(r < 0.1, 3, 1),
        pressure=np.where(r < 0.1, 20, 1),
        velocity=[-0.5, 0.3, 0.2],
        mass_fractions=[share, 1 - share],
    )


def blast_inputs(coord_sys, dims, ratios):
    boundary = WALL if coord_sys else PERIODIC
    inputs = grid([16 if dims > 1 else 32] * dims, boundary, coord_sys=coord_sys) | refine(
        len(ratios), ratios, gradient=0.3
    )
    return inputs | {"network.species": "A B", "amr.blocking_factor": 4, "amr.max_grid_size": 16, "castro.cfl": 0.6}


@pytest.mark.parametrize("split", [0, 1])
@pytest.mark.parametrize("ratios", [(2, 4), (4, 2)])
@pytest.mark.parametrize(("coord_sys", "dims"), GEOMETRIES)
def test_conservation_through_regrids_and_forced_retries(coord_sys, dims, ratios, split):
    random, failed_levels = np.random.default_rng(0), set()

    class SometimesFailing(Package):
        traits = UNINVOLVED

        def begin_level_step(self, level):
            self.retries_in_a_row = 0

        def finish_step(self, step):
            if random.random() < 0.4 and self.retries_in_a_row < 2:
                self.retries_in_a_row += 1
                failed_levels.add(step.level.index)
                raise StepFailure("forced")

    inputs = blast_inputs(coord_sys, dims, ratios) | {"castro.split": split, "max_step": 2 if dims == 3 else 10}
    inputs |= {"amr.n_cell": [8] * 3} if dims == 3 else {}
    simulation = castro.Simulation(inputs, problem=problem(off_center_blast), packages=[SometimesFailing])
    before, first_boxes = simulation.totals(), simulation.snapshot().boxes(2)
    simulation.run()
    assert failed_levels >= ({1, 2} if dims == 3 else {0, 1, 2})
    assert not np.array_equal(simulation.snapshot().boxes(2), first_boxes)
    for name in ["mass", "gas_energy", "mass_A", "mass_B"] + ["x_momentum", "y_momentum", "z_momentum"] * (
        coord_sys == 0
    ):
        assert simulation.totals()[name] == pytest.approx(before[name], rel=1e-12, abs=0), name


def test_axial_momentum_is_conserved_in_r_z():
    inputs = blast_inputs(1, 2, (2, 2)) | grid([16, 16], [WALL, PERIODIC], coord_sys=1) | {"max_step": 10}
    simulation = castro.Simulation(inputs, problem=problem(off_center_blast))
    before = simulation.totals()["y_momentum"]
    simulation.run()
    assert simulation.totals()["y_momentum"] == pytest.approx(before, rel=1e-12)


@pytest.mark.parametrize("split", [0, 1])
@pytest.mark.parametrize(("coord_sys", "dims"), [(0, 2), (1, 2), (0, 3)])
def test_bits_do_not_depend_on_how_levels_are_cut(coord_sys, dims, split):
    heated = problem(off_center_blast, source=lambda cells, state: castro.Source(energy=state.density * cells.x))
    inputs = blast_inputs(coord_sys, dims, (2, 2)) | {"castro.split": split, "max_step": 2 if dims == 3 else 6}
    assert_same_bits(*(run(inputs, {"amr.max_grid_size": size}, heated) for size in (8, 64)), (*STATE, "rho_A"))


@pytest.mark.parametrize(("coord_sys", "dims"), GEOMETRIES)
def test_a_level_that_covers_everything_is_a_fine_uniform_grid(coord_sys, dims):
    shock = problem(lambda cells: castro.Primitive(density=1.0, pressure=np.where(cells.radius < 0.4, 5, 1)))
    adaptive = grid([8] * dims, WALL, coord_sys=coord_sys) | refine(1, value_greater=0) | {"castro.fixed_dt": 2**-6}
    uniform = grid([16] * dims, WALL, coord_sys=coord_sys) | {"castro.fixed_dt": 2**-7}
    assert np.array_equal(*(finest(run(inputs, {"stop_time": 0.125}, shock)) for inputs in (adaptive, uniform)))


@pytest.mark.parametrize("ratio", [2, 4])
@pytest.mark.parametrize(("coord_sys", "dims"), GEOMETRIES)
def test_gas_at_rest_under_a_patch_stays_at_rest(coord_sys, dims, ratio):
    patch = refine(1, ratio, in_box_lo=[0.3] * dims, in_box_hi=[0.45] * dims)
    still = problem(lambda cells: castro.Primitive(density=1.0, pressure=1.0))
    result = run(grid([16] * dims, WALL, coord_sys=coord_sys) | patch | {"max_step": 5}, problem=still)
    assert result.snapshot().finest_level == 1 and finest(result, "magvel").max() < 1e-14


@pytest.mark.parametrize("ratio", [2, 4])
def test_a_smooth_pulse_crosses_a_levels_edge_at_second_order(ratio):
    def density(x, y):
        return 1 + 0.2 * (np.sin(np.pi * x) * np.sin(np.pi * y)) ** 4

    def gas(cells):
        return castro.Primitive(density=density(*cells.position), pressure=1.0, velocity=[1.0, 0.5])

    patch = refine(1, ratio, in_box_lo=[0.25, 0.25], in_box_hi=[0.75, 0.75]) | {"amr.n_error_buf": 0}
    found = []
    for n in (32, 64):
        (x, y), volume, ours = (
            run(grid([n, n], PERIODIC) | patch | {"stop_time": 0.4}, problem=problem(gas)).snapshot().cells("density")
        )
        found.append(abs(ours - density(x - 0.4, y - 0.2)) @ volume)
    assert np.log2(found[0] / found[1]) >= 1.9


@pytest.mark.parametrize("reconstruction", [0, 1, 2])
def test_mass_fractions_stay_bounded_as_a_dense_disc_crosses_a_ratio_4_edge(reconstruction):
    def disc(cells):
        inside = np.hypot(cells.x - 0.3, cells.y - 0.4) < 0.12
        fractions = [0.7 * inside, 0.7 * ~inside, 0.3]
        return castro.Primitive(
            density=np.where(inside, 1000, 0.1), pressure=1, velocity=[3, 1], mass_fractions=fractions
        )

    inputs = (
        grid([32, 32], PERIODIC) | refine(1, 4, in_box_lo=[0.5, 0.25], in_box_hi=[0.75, 0.75]) | {"stop_time": 0.15}
    )
    result = run(inputs, {"network.species": "A B C", "castro.ppm_type": reconstruction}, problem(disc)).snapshot()
    fractions = np.array([result.cells(f"X({name})")[2] for name in "ABC"])
    assert fractions.min() >= 0 and fractions[:2].max() <= 0.7 + 1e-7
    np.testing.assert_allclose(fractions.sum(axis=0), 1, atol=1e-13)
    np.testing.assert_allclose(fractions[2], 0.3, atol=1e-7)


@pytest.mark.parametrize("ratio", [2, 4])
@pytest.mark.parametrize(("coord_sys", "dims"), GEOMETRIES)
def test_a_level_appears_and_vanishes_without_changing_totals_or_making_extrema(coord_sys, dims, ratio):
    def rough(cells):
        noise = np.sin(1e3 * (cells.x + 1.7 * cells.y + 2.9 * cells.z) ** 2)
        first, second = 0.6 * (noise > 0.5), 0.2 + 0.2 * np.cos(50 * noise)
        fractions = [first, second, 1 - first - second]
        return castro.Primitive(density=np.exp(3 * noise), pressure=1, velocity=[noise], mass_fractions=fractions)

    window = refine(1, ratio, in_box_lo=[0] * dims, in_box_hi=[0.4] * dims, start_time=0.5e-3, end_time=1.5e-3)
    frozen = {"castro.do_hydro": 0, "castro.fixed_dt": 1e-3, "max_step": 3, "network.species": "A B C"}
    simulation = castro.Simulation(
        grid([16] * dims, WALL, OUTFLOW, coord_sys) | window | frozen, problem=problem(rough)
    )
    start, totals, levels = simulation.snapshot(), simulation.totals(), []
    for _ in range(3):
        simulation.step()
        now = simulation.snapshot()
        levels.append(now.finest_level)
        for name in ("mass", "x_momentum", "gas_energy", "mass_A", "mass_B"):
            assert simulation.totals()[name] == pytest.approx(totals[name], rel=1e-13)
        assert abs(finest(now, "xmom")).max() <= abs(finest(start, "xmom")).max(), "the wall mirrors it"
        assert finest(now, "pressure").min() > 0
        heat, heat_before = (np.dot(*each.cells("rho_e")[1:]) for each in (now, start))
        assert heat < heat_before * (1 + 1e-13), "the motion that finer cells resolve comes out of the heat"
        for field in ("density", "X(A)", "X(B)", "X(C)"):
            assert finest(start, field).min() - 1e-13 <= finest(now, field).min()
            assert finest(now, field).max() <= finest(start, field).max() + 1e-13
    assert levels == [0, 1, 0]


@pytest.mark.parametrize("ratio", [2, 4])
@pytest.mark.parametrize("component", [0, 1, 2])
def test_a_thin_layer_between_opposed_dense_ones_is_refined_without_speeding_up(component, ratio):
    def layers(cells):
        side = np.sign(np.floor(16 * cells.x) - 8)
        return castro.Primitive(
            density=1e-6 + abs(side), pressure=1, velocity=list(np.eye(3)[component, :, None] * side)
        )

    window = refine(1, ratio, in_box_lo=0.25, in_box_hi=0.75, start_time=0.5e-3)
    frozen = {"castro.do_hydro": 0, "castro.fixed_dt": 1e-3, "max_step": 2}
    result = run(grid(16) | window | frozen, problem=problem(layers)).snapshot()
    assert result.finest_level == 1 and finest(result, "magvel").max() <= 1 + 1e-9


def test_the_step_is_chosen_after_regridding():
    """A new level's cells ask for a quarter of the step that they would get from the old grids."""
    fussy = problem(
        lambda cells: castro.Primitive(density=1, pressure=1), max_time_step=lambda cells, state: cells.dx[0] ** 3
    )
    simulation = castro.Simulation(
        grid(16) | refine(1, value_greater=0, start_time=1e-9) | {"max_step": 2}, problem=fussy
    )
    assert [simulation.step(), simulation.step()] == [16.0**-3, 2 * 32.0**-3]


def test_deep_levels_allocate_nothing_the_size_of_their_domain():
    point = refine(12, 4, in_box_lo=[0.5] * 3, in_box_hi=[0.5 + 1e-9] * 3) | {"max_step": 0, "amr.n_error_buf": 0}
    still = problem(lambda cells: castro.Primitive(density=1, pressure=1))
    snapshot = castro.Simulation(grid([16] * 3) | point, problem=still).snapshot()
    assert snapshot.finest_level == 12 and len(snapshot.centers(0, 0)) == 16
    assert snapshot.cells("density")[1].sum() == pytest.approx(1, rel=1e-12)
