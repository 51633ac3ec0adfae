"""A problem's own columns, its view of the run, its saved state and its random numbers."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import castro
from support import PERIODIC, WALL, arguments, command, finest, grid, problem, refine, run

WATCHER = """
from dataclasses import dataclass

import numpy as np

import castro


@dataclass
class Watcher(castro.Problem):
    def prepare_run(self, run):
        self.width = 10 * run.finest_dx[0]

    def initial_state(self, cells):
        return castro.Primitive(density=1 + np.exp(-((cells.radius / self.width) ** 2)), pressure=1 + cells.random(3))

    def source(self, cells, state):
        return castro.Source(energy=cells.run.saved["peak"] * cells.random((1, cells.time)))

    def integral_of_square(self, cells, state):
        return state.density**2

    def maximum_of_p(self, cells, state):
        return state.pressure

    def minimum_of_divu(self, cells, state):
        return state["divu"]

    def after_coarse_step(self, run):
        run.saved["peak"] = run.saved.get("peak", 0) + run.totals["max_p"]
        if run.saved["peak"] > 12:
            run.stop("enough")
"""
INPUTS = grid([16, 16], PERIODIC) | refine(1, value_greater=1.5) | {"problem.center": [0.5, 0.5], "max_step": 50}


def still(**methods):
    return problem(lambda cells: castro.Primitive(density=1.0, pressure=1.0), **methods)


def test_ranks_boxes_and_a_restart_give_the_same_log():
    Path("problem.py").write_text(WATCHER)
    settings = INPUTS | {"castro.sum_interval": 1, "amr.checkpoint_files_output": 1, "amr.check_int": 3}
    Path("inputs").write_text("\n".join(arguments(settings)))
    assert "enough" in command("inputs", "amr.data_log=one").stdout
    command("inputs", "amr.data_log=three", "amr.check_file=other", "amr.max_grid_size=8", ranks=3)
    whole = Path("one").read_text()
    assert 5 < len(whole.splitlines()) < 15 and Path("three").read_text() == whole
    run("inputs", {"amr.data_log": "one", "amr.restart": "chk00003"})
    assert Path("one").read_text() == whole


def test_columns_are_those_of_the_finest_cells():
    columns = {
        f"{kind}_of_q": lambda cells, state: cells.x * (1 - cells.x) for kind in ("integral", "maximum", "minimum")
    }
    inputs = grid(16, WALL, coord_sys=2) | refine(1, in_box_lo=0.4, in_box_hi=0.6) | {"max_step": 0}
    simulation = castro.Simulation(inputs, problem=still(**columns))
    totals, (position, volume, _) = simulation.totals(), simulation.snapshot().cells("density")
    r = np.ravel(position)
    assert totals["q"] == pytest.approx(volume @ (r * (1 - r)), rel=1e-14)
    assert (totals["max_q"], totals["max_q_r"]) == (31 * 33 / 64**2, 31 / 64)  # the lower of two equal cells
    assert (totals["min_q"], totals["min_q_r"]) == (31 / 32**2, 1 / 32)


def test_a_problem_is_prepared_once_and_first():
    calls = []

    @dataclass
    class Prepared(castro.Problem):
        def prepare_run(self, run):
            calls.append((run.setting("castro.cfl"), run.finest_dx))

        def initial_state(self, cells):
            assert calls
            return castro.Primitive(density=1.0, pressure=1.0)

    run(grid([8, 8]) | refine(2, [4, 2], value_greater=0) | {"castro.cfl": 0.4, "max_step": 1}, problem=Prepared)
    assert calls == [(0.4, (1 / 64, 1 / 64))]


def test_any_method_can_read_the_latest_totals():
    @dataclass
    class Doubling(castro.Problem):
        def initial_state(self, cells):
            return castro.Primitive(density=1.0, pressure=1.0)

        def modify_state(self, cells, state, dt):
            return castro.Primitive(density=2 * cells.run.totals["mass"], pressure=1.0)

    assert run(grid(8) | {"max_step": 3}, problem=Doubling).totals()["mass"] == 8


@pytest.mark.parametrize(
    ("methods", "message"),
    [
        ({"integral_of_mass": lambda cells, state: 1.0}, "already have a column named mass"),
        ({"prepare_run": lambda run: run.setting("castro.cfll")}, "Did you mean castro.cfl"),
        ({"prepare_run": lambda run: run.saved.update(tool=json)}, "run.saved can hold"),
        ({"prepare_run": lambda run: run.saved.update({(1, 2): 3})}, "run.saved cannot"),
        ({"maximum_of_q": lambda cells, state: [1, 2, 3]}, "maximum_of_q"),
    ],
)
def test_mistakes_are_named(methods, message):
    with pytest.raises(castro.CastroError, match=message):
        castro.Simulation(grid(8) | {"max_step": 1}, problem=still(**methods)).totals()


def test_random_numbers_are_uniform_and_unrelated():
    draws = {f"derive_seed{n}": lambda cells, state, n=n: cells.random(n) for n in (0, 1)}
    simulation = castro.Simulation(grid([128, 128]) | {"max_step": 0}, problem=still(**draws))
    first, second = finest(simulation, "seed0"), finest(simulation, "seed1")
    assert stats.kstest(first.ravel(), "uniform").pvalue > 0.01 and len(np.unique(first)) == first.size
    for other in (second, np.roll(first, 1, 0), np.roll(first, 1, 1), first.T):
        assert abs(np.corrcoef(first.ravel(), other.ravel())[0, 1]) < 4 / 128 * 2**0.5
