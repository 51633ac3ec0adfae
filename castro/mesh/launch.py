"""Starting MPI, and deciding how many threads a rank may use."""

import os
import sys
from typing import Any

from ..errors import CastroError

# What launchers tell their processes: the number of ranks, and each one's rank.
SIZE_VARIABLES = ("OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE", "SLURM_STEP_NUM_TASKS")
RANK_VARIABLES = ("OMPI_COMM_WORLD_RANK", "PMI_RANK", "MV2_COMM_WORLD_RANK", "PMIX_RANK", "PALS_RANKID", "SLURM_PROCID")


def _first_number(variables: tuple[str, ...]) -> int | None:
    return next((int(os.environ[name]) for name in variables if os.environ.get(name, "").isdigit()), None)


def launched_rank() -> int:
    """This process's rank according to the launcher, which holds even if MPI cannot start."""
    return _first_number(RANK_VARIABLES) or 0


def world() -> Any:
    """MPI's world, or None for a serial run, which needs no MPI library and starts sooner without one."""
    size, rank = _first_number(SIZE_VARIABLES), launched_rank()
    size_unknown = size is None and any(name in os.environ for name in ("PMIX_RANK", "PALS_RANKID", "PMI_RANK"))
    if not ((size or 1) > 1 or rank > 0 or size_unknown or "mpi4py.MPI" in sys.modules):
        return None
    try:
        import mpi4py

        mpi4py.rc.initialize, mpi4py.rc.finalize = False, True
        from mpi4py import MPI
    except (ImportError, RuntimeError) as error:
        raise CastroError(
            f"castro was started in parallel, but no MPI library could be loaded ({str(error).splitlines()[0]}). "
            "Load your site's MPI module, or run: pip install mpich"
        ) from error

    library = " ".join(MPI.Get_library_version().splitlines()[0].split(",")[0].split()).rstrip("\0")
    mismatch = CastroError(
        f"this mpirun belongs to another MPI than the library that was loaded ({library}), so every rank would "
        "run the whole problem and overwrite the others' output. Use the mpirun that came with that library; "
        "to use your site's MPI instead of the one from pip, run: pip uninstall mpich"
    )
    if "OMPI_COMM_WORLD_SIZE" in os.environ and (size or 1) > 1 and "Open MPI" not in library:
        raise mismatch  # before initialising, which might abort with no explanation
    if not MPI.Is_initialized():
        MPI.Init_thread(MPI.THREAD_FUNNELED)
    if MPI.COMM_WORLD.size == 1 and ((size or 1) > 1 or rank > 0):
        raise mismatch
    _abort_on_uncaught_exception()
    return MPI.COMM_WORLD


def _abort_on_uncaught_exception() -> None:
    """In a user's script, one rank's exception would otherwise leave the others waiting for ever."""
    if sys.excepthook is sys.__excepthook__:

        def report_and_abort(*exception: Any) -> None:
            sys.__excepthook__(*exception)
            sys.stderr.flush()
            abort(1)

        sys.excepthook = report_and_abort


def _running_world() -> Any:
    mpi = sys.modules.get("mpi4py.MPI")
    return mpi.COMM_WORLD if mpi and mpi.Is_initialized() and mpi.COMM_WORLD.size > 1 else None


def wait_for_all() -> None:
    if running := _running_world():
        running.Barrier()


def abort(status: int) -> None:
    """End every rank, after a failure that the others cannot know of."""
    if running := _running_world():
        running.Abort(status)


def usable_cores() -> set[int]:
    return os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else set(range(os.cpu_count() or 1))


def thread_count(cores: set[int], cores_of_node_ranks: list[set[int]]) -> int:
    """OMP_NUM_THREADS if it is set; otherwise this rank's share of the cores that it may run on."""
    requested = os.environ.get("OMP_NUM_THREADS", "").split(",")[0].strip()
    if not requested:
        return max(1, len(cores) // sum(bool(cores & others) for others in cores_of_node_ranks))
    if not (requested.isdecimal() and 0 < int(requested) <= 4096):
        raise CastroError(f"OMP_NUM_THREADS is {requested!r}, but must be a whole number from 1 to 4096.")
    return int(requested)
