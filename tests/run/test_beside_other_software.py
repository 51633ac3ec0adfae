"""In a user's MPI script, in a Slurm step, and on a site's own MPI."""

import os
import sys
from pathlib import Path

import pytest

import castro
from castro.mesh import communicator, launch
from castro.mesh.cores import thread_count
from support import QUIET, assert_same_bits, command, last_output, run

SCRIPT = f"""import numpy as np, castro
from mpi4py import MPI
world, QUIET = MPI.COMM_WORLD, {QUIET}
def same(first, second):
    return np.array_equal(first.snapshot().line("density"), second.snapshot().line("density"))
"""
MESSAGES = """
inputs = QUIET | {"max_step": 4, "amr.max_grid_size": 8}
alone, sim = castro.Simulation("sod", inputs, comm=MPI.COMM_SELF), castro.Simulation("sod", inputs)
early, late, neighbour = np.zeros(1), np.zeros(1), world.rank ^ 1
requests = [world.Irecv(late, MPI.ANY_SOURCE, 0), world.Isend(note := np.array([3.0]), neighbour, 77)]
alone.run(), sim.run()
world.Recv(early, neighbour, 77), world.Send(note + 1, neighbour, 0), MPI.Request.Waitall(requests)
assert (early[0], late[0]) == (3, 4) and same(sim, alone)
"""
ENSEMBLE = """
group = world.Split(member := int(world.rank >= world.size // 2))
inputs = {"max_step": 3 + member, "problem.p_l": 1 + member, "amr.max_grid_size": 8}
names = {"amr.plot_file": f"{member}/plt", "amr.check_file": f"{member}/chk"}
alone = castro.Simulation("sod", inputs | QUIET, comm=MPI.COMM_SELF)
sim = castro.Simulation("sod", inputs | names, comm=group)
alone.run(), sim.run()
assert same(sim, alone) and castro.load(f"{member}/chk0000{3 + member}").time == alone.time
group.Free()
try:
    castro.Simulation("sod", inputs)
except castro.InputError as error:
    assert "different inputs" in str(error) and "a comm" in str(error)
else:
    raise AssertionError("the members were joined in one run")
"""
PIECES = """
castro.mesh.communicator.LARGEST_MESSAGE = 40
sim._comm.gather_all = None  # which pickles
assert same(sim, alone)
"""
MANY = """
for _ in range(2100):  # more than MPICH has
    castro.mesh.communicator._private_duplicate(world)
"""


def run_script(ranks, *parts):
    Path("script.py").write_text(SCRIPT + "".join(parts) + "print('[ok]')")
    assert command("script.py", ranks=ranks, module=None).stdout.count("[ok]") == ranks


def test_a_scripts_messages_and_the_runs_keep_apart_and_a_snapshot_travels_in_pieces():
    run_script(2, MESSAGES, PIECES, MANY)


def test_an_ensemble_splits_its_ranks():
    run_script(3, ENSEMBLE)


def test_what_is_no_communicator_is_refused():
    with pytest.raises(castro.InputError, match="mpi4py intracommunicator"):
        castro.Simulation("sod", comm=4)


@pytest.mark.parametrize("library", [{}, {"MPI4PY_LIBMPI": "no-such-library"}])
def test_a_task_of_a_slurm_step_runs_alone_and_says_so(library):
    result = command("sod", "max_step=1", environment={"SLURM_STEP_NUM_TASKS": "8", "SLURM_PROCID": "3"} | library)
    assert "1 rank" in result.stdout and "srun --mpi=pmix" in result.stderr


def test_a_task_farm_under_a_launcher_reports_every_failure():
    result = command("sod", "castro.cfll=1", ranks=2, environment={"CASTRO_MPI": "0"}, check=False)
    assert result.returncode and result.stderr.count("unknown parameter") == 2


@pytest.mark.parametrize(
    ("environment", "starts"),
    [
        ({"ALPS_APP_PE": "0"}, True),
        ({"MPT_MPI_RANK": "0"}, True),
        ({"PMIX_RANK": "0", "SLURM_STEP_NUM_TASKS": "8"}, True),
        ({"CASTRO_MPI": "1"}, True),
        ({"PMIX_RANK": "3", "SLURM_STEP_NUM_TASKS": "8", "CASTRO_MPI": "0"}, False),
        ({"PMI_RANK": "0", "PMI_SIZE": "1", "SLURM_STEP_NUM_TASKS": "8", "SLURM_PROCID": "3"}, False),
        ({"SLURM_PROCID": "0", "SLURM_NTASKS": "8"}, False),
    ],
)
def test_which_launchers_start_mpi(environment, starts, monkeypatch):
    monkeypatch.setattr(os, "environ", environment)
    monkeypatch.setattr(launch, "_start", lambda several: "the world")
    monkeypatch.delitem(sys.modules, "mpi4py.MPI", raising=False)
    assert bool(launch.world()) == starts
    environment["CASTRO_MPI"] = "perhaps"
    with pytest.raises(castro.CastroError, match="CASTRO_MPI is 'perhaps'"):
        launch.world()


def test_more_threads_than_cores_earn_a_note(monkeypatch, capsys):
    monkeypatch.setattr(communicator, "usable_cores", lambda: {0, 1})
    for threads in (2, 3):
        monkeypatch.setenv("OMP_NUM_THREADS", str(threads))
        castro.Simulation("sod", {"amr.max_level": 0})
        assert ("3 threads but only 2 cores" in capsys.readouterr().err) == (threads == 3)
    monkeypatch.delenv("OMP_NUM_THREADS")
    assert thread_count({0, 1}, [{0, 1}], whole_job=False) == 1


@pytest.mark.skipif(not hasattr(os, "sched_getaffinity"), reason="threads cannot be pinned here")
def test_pinning_threads_does_not_hide_the_other_cores():
    pinned = {"OMP_PROC_BIND": "close", "OMP_PLACES": "threads", "OMP_NUM_THREADS": ""}
    assert f"{len(os.sched_getaffinity(0))} thread" in command("sod", "--check", environment=pinned).stdout


@pytest.mark.site_mpi
@pytest.mark.parametrize("ranks", [2, 8])
def test_scripts_on_a_sites_mpi(ranks):
    run_script(ranks, MESSAGES, PIECES, MANY, ENSEMBLE)


@pytest.mark.site_mpi
@pytest.mark.parametrize(
    "words",
    [
        ["sedov_rz", "amr.max_level=2", "castro.init_shrink=1", "amr.max_grid_size=8"],
        ["dust_collapse_3d", "amr.n_cell=16 16 16", "gravity.gravity_type=PoissonGrav", "amr.max_grid_size=8"],
        ["reacting_bubble", "amr.n_cell=16 24", "amr.max_grid_size=8"],
    ],
    ids=lambda words: words[0],
)
def test_a_sites_mpi_gives_the_serial_bits_across_a_restart(words):
    whole = run(words[0], [*words[1:], "max_step=3", "amr.check_file=whole"])
    for ranks, steps in ((8, 2), (5, 3)):
        files = ["amr.restart=auto", "amr.check_file=chk", "amr.checkpoint_nfiles=3", f"max_step={steps}"]
        assert f"{ranks} ranks" in command(*words, *files, ranks=ranks).stdout
    assert_same_bits(castro.load(last_output("chk")), whole)


@pytest.mark.site_mpi
def test_a_failure_ends_every_rank_of_a_sites_mpi():
    result = command("sod", "castro.cfll=1", ranks=8, check=False)
    assert result.returncode and result.stderr.count("unknown parameter") == 1
    Path("script.py").write_text(
        SCRIPT + "import sys\nsys.tracebacklimit = 0\nsim = castro.Simulation('sod', comm=world)\n"
        "if world.rank == 5: raise ValueError('one rank')\nsim.run()"
    )
    result = command("script.py", ranks=8, module=None, check=False)
    assert result.returncode and "one rank" in result.stderr


@pytest.mark.site_mpi
def test_a_sites_mpi_does_not_abort_a_serial_task_of_a_slurm_step():
    step = {"SLURM_JOBID": "1", "SLURM_STEP_ID": "0", "SLURM_NODELIST": "localhost", "SLURM_STEP_NUM_TASKS": "8"}
    assert "1 rank" in command("sod", "max_step=1", environment=step).stdout


@pytest.mark.site_mpi
def test_over_2_gib_can_be_gathered():
    """This needs 7 GB of memory."""
    run_script(
        2,
        "comm, count = castro.mesh.communicator.Communicator.world(), 2**28 + 5\n"
        "everyone = comm.gather_rows(np.arange(3 if world.rank else count, dtype=float))\n"
        "assert everyone[-4:].tolist() == [count - 1, 0, 1, 2] and everyone[2**27] == 2**27\n",
    )
