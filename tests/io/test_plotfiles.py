"""Plotfiles, as yt and castro.load read them."""

from pathlib import Path

import numpy as np
import pytest
import yt

import castro
from castro.io.dataset import Dataset
from support import PERIODIC, WALL, assert_same_bits, finest, grid, problem, refine, run, shared

yt.set_log_level("error")


def ball(cells):
    inside = cells.radius < 0.3
    return castro.Primitive(density=1 + 3 * inside + cells.y, pressure=1 + inside, mass_fractions=[0.3, 0.7])


def plotted(coord_sys=0, dims=2, ratios=(2,), **extra):
    inputs = grid([16] * dims, [WALL, PERIODIC, WALL][:dims], coord_sys=coord_sys) | {"network.species": "C12 O16"}
    inputs |= refine(len(ratios), ratios or 2, gradient=0.5) | {"max_step": 1, "castro.sum_interval": 1}
    return run(inputs | {"amr.plot_files_output": 1, "amr.derive_plot_vars": "ALL"}, extra, problem(ball))


@pytest.mark.parametrize(
    ("coord_sys", "dims", "ratios"),
    [
        (0, 1, (4, 2)),
        (0, 2, (2, 4)),
        (0, 3, (2,)),
        (1, 1, (2, 2)),
        (1, 2, (4, 2)),
        (2, 1, (2, 4)),
        (0, 2, ()),
        (2, 1, ()),
    ],
)
def test_yt_finds_the_mass_of_the_log(coord_sys, dims, ratios):
    simulation = plotted(coord_sys, dims, ratios, **{"amr.plot_file": "onyx/Maestro_plt"})
    dataset = yt.load("onyx/Maestro_plt00001")
    assert type(dataset).__name__ == "CastroDataset"
    assert str(dataset.geometry) == simulation.snapshot().coordinates and dataset.dimensionality == dims
    assert float(dataset.current_time) == simulation.time and dataset.periodicity[:dims] == (False, True, False)[:dims]
    cells, log = dataset.all_data(), np.loadtxt("grid_diag.out")[-1]
    assert float(cells["gas", "mass"].sum()) == pytest.approx(log[3], rel=1e-12)
    np.testing.assert_allclose(cells["gas", "C12_fraction"], 0.3)
    assert len(cells["gas", "density"]) == len(simulation.snapshot().cells("density")[1])


def test_load_gives_back_the_snapshot_and_32_bits_round_it():
    simulation = plotted(**{"amr.max_grid_size": 8})
    loaded = castro.load("plt00001")
    assert loaded.fields[:10] == [
        "density",
        "xmom",
        "ymom",
        "zmom",
        "rho_E",
        "rho_e",
        "Temp",
        "rho_C12",
        "rho_O16",
        "pressure",
    ]
    assert_same_bits(loaded, simulation, loaded.fields)
    level = Dataset.open("plt00001").levels[1]
    assert np.array_equal(level.ranges(), level.ranges(from_data=True))
    plotted(**{"fab.format": "NATIVE_32", "amr.plot_file": "single"})
    assert np.array_equal(finest(castro.load("single00001")), finest(loaded).astype(np.float32))
    assert float(yt.load("single00001").all_data()["gas", "mass"].sum()) == pytest.approx(
        simulation.totals()["mass"], rel=1e-7
    )


def test_a_box_larger_than_a_batch_is_written_whole():
    simulation = run("sedov", {"amr.n_cell": [48] * 3, "max_step": 1})
    assert_same_bits(castro.load("sedov_plt00001"), simulation)


def test_upstreams_plotfile_reads_as_yt_reads_it():
    path = shared("reference/plotfiles/sedov_rz_plt00057")
    ours, theirs = castro.load(path), yt.load(str(path)).index.grids[1]
    assert (ours.time, ours.step, ours.coordinates, ours.finest_level) == (0.01, 57, "cylindrical", 1)
    assert np.array_equal(ours.box_data("pressure", 1, 0), theirs["boxlib", "pressure"].d[:, :, 0])


def test_lines_slices_and_profiles():
    linear = problem(
        lambda cells: castro.Primitive(density=1 + cells.x + 2 * cells.y + 4 * cells.z, pressure=1 + cells.radius)
    )
    patch = refine(1, in_box_lo=[0.5] * 3, in_box_hi=[0.75] * 3) | {"max_step": 0, "amr.n_error_buf": 0}
    snapshot = castro.Simulation(grid([16] * 3) | patch, problem=linear).snapshot()
    y, density = snapshot.line("density", axis=1, through=(0.51, 0, 0.6))
    fine = (y > 0.5) & (y < 0.75)
    assert len(y) == 20 and (np.diff(y) > 0).all()
    np.testing.assert_allclose(density, 1 + 2 * y + np.where(fine, 16.5 / 32 + 4 * 19.5 / 32, 8.5 / 16 + 4 * 9.5 / 16))
    assert np.array_equal(snapshot.slice("density", normal=1, at=0.6), finest(snapshot)[:, 19])
    radius, pressure = snapshot.radial_profile("pressure", center=(0, 0, 0))
    np.testing.assert_allclose(pressure, 1 + radius)
    with pytest.raises(castro.CastroError, match="Did you mean density"):
        snapshot.line("densty")


def test_output_by_time_is_not_shifted_by_round_off():
    """Ten steps of 0.1 add up to less than 1, and three to more than 0.3."""
    inputs = grid(4, PERIODIC) | {"castro.fixed_dt": 0.1, "stop_time": 3, "amr.plot_files_output": 1, "amr.plot_per": 1}
    simulation = run(inputs, problem=problem(lambda cells: castro.Primitive(density=1, pressure=1)))
    assert (simulation.steps, simulation.time) == (30, 3)
    assert sorted(map(str, Path().iterdir())) == ["plt00000", "plt00010", "plt00020", "plt00030"]


def test_existing_output_is_moved_aside(capsys):
    for density in (1, 2, 3):
        run("sod", {"max_step": 0, "problem.rho_l": density, "castro.sum_interval": 1})
    assert [finest(castro.load(f"sod_plt00000{end}")).max() for end in (".old.1", ".old.2", "")] == [1, 2, 3]
    assert Path("grid_diag.out.old.2").exists() and "moved the existing sod_chk00000" in capsys.readouterr().err
