"""Several runs in one folder, one after another and at once, and logs that cannot be written."""

import errno
import fcntl
import os
import shutil
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

import castro
from castro import cli
from castro.io import directory
from castro.mesh.communicator import Communicator
from support import QUIET, ROOT, assert_same_bits, command, command_line, finest, grid, run

SMALL = {"amr.max_level": 0, "amr.plot_files_output": 0, "stop_time": -1}
KEEP_ONE = {"amr.check_int": 2, "amr.check_keep": 1, "amr.restart": "auto"}
SPOT = """from dataclasses import dataclass
import castro
@dataclass
class Spot(castro.Problem):
    height: float = 1
    def initial_state(self, cells):
        return castro.Primitive(density=1, pressure=1 + self.height * (cells.x < 0.5))
"""


def sod(steps, *changes):
    return run("sod", SMALL | {"max_step": steps} | {key: x for change in changes for key, x in change.items()})


def saved_steps():
    return sorted(int(path.name[-5:]) for path in Path().glob("*chk?????"))


@pytest.mark.parametrize("change", [{}, {"problem.p_l": 50}, {"castro.cfl": 0.5}])
def test_a_run_prunes_only_its_own_checkpoints(change):
    sod(9, {"amr.check_int": 3})
    sod(8, change, {"amr.check_int": 4, "amr.check_keep": 1, "amr.check_file": "./sod_chk"})
    assert saved_steps() == [3, 6, 8, 9] and Path("sod_chk00000.old.1").exists()


@pytest.mark.parametrize("change", [{"problem.p_l": 50}, {"eos.eos_gamma": 1.8}, {"amr.n_cell": 64}])
def test_auto_goes_on_with_its_own_run_and_its_own_totals(change, capsys):
    whole = sod(12, change, QUIET, {"castro.sum_interval": 1, "amr.data_log": "whole"})
    sod(5, change, KEEP_ONE, {"castro.sum_interval": 1})
    sod(9, {"castro.sum_interval": 1})
    assert_same_bits(sod(12, change, KEEP_ONE, {"castro.sum_interval": 1}), whole)
    assert f"sod_chk00009 belongs to another run: {next(iter(change))} is" in capsys.readouterr().err
    assert saved_steps() == [9, 12]
    assert Path("grid_diag.out").read_text().splitlines()[1:] == Path("whole").read_text().splitlines()[7:]


def test_auto_refuses_another_problem_which_can_still_be_asked_for_by_name(capsys):
    sod(4)
    with pytest.raises(castro.InputError, match=r"problem.p_l is 1.0 there and 50.0 here.*amr.restart=sod_chk00004"):
        sod(8, KEEP_ONE, {"problem.p_l": 50})
    assert sod(8, KEEP_ONE, {"problem.p_l": 50, "amr.restart": "sod_chk00004"}).steps == 8
    assert "other settings: problem.p_l is 1.0 there" in capsys.readouterr().err and saved_steps() == [4, 8]


def test_a_steered_run_goes_on_from_its_newest_and_keeps_the_state_before_each_change(capsys):
    sod(3, KEEP_ONE)
    sod(5, KEEP_ONE, {"amr.max_grid_size": 8, "castro.sum_interval": 1})
    assert saved_steps() == [5] and not capsys.readouterr().err
    sod(9, KEEP_ONE, {"castro.cfl": 0.5})
    assert saved_steps() == [5, 9] and "castro.cfl is 0.9 there and 0.5 here" in capsys.readouterr().err
    assert castro.Simulation("sod", SMALL | KEEP_ONE | {"max_step": 10}).steps == 9


def test_a_problem_is_known_by_its_contents_and_values_wherever_its_folder_is(capsys):
    inputs = grid(8) | KEEP_ONE | {"amr.checkpoint_files_output": 1, "max_step": 2}
    Path("a").mkdir()
    Path("a/spot.PY").write_text(SPOT)
    kind = type(run(inputs, {"castro.problem": "a/spot.PY"})._run.setup.problem)
    Path("a").rename("b")
    assert castro.Simulation(inputs, {"castro.problem": "b/spot.PY", "problem.height": 1.0}).steps == 2
    assert not capsys.readouterr().err
    Path("b/spot.PY").write_text(SPOT.replace("0.5", "0.25"))
    castro.Simulation(inputs, {"castro.problem": "b/spot.PY"})
    assert "the problem's file is spot.PY (contents" in capsys.readouterr().err
    with pytest.raises(castro.InputError, match=r"problem\.height is 1 there and 3 here"):
        castro.Simulation(inputs, problem=kind(height=3))


def test_a_checkpoint_with_no_identity_is_resumed_and_never_pruned(capsys):
    """Its job_info still tells which problem it is, and a default that has changed since is no difference."""
    shutil.copytree(ROOT / "tests/fixtures/checkpoint_format_1", "sod_chk00003")
    same = {"amr.n_cell": 16, "amr.max_level": 1} | KEEP_ONE
    assert castro.Simulation("sod", same).steps == 3
    lines = [" Inputs File Parameters", "castro.difmag = 0.7", "castro.gone = 1", "[*] problem.p_l = 7.0", ""]
    Path("sod_chk00003/job_info").write_text("\n".join(lines))
    with pytest.raises(castro.InputError, match=r"problem\.p_l is 7\.0 there"):
        castro.Simulation("sod", same)
    sod(7, same, {"problem.p_l": 7})
    assert saved_steps() == [3, 7] and not capsys.readouterr().err


def test_upstreams_checkpoint_matters_only_if_it_is_the_newest():
    Path("sod_chk00003").mkdir()
    Path("sod_chk00003/Header").write_text("CheckPointVersion_1.0")
    with pytest.raises(castro.InputError, match="a checkpoint of upstream Castro"):
        sod(5, KEEP_ONE)
    sod(5)
    assert sod(7, KEEP_ONE).steps == 7 and saved_steps() == [3, 7]


def test_another_runs_plotfile_does_not_stand_in_for_the_last():
    sod(2)
    sod(2, {"problem.rho_l": 3, "amr.plot_files_output": 1, "amr.checkpoint_files_output": 0})
    for _ in range(2):
        sod(2, {"amr.restart": "auto", "amr.plot_files_output": 1})
    assert finest(castro.load("sod_plt00002")).max() == 1 and len(list(Path().glob("sod_plt*"))) == 2


@contextmanager
def endless_run():
    words = command_line("sod", "amr.max_level=0", "stop_time=1e9", "castro.sum_interval=1")
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as process:
        try:
            next(line for line in process.stdout if line.startswith("STEP"))
            yield process
        finally:
            process.kill()


def test_a_second_run_at_once_is_refused_but_a_killed_one_blocks_nothing():
    with endless_run() as first:
        with pytest.raises(castro.CastroError, match=rf"another run \(process {first.pid} on .*amr.check_file"):
            sod(1)
        with pytest.raises(castro.CastroError, match=r"another run .*amr\.data_log"):
            castro.Simulation("sod", QUIET | {"castro.sum_interval": 1}).step()
        sod(1, {"amr.check_file": "other_chk"})
    assert list(Path().glob(".*.lock"))
    run("sod", {"max_step": 1, "castro.sum_interval": 1})
    assert not list(Path().glob(".*"))


def test_a_file_system_without_locks_only_earns_a_note(monkeypatch, capsys):
    def refuse(*arguments):
        raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setattr(fcntl, "lockf", refuse)
    assert sod(1).steps == 1 and "cannot lock" in capsys.readouterr().err and not list(Path().glob(".*"))


def test_writers_of_one_name_never_mix_or_lose_their_output():
    def write(writer):
        for _ in range(25):
            with directory.staged(Path("plt"), Communicator(), lambda text: None) as folder:
                for level in "012":
                    (folder / level).write_text(str(writer))

    with ThreadPoolExecutor(3) as pool:
        list(pool.map(write, range(3)))
    found = sorted("".join(path.read_text() for path in folder.iterdir()) for folder in Path().iterdir())
    assert found == sorted(["000", "111", "222"] * 25)


def test_only_abandoned_output_is_cleared_away():
    live, elsewhere = directory.partial_name(Path("sod_chk00007")), Path(".sod_chk00008.000000-1-000000.partial")
    silent, unnamed = Path(".sod_chk00009.000000-1-000000.partial"), Path(".sod_chk00009.partial")
    for path in (live, elsewhere, silent, unnamed):
        path.mkdir()
    os.utime(silent, (0, time.time() - 2 * directory.SILENT_SECONDS))
    sod(1)
    assert {*Path().glob(".*")} == {live, elsewhere}


def test_simulations_that_step_in_turn_keep_their_totals_apart():
    runs = [
        castro.Simulation("sod", SMALL | {"max_step": 3, "castro.sum_interval": 1, "problem.rho_l": n}) for n in (1, 2)
    ]
    for simulation in runs * 3:
        simulation.step()
    for name, mass in (("grid_diag.out.old.1", 0.5625), ("grid_diag.out", 1.0625)):
        assert np.loadtxt(name)[:, 3] == pytest.approx([mass] * 4, rel=1e-14)


@pytest.mark.parametrize("name", ["grid_diag.out", "grids", "plots"])
def test_output_that_cannot_be_written_is_named_and_the_state_is_saved(name):
    outputs = {"castro.sum_interval": 1, "amr.grid_log": "grids", "amr.plot_file": "plots/plt", "amr.plot_int": 1}
    simulation = castro.Simulation("sod", outputs)
    simulation.step()
    Path(name).rename("gone")
    Path(name).touch() if name == "plots" else Path(name).mkdir()
    with pytest.raises(castro.CastroError, match=rf"cannot write {name}.*continue with amr.restart=sod_chk"):
        simulation.run()
    assert_same_bits(castro.load(f"sod_chk{simulation.steps:05d}"), simulation)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no /dev/full to stand for a full disk")
def test_logs_on_a_full_disk(capsys):
    Path("totals").symlink_to("/dev/full")
    assert cli.main(["sod", "castro.sum_interval=1", "amr.data_log=totals"]) == 1
    assert "cannot write totals: No space" in capsys.readouterr().err and Path("totals").is_symlink()
    with Path("totals").open("w") as full:
        result = subprocess.run(command_line("sod"), stdout=full, stderr=subprocess.PIPE, text=True)
    assert result.returncode == 1 and result.stderr.endswith("standard output: No space left on device.\n")
    assert saved_steps() == [0, 1]


def test_a_log_that_fails_on_the_root_ends_every_rank_with_a_checkpoint():
    Path("script.py").write_text(
        "import os, castro\nsim = castro.Simulation('sod', ['castro.sum_interval=1'])\nsim.step()\n"
        "if sim._comm.is_root: os.remove('grid_diag.out'), os.mkdir('grid_diag.out')\n"
        "try: sim.run()\nexcept castro.CastroError as error: print(error)"
    )
    assert command("script.py", ranks=2, module=None).stdout.count("cannot write grid_diag.out") == 2
    assert saved_steps() == [2]
