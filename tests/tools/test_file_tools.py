"""castro-tools header, extract, compare and convert."""

import json
from pathlib import Path

import h5py
import numpy as np
import pytest
import yt

import castro
from castro.run.setup import read_inputs, shipped_examples
from castro.tools import vtkhdf
from castro.tools.bench import weak_scaling
from castro.tools.cli import main
from support import assert_same_bits, finest, grid, problem, refine, run, shared

BLASTS = {
    1: ("sedov_spherical", {}),
    2: ("sedov_rz", {"amr.max_grid_size": 8}),
    3: ("sedov_3d", {"amr.n_cell": [16, 24, 16], "geometry.prob_hi": [1, 1.5, 1]}),
}


def blast(dims=2, prefix="", **changes):
    name, overrides = BLASTS[dims]
    files = {"amr.plot_file": f"{prefix}plt", "amr.check_file": f"{prefix}chk", "max_step": 3, "castro.init_shrink": 1}
    return run(name, overrides | files | {"amr.max_level": 2, "amr.ref_ratio": [2, 4]} | changes)


@pytest.mark.parametrize("path", ["plt00003", "chk00003"])
def test_header(path, capsys):
    snapshot = blast().snapshot()
    assert main(["header", path, "--json"]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert (facts["time"], facts["step"], facts["ref_ratio"], facts["coordinates"]) == (
        snapshot.time,
        3,
        [2, 4],
        "cylindrical",
    )
    assert facts["levels"][2]["boxes"] == (snapshot.boxes(2) - [[0], [1]]).tolist()
    assert facts["fields"]["density"] == {"min": finest(snapshot).min(), "max": finest(snapshot).max()}
    assert main(["header", path, "--boxes", "--verify"]) == 0
    assert "level 2 (ratio 4): 128 x 128" in capsys.readouterr().out


def test_every_tool_takes_upstreams_plotfile(capsys):
    path = str(shared("reference/plotfiles/sedov_rz_plt00057"))
    assert main(["header", path]) == 0 and "1.89382107" in capsys.readouterr().out
    assert main(["extract", path, "--radial"]) == 0 and capsys.readouterr().out.startswith("radius,density")
    assert main(["convert", path, "swapped", "--byte-order=big"]) == main(["compare", path, "swapped"]) == 0
    assert main(["convert", path, "all.vtkhdf"]) == 0


def test_extract():
    snapshot = blast(3).snapshot()

    def table(*words):
        assert main(["extract", "plt00003", "--fields", "density", "pressure", "-o", "out.csv", *words]) == 0
        return np.genfromtxt("out.csv", delimiter=",", names=True)

    line = table("--line", "y", "--at", "0.49", "0", "0.51")
    assert np.array_equal([line["y"], line["pressure"]], snapshot.line("pressure", 1, (0.49, 0, 0.51)))
    plane = table("--slice", "x", "--at", "0.5", "--level", "1")
    assert plane.dtype.names == ("y", "z", "density", "pressure")
    assert np.array_equal(plane["density"].reshape(48, 32), snapshot.covering_grid("density", 1)[16])
    assert np.array_equal(table("--radial")["density"], snapshot.radial_profile("density")[1])


def test_compare(capsys):
    (
        blast(),
        blast(prefix="cut_", **{"amr.max_grid_size": 32}),
        blast(prefix="near_", **{"problem.dens_ambient": 1 + 1e-9}),
    )
    assert (
        main(["compare", "plt00003", "cut_plt00003"])
        == main(["compare", "chk00003", "plt00003", "--fields", "xmom"])
        == 0
    )
    assert main(["compare", "plt00003", "near_plt00003"]) == 1
    capsys.readouterr()
    assert main(["compare", "plt00003", "near_plt00003", "--rtol=1e-7"]) == 0
    level, field, l1, *_ = capsys.readouterr().out.splitlines()[1].split()
    assert (level, field, float(l1)) == ("0", "density", pytest.approx(1e-9, rel=1e-3))
    blast(prefix="shallow_", **{"amr.max_level": 1})
    assert main(["compare", "plt00003", "shallow_plt00003", "--rtol=9"]) == 1
    assert main(["compare", "plt00003", "nowhere"]) == 2


@pytest.mark.parametrize("poison", [np.nan, np.inf])
def test_a_nan_never_passes(poison, capsys):
    blast()
    with Path("plt00003/Level_1/Cell_D_00000").open("r+b") as file:
        file.seek(len(file.readline()) + 80)
        file.write(np.float64(poison).tobytes())
    assert main(["compare", "plt00003", "plt00003", "--rtol=1e9", "--atol=1e300"]) == 1
    assert "not finite" in capsys.readouterr().out


def read_with_vtk(path):
    reader = pytest.importorskip("vtkmodules.vtkIOHDF").vtkHDFReader()
    reader.SetFileName(path)
    reader.Update()
    return reader.GetOutput()


@pytest.mark.parametrize("dims", [1, 2, 3])
def test_vtk_reads_the_hierarchy_and_a_uniform_level(dims):
    snapshot = blast(dims).snapshot()
    assert main(["convert", "plt00003", "all.vtkhdf"]) == main(["convert", "chk00003", "one.h5", "--level=1"]) == 0
    hierarchy = read_with_vtk("all.vtkhdf")
    assert hierarchy.GetClassName() == "vtkOverlappingAMR" and hierarchy.GetNumberOfLevels() == 4
    for level, theirs in enumerate([0, 1, 3]):  # the ratio of 4 has become two of 2
        dx = np.diff(snapshot.centers(0, level))[0]
        for number, cells in enumerate(snapshot.boxes(level)):
            block = hierarchy.GetDataSetAsImageData(theirs, number)
            np.testing.assert_allclose(block.GetBounds()[: 2 * dims], cells.T.ravel() * dx)
            layers = np.reshape(block.GetCellData().GetArray("pressure"), (2 ** (theirs * (3 - dims)), -1))
            assert (layers == snapshot.box_data("pressure", level, number).T.ravel()).all()
    uniform = snapshot.covering_grid("density", 1)
    assert np.array_equal(read_with_vtk("one.h5").GetCellData().GetArray("density"), uniform.T.ravel())
    with h5py.File("one.h5") as file:
        assert file.attrs["time"] == snapshot.time


def blocks_of(hierarchy):
    for level in range(hierarchy.GetNumberOfLevels()):
        for number in range(hierarchy.GetNumberOfBlocks(level)):
            yield hierarchy.GetDataSetAsImageData(level, number)


@pytest.mark.parametrize("ratios", [[2, 2], [4, 4], [2, 4], [4, 2]])
@pytest.mark.parametrize("dims", [1, 2, 3])
def test_vtk_finds_the_hierarchy_valid_and_hides_what_is_covered(dims, ratios, monkeypatch, capsys):
    gas = problem(lambda cells: castro.Primitive(density=1 + cells.x**2 + cells.y, pressure=1))
    patch = refine(2, ratios, in_box_lo=[0.4] * dims, in_box_hi=[0.45] * dims) | {"amr.blocking_factor": 4}
    simulation = castro.Simulation(grid([8] * dims) | patch | {"max_step": 0}, problem=gas)
    assert simulation.snapshot().finest_level == 2

    def check_mass(hierarchy, hidden):
        mass = sum(
            np.prod(block.GetSpacing()) * np.array(block.GetCellData().GetArray("density"))[~hidden(block)].sum()
            for block in blocks_of(hierarchy)
        )
        assert mass * 8 ** (3 - dims) == pytest.approx(simulation.totals()["mass"], rel=1e-13)

    assert main(["convert", str(simulation.write_plotfile("plt")), "all.vtkhdf"]) == 0
    hierarchy = read_with_vtk("all.vtkhdf")
    assert hierarchy.CheckValidity()
    check_mass(hierarchy, lambda block: ~np.array([*map(block.IsCellVisible, range(block.GetNumberOfCells()))], bool))
    monkeypatch.setattr(vtkhdf, "MAX_COPIED_CELLS", 0)
    if dims < 3:
        assert main(["convert", "plt", "deep.vtkhdf"]) == 0 and "too deep" in capsys.readouterr().err
        check_mass(read_with_vtk("deep.vtkhdf"), lambda block: np.array(block.GetCellData().GetArray("covered"), bool))


def test_convert_to_numpy():
    snapshot = blast().snapshot()
    assert main(["convert", "plt00003", "out.npz", "--fields", "density"]) == 0
    with np.load("out.npz") as arrays:
        assert sorted(arrays) == ["density", "r", "time", "z"] and np.array_equal(arrays["density"], finest(snapshot))


@pytest.mark.parametrize(("bits", "real"), [(32, ">f4"), (64, ">f8")])
def test_yt_reads_a_converted_plotfile(bits, real):
    snapshot = blast().snapshot()
    assert main(["convert", "plt00003", "other", f"--precision={bits}", "--byte-order=big"]) == 0
    theirs = yt.load("other").index.grids[0]["boxlib", "density"].d[:, :, 0]
    assert np.array_equal(theirs, snapshot.box_data("density", 0, 0).astype(real))
    if bits == 64:
        assert_same_bits(castro.load("other"), snapshot)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["header", "nowhere"], "there is no such folder"),
        (["extract", "plt00003", "--fields", "densty"], "Did you mean density?"),
        (["extract", "plt00003", "--at", "9", "9"], "not in the domain"),
        (["convert", "plt00003", "out.npz", "--level=7"], "there is no level 7"),
        (["convert", "plt00003", "/dev/null/out.h5"], "cannot write"),
        (["bench", "bench_uniform_4d"], "Did you mean"),
    ],
)
def test_mistakes_get_one_message_and_leave_nothing(words, message, capsys):
    blast()
    assert main(words) == 2 and message in capsys.readouterr().err
    assert sorted(map(str, Path().iterdir())) == ["chk00003", "plt00003"]


def test_bench_times_a_peer_beside_castro(capsys):
    Path("peer").write_text(
        "#!/bin/sh\necho $2 > ../../given\necho Run time without initialization = 1000\n"
        "echo Average number of zones advanced per microsecond: 1\n"
    )
    Path("peer").chmod(0o755)
    Path("scratch").mkdir()
    assert main(["bench", "sod", "--peer", "peer", "--repeats=1", "--folder=scratch", "--both=max_step=9"]) == 0
    assert Path("given").read_text() == "max_step=9\n"
    _, ours, theirs, ratio = capsys.readouterr().out.splitlines()
    assert "outside kernels" in ours and "1000.000 s" in theirs
    assert float(ratio.split()[2]) == pytest.approx(1000 / float(ours.split()[1]), rel=0.05)


def test_the_benchmarks_measure_the_default_methods():
    for name in (name for name in shipped_examples() if name.startswith("bench_")):
        assert not {"castro.ppm_type", "castro.riemann_solver", "castro.split"} & {*read_inputs(name, [])[0].defined}


def test_a_ranks_step_does_the_same_work_among_any_number_of_boxes(monkeypatch):
    """Counted as the largest array of boxes that it handles, and as its messages."""
    largest, traffic, grow = [], {}, weak_scaling.box.grow
    monkeypatch.setattr(weak_scaling.box, "grow", lambda boxes, cells: largest.append(len(boxes)) or grow(boxes, cells))
    monkeypatch.setattr(weak_scaling, "SIDE", 16)
    for across in (4, 12):
        for name, comm in weak_scaling._phases(across, False, []):
            if name == "step":
                assert max(largest, default=0) <= 1
                traffic[across] = [comm.traffic[kind] for kind in ("messages", "bytes", "reductions")]
            largest.clear(), comm.traffic.clear()
    assert traffic[4] == traffic[12] and traffic[4] == [26, 8 * 8 * (24**3 - 16**3), 5]
