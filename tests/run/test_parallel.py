"""Runs under mpirun."""

from pathlib import Path

import pytest

import castro
from support import assert_same_bits, command, last_output

CASES = {
    "uniform 3D": ["sedov", "amr.n_cell=24 24 24", "problem.r_init=0.1", "max_step=6"],
    "gravity": ["rayleigh_taylor", "amr.n_cell=32 64", "max_step=10", "amr.max_grid_size=8", "amr.plot_per=-1"],
    "adaptive r-z": [
        "sedov_rz",
        "max_step=8",
        "castro.init_shrink=1",
        "amr.max_level=2",
        "amr.ref_ratio=4 2",
        "castro.small_dens=0.2",
    ],
    "adaptive 3D": ["sedov_3d", "max_step=3", "amr.n_cell=16 16 16", "amr.max_level=2", "castro.init_shrink=0.9"],
    "periodic": [
        *(
            "kelvin_helmholtz",
            "amr.n_cell=32 32",
            "max_step=8",
            "amr.max_level=2",
            "amr.max_grid_size=16",
            "amr.plot_per=-1",
        ),
        *(
            "amr.refinement_indicators=a",
            "amr.refine.a.field_name=magvort",
            "amr.refine.a.value_greater=8",
            "castro.split=1",
        ),
    ],
    "inflow, idle ranks": ["noh", "amr.n_cell=8 8", "max_step=5"],
}


@pytest.mark.parametrize("case", list(CASES))
def test_bits_do_not_depend_on_ranks_or_threads(case):
    results = []
    for ranks, threads in [(1, 1), (1, 2), (2, 1), (3, 2)]:
        name = f"run{ranks}{threads}"
        files = [f"amr.plot_file={name}/plt", f"amr.data_log={name}/totals", "amr.plot_nfiles=2"]
        extras = ["castro.sum_interval=1", "amr.derive_plot_vars=ALL", "amr.checkpoint_files_output=0"]
        out = command(*CASES[case], *files, *extras, ranks=ranks, threads=threads).stdout
        assert out.count("Run time without") == 1 and f"{ranks} rank" in out
        results.append((castro.load(last_output(f"{name}/plt")), Path(name, "totals").read_text()))
    assert len(list(last_output("run32/plt").glob("Level_0/Cell_D_*"))) <= 2
    for snapshot, totals in results[1:]:
        assert_same_bits(snapshot, results[0][0], snapshot.fields)
        assert totals == results[0][1]


def test_bad_input_is_reported_once():
    result = command("sod", "castro.cfll=1", ranks=3, check=False)
    assert result.returncode and result.stderr.count("unknown parameter") == 1


@pytest.mark.parametrize(
    ("failure", "message"),
    [
        ("raise ValueError('too far')", "bad.py:7: in Bad.source: ValueError: too far"),
        ("raise MemoryError", "out of memory"),
    ],
)
def test_a_failure_on_one_rank_ends_them_all(failure, message):
    Path("bad.py").write_text(
        "import castro\nclass Bad(castro.Problem):\n"
        "    def initial_state(self, cells): return castro.Primitive(density=1, pressure=1)\n"
        "    def source(self, cells, state):\n        if cells.time == 0 or cells.x.max() < 0.9:\n"
        f"            return castro.Source()\n        {failure}\n"
    )
    words = [
        "castro.problem=bad.py",
        "max_step=5",
        "amr.n_cell=64",
        "geometry.prob_hi=1",
        "castro.lo_bc=2",
        "castro.hi_bc=2",
    ]
    result = command(*words, ranks=2, check=False)
    assert result.returncode and result.stderr.count(message) == 1


@pytest.mark.parametrize(
    "launcher",
    [
        {"OMPI_COMM_WORLD_SIZE": "2", "OMPI_COMM_WORLD_RANK": "0"},
        {"SLURM_STEP_NUM_TASKS": "2", "CASTRO_MPI": "1"},
        {"ALPS_APP_PE": "1"},
        {"MPT_MPI_RANK": "1"},
    ],
)
def test_a_launcher_that_the_library_does_not_know_is_refused(launcher):
    result = command("sod", environment=launcher, check=False)
    assert result.returncode == 1 and "belongs to another MPI" in result.stderr and not list(Path().iterdir())
    assert "srun --mpi=pmix" in result.stderr and "CASTRO_MPI=0" in result.stderr


def test_a_serial_run_needs_no_mpi_library():
    missing = {"MPI4PY_LIBMPI": "no-such-library"}
    assert "1 rank" in command("sod", "max_step=1", environment=missing).stdout
    assert "no MPI library" in command("sod", environment=missing | {"PMI_SIZE": "2"}, check=False).stderr


def test_a_snapshot_is_whole_on_every_rank():
    Path("script.py").write_text(
        "import castro\nsim = castro.Simulation('sod', {'max_step': 5, 'amr.max_grid_size': 8})\nsim.run()\n"
        "ours, theirs = sim.snapshot().line('pressure'), castro.load('sod_plt00005').line('pressure')\n"
        "print(sim._comm.size, (ours[1] == theirs[1]).all())"
    )
    assert sorted(command("script.py", ranks=2, module=None).stdout.replace("\n", "").replace(" ", "")) == sorted(
        "2True2True"
    )
