"""Other codes' plotfiles: reading them, starting from them, and their field names in our tools."""

import csv
from pathlib import Path

import h5py
import numpy as np
import pytest
import yt

import castro
from castro.tools.cli import main
from foreign import write_plotfile
from support import OUTFLOW, WALL, finest, grid, problem, refine

GAS = {"density": lambda x, y: 1 + x + 2 * y, "pressure": lambda x, y: 3 - x}
AMBIENT = problem(lambda cells: castro.Primitive(density=7.0, pressure=1.0))
ODD_NAMES = ["cost_$a^$", "rho_$\\oops$", "=1+1", "+A1", "-A1", "@SUM(A1)", "a;=1", "../a/b", ".._a_b", "x", "time"]


def test_it_reads_as_yt_reads_it_and_every_tool_takes_it(capsys):
    path = write_plotfile("plt00007", GAS, coord_sys=1)
    ours, theirs = castro.load(path), yt.load(path).index.grids[1]
    assert (ours.time, ours.step, ours.coordinates, ours.finest_level) == (0.25, 7, "cylindrical", 1)
    assert np.array_equal(ours.box_data("density", 1, 0), theirs["boxlib", "density"].d[:, :, 0])
    assert main(["header", path]) == 0 and "3.8125" in capsys.readouterr().out
    assert main(["extract", path, "--radial"]) == 0 and capsys.readouterr().out.startswith("radius,density")
    assert main(["convert", path, "swapped", "--byte-order=big"]) == main(["compare", path, "swapped"]) == 0
    assert main(["convert", path, "all.vtkhdf"]) == 0


def test_it_starts_an_adaptive_run():
    path = write_plotfile("plt00007", GAS, coord_sys=1)
    _, volume, density = castro.load(path).cells("density")
    inputs = grid([16, 16], WALL, OUTFLOW, 1) | refine(1, value_greater=3) | {"max_step": 0}
    simulation = castro.Simulation(inputs | {"amr.init_from_plotfile": path}, problem=AMBIENT)
    assert simulation.snapshot().finest_level == 1
    assert simulation.totals()["mass"] == pytest.approx(density @ volume, rel=1e-13)


@pytest.mark.parametrize(
    ("velocity", "base", "expected"),
    [("vely", "w0y", 5), ("y_vel", "w0_y", 5), ("y_velocity", "w0y", 2), ("vely", "other", 2)],
)
def test_the_base_states_velocity_is_added_where_it_was_left_out(velocity, base, expected, capsys):
    fields = {"rho": lambda x, y: 1 + x, "tfromp": lambda x, y: 1, velocity: lambda x, y: 2, base: lambda x, y: 3}
    inputs = grid([8, 8]) | {"max_step": 0, "amr.init_from_plotfile": write_plotfile("plt", fields)}
    assert finest(castro.Simulation(inputs, problem=AMBIENT), "y_velocity") == pytest.approx(expected, rel=1e-14)
    assert capsys.readouterr().err.count("has no w0") == (base == "other")


@pytest.fixture
def odd_file():
    return write_plotfile("plt", {name: lambda x, y, n=n: n for n, name in enumerate([*ODD_NAMES, "a\x1b[2J"])})


def test_names_stay_text_in_a_spreadsheet_and_on_a_terminal(odd_file, capsys):
    assert main(["extract", odd_file]) == 0
    text = capsys.readouterr().out
    names, row, *_ = csv.reader(text.splitlines())
    assert names[1:8] == [*ODD_NAMES[:2], "'=1+1", "'+A1", "'-A1", "'@SUM(A1)", "a;=1"] and '"a;=1"' in text
    assert len({*names}) == 13 and [float(x) for x in row] == [1 / 16, *range(12)]
    assert main(["header", odd_file]) == main(["compare", odd_file, odd_file]) == 0
    assert "\x1b" not in text + capsys.readouterr().out


def test_names_stay_text_in_pictures(odd_file):
    with pytest.importorskip("matplotlib").rc_context({"svg.fonttype": "none"}):
        assert main(["plot", odd_file, "-f", ODD_NAMES[0], "-o", "a.svg"]) == 0
    assert ">cost_$a^$<" in Path("a.svg").read_text()
    assert main(["plot", odd_file, "-f", ODD_NAMES[1], "-o", "with_units.png"]) == 0
    assert main(["plot", odd_file, "-f", "../a/b"]) == 0 and Path("_._a_b_plt.png").exists()


def test_names_are_neither_paths_nor_repeated_in_converted_files(odd_file):
    assert main(["convert", odd_file, "a.npz"]) == main(["convert", odd_file, "a.vtkhdf"]) == 0
    with np.load("a.npz") as arrays, h5py.File("a.vtkhdf") as file:
        assert len(arrays) == 15 and "/" not in "".join(arrays) and arrays["time"] == 0.25 and arrays["x"].ndim == 1
        assert sorted(array[0] for array in file["VTKHDF/Level0/CellData"].values()) == list(range(12))
