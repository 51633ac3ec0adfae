"""How fast V-cycles converge. Accuracy is tested through gravity."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from castro._kernels.cpu import instruction_sets
from castro._kernels.select import vector_kernels
from castro.errors import CastroError
from castro.mesh import boxes as box
from castro.mesh.batch import Batch
from castro.mesh.boundary_plan import Face
from castro.mesh.communicator import Communicator
from castro.mesh.geometry import Geometry
from castro.mesh.grids import Grids
from castro.multigrid.solver import Unknown, solve


def stack(n_cell, box_size=32, ratios=(), coord_sys=0, periodic=False, aspect=1, instruction_set="auto"):
    """Each finer level is a ragged ball of blocks, 8 cells wide, that touches the low x face."""
    dims, levels = len(n_cell), []
    hi = tuple(n / n_cell[0] * (aspect if axis else 1) for axis, n in enumerate(n_cell))
    geometry = Geometry((0.0,) * dims, hi, tuple(n_cell), (periodic,) * dims, coord_sys)
    mirrors = {Face(a, s): coord_sys > 0 and a == s == 0 for a in range(dims) for s in (0, 1) if not periodic}
    for index, ratio in enumerate((0, *ratios)):
        geometry = geometry.refined(ratio or 1)
        boxes = box.chop(geometry.domain, 8 if index else box_size)[0]
        if index:
            offsets = boxes.mean(axis=1)[:, :dims] / geometry.n_cell - ([0.3 * periodic + 0.1] + [0.5] * (dims - 1))
            boxes = boxes[np.linalg.norm(offsets, axis=1) < 0.36 / 2.2 ** (index - 1)]
        levels.append(
            Unknown(
                Grids(geometry, boxes, 0 * boxes[:, 0, 0]),
                mirrors,
                ratio,
                Communicator(),
                vector_kernels(instruction_set),
            )
        )
        if index:
            levels[-1].link_to_coarser(levels[-2])
        cells = Batch(geometry, levels[-1].stage.layout.valid)
        smooth = np.exp(-20 * sum((x - 0.3) ** 2 for x in cells.position))
        cells.scatter(
            (smooth + 0.1 * np.sin(1e4 * sum(cells.position) ** 2 + 1e5 * cells.position[0]))[None], levels[-1].rhs
        )
    return levels


CASES = {
    "1D": {"n_cell": [40000]},
    "spherical levels": {"n_cell": [128], "coord_sys": 2, "ratios": (4, 2, 2)},
    "2D": {"n_cell": [256, 256]},
    "200 in small boxes": {"n_cell": [200, 200], "box_size": 5},
    "192 r-z": {"n_cell": [192, 384], "coord_sys": 1},
    "prime": {"n_cell": [101, 67]},
    "stretched cells": {"n_cell": [64, 64], "aspect": 4},
    "2D periodic": {"n_cell": [96, 96], "periodic": True, "ratios": (2, 2)},
    "2D levels": {"n_cell": [64, 64], "ratios": (2, 2, 2, 2)},
    "r-z levels": {"n_cell": [64, 64], "coord_sys": 1, "ratios": (4, 2, 4)},
    "3D": {"n_cell": [64, 64, 64], "box_size": 8},
    "3D, 50": {"n_cell": [50, 50, 50], "box_size": 13},
    "3D periodic": {"n_cell": [36, 36, 36], "periodic": True},
    "3D slab": {"n_cell": [96, 96, 4]},
    "3D levels": {"n_cell": [32, 32, 32], "ratios": (2, 2)},
    "3D ratio 4": {"n_cell": [24, 24, 24], "ratios": (4,)},
}


def mean_factor(history):
    """Per cycle, after the first, in which a zero guess meets the boundaries."""
    history = history[1:] if len(history) > 2 else history
    return (history[-1] / history[0]) ** (1 / (len(history) - 1))


@pytest.mark.parametrize("case", list(CASES))
def test_a_cycle_cuts_the_residual_tenfold(case):
    levels = stack(**CASES[case])
    history = solve(levels, 1e-8)
    assert mean_factor(history) < 0.1
    for level in levels[1:]:  # alone, within the values that the composite solve left at its edge
        level.phi[:] = 0
        assert mean_factor(solve([level], 1e-6)) < 0.1


@pytest.mark.parametrize("sizes", list(itertools.combinations([3, 16, 64], 2)))
def test_bits_do_not_depend_on_the_boxes(sizes):
    assert len({tuple(solve(stack([48, 48], size, (2, 4)), 1e-9)) for size in sizes}) == 1


@pytest.mark.parametrize("case", ["r-z levels", "3D levels", "3D periodic"])
def test_bits_do_not_depend_on_threads_or_instruction_sets(case, monkeypatch):
    def potential(threads, instruction_set):
        monkeypatch.setenv("OMP_NUM_THREADS", str(threads))
        levels = stack(**CASES[case], instruction_set=instruction_set)
        solve(levels, 1e-7)
        finest = levels[-1]
        return Batch(finest.stage.geometry, finest.stage.layout.valid).gather(finest.phi).tobytes()

    assert len({potential(1, "auto"), *(potential(3, name) for name in instruction_sets())}) == 1


@pytest.mark.parametrize("length", [4.0**-40, 4.0**45])
def test_convergence_does_not_depend_on_the_unit_of_length(length):
    """dx^2 is then beyond the range of the smoother's single-precision steps."""
    (level,) = stack([64, 64])
    grids = level.stage.layout.grids
    grids = replace(grids, geometry=replace(grids.geometry, hi=(length, length)))
    scaled = Unknown(grids, level.stage.mirrors, 0, Communicator(), level.stage.kernels)
    scaled.rhs[:] = level.rhs
    assert solve([scaled], 1e-9) == solve([level], 1e-9)


def test_a_solve_that_cannot_converge_gives_its_history():
    with pytest.raises(CastroError, match=r"in 2 cycles. The residuals were \S+, \S+, \S+\.$"):
        solve(stack([64, 64]), 1e-12, max_cycles=2)
    (level,) = stack([64, 64])
    level.rhs[0, 200] = np.nan
    with pytest.raises(CastroError, match="The residuals were inf"):
        solve([level], 1e-12)


def test_a_long_history_is_abridged():
    with pytest.raises(CastroError, match=r"in 7 cycles. The residuals were \S+, \.\.\., \S+, \S+, \S+\.$"):
        solve(stack([64, 64]), 0, max_cycles=7)


@pytest.mark.parametrize("aspect", [1.5, 4, 1 / 4, 16, 1 / 16])
@pytest.mark.parametrize(
    "case",
    [
        {"n_cell": [32, 32], "ratios": (2, 2)},
        {"n_cell": [32, 32], "coord_sys": 1, "ratios": (4, 2)},
        {"n_cell": [48, 48], "periodic": True, "ratios": (2,)},
        {"n_cell": [16, 16, 16], "ratios": (2,)},
    ],
    ids=["2D", "r-z", "periodic", "3D"],
)
def test_levels_of_stretched_cells_converge(case, aspect):
    assert mean_factor(solve(stack(**case, aspect=aspect), 1e-9)) < 0.2
