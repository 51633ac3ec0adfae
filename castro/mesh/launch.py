"""Starting MPI if a launcher asks for it, and ending every rank after a failure."""

import os
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from ..errors import CastroError, InputError, abridged
from .cores import thread_count as thread_count

# What MPI launchers tell their processes: each one's rank, and perhaps the number of ranks. The first found decides.
LAUNCHERS = {
    "OMPI_COMM_WORLD_RANK": "OMPI_COMM_WORLD_SIZE",  # Open MPI
    "PMI_RANK": "PMI_SIZE",  # MPICH, Intel MPI, srun --mpi=pmi2
    "MV2_COMM_WORLD_RANK": "MV2_COMM_WORLD_SIZE",  # MVAPICH
    "PMIX_RANK": "SLURM_STEP_NUM_TASKS",  # srun --mpi=pmix, jsrun
    "PALS_RANKID": "",  # HPE Cray PALS
    "ALPS_APP_PE": "",  # Cray ALPS
    "MPT_MPI_RANK": "",  # HPE MPT
}
SERIAL_ADVICE = "If each process is meant to do a run of its own, set CASTRO_MPI=0."


def _number(variable: str) -> int | None:
    text = os.environ.get(variable, "")
    return int(text) if text.isdecimal() else None


def _launched() -> tuple[int, int | None] | None:
    """This process's rank and the number of ranks, if an MPI launcher started it."""
    for rank, size in LAUNCHERS.items():
        if _number(rank) is not None or (_number(size) is not None and not size.startswith("SLURM")):
            return _number(rank) or 0, _number(size)
    return None


def _override() -> bool | None:
    text = os.environ.get("CASTRO_MPI", "").strip()
    if text not in ("", "auto", "0", "1"):
        raise CastroError(f"CASTRO_MPI is {abridged(text)!r}, but must be 0 (never use MPI), 1 (always) or auto.")
    return {"0": False, "1": True}.get(text)


def _load() -> Any:
    try:
        import mpi4py

        mpi4py.rc.initialize, mpi4py.rc.finalize = False, True
        from mpi4py import MPI
    except (ImportError, RuntimeError) as error:
        raise CastroError(
            f"castro was started in parallel, but no MPI library could be loaded ({str(error).splitlines()[0]}). "
            f"Load your site's MPI module, or run: pip install mpich\n{SERIAL_ADVICE}"
        ) from error
    return MPI


def _start(several: bool) -> Any:
    """MPI's world. If the launcher has started `several` ranks, the library must see them."""
    mpi = _load()
    library = " ".join(mpi.Get_library_version().splitlines()[0].split(",")[0].split()).rstrip("\0")
    mismatch = CastroError(
        f"this launcher belongs to another MPI than the library that was loaded ({library}), so every rank would "
        "run the whole problem. Use the mpirun that came with that library, or under Slurm srun --mpi=pmix (pmi2 for "
        f"MPICH). To use your site's MPI instead of the one from pip, run: pip uninstall mpich\n{SERIAL_ADVICE}"
    )
    if several and "OMPI_COMM_WORLD_SIZE" in os.environ and "Open MPI" not in library:
        raise mismatch  # before initialising, which might abort with no explanation
    if not mpi.Is_initialized():
        mpi.Init_thread(mpi.THREAD_FUNNELED)
    if several and mpi.COMM_WORLD.size == 1:
        raise mismatch
    _abort_on_uncaught_exception()
    return mpi.COMM_WORLD


def _join_slurm_step(tasks: int, note: Callable[[str], None]) -> Any:
    """Slurm counts the tasks of any step: a task farm's or a shell's, as well as ranks that MPI can find through it."""
    with suppress(CastroError):
        if running_world() or "Open MPI" not in _load().Get_library_version():  # which would abort without PMIx
            return _start(several=True)
    note(
        f"this is one of the {tasks} tasks of a Slurm step, which MPI does not join, so it runs alone. For one run on "
        f"all of them, use srun --mpi=pmix (pmi2 for MPICH). {SERIAL_ADVICE}"
    )
    return None


def world(note: Callable[[str], None] = lambda text: None) -> Any:
    """MPI's world, or None for a serial run, which needs no MPI library and starts sooner without one."""
    wanted, launched, tasks = _override(), _launched(), _number("SLURM_STEP_NUM_TASKS") or 1
    if wanted is False:
        return None
    rank, size = launched or (0, tasks if wanted else 1)
    several = rank > 0 or (size or 1) > 1
    if wanted or several or size is None:
        return _start(several)
    if launched is None and tasks > 1:
        return _join_slurm_step(tasks, note)
    return _start(several=False) if "mpi4py.MPI" in sys.modules else None


def adopt(comm: Any) -> None:
    """Check a communicator that a user's script has made."""
    mpi = sys.modules.get("mpi4py.MPI")
    if not (mpi and isinstance(comm, mpi.Intracomm) and comm):
        raise InputError("comm must be an mpi4py intracommunicator that this rank belongs to, such as MPI.COMM_SELF.")
    _abort_on_uncaught_exception()


def _abort_on_uncaught_exception() -> None:
    """In a user's script, one rank's exception would otherwise leave the others waiting for ever."""
    if sys.excepthook is sys.__excepthook__:

        def report_and_abort(*exception: Any) -> None:
            sys.__excepthook__(*exception)
            sys.stderr.flush()
            abort(1)

        sys.excepthook = report_and_abort


def running_world() -> Any:
    """MPI's world, if it is in use and has several ranks."""
    mpi = sys.modules.get("mpi4py.MPI")
    running = mpi and mpi.Is_initialized() and not mpi.Is_finalized()
    return mpi.COMM_WORLD if mpi and running and mpi.COMM_WORLD.size > 1 else None


def report_once(message: str) -> None:
    """Print an error that every rank has. Processes that MPI has not joined each speak for themselves."""
    running = running_world() if os.environ.get("CASTRO_MPI", "").strip() != "0" else None
    if not running or running.rank == 0:
        print(message, file=sys.stderr, flush=True)
    if running:
        running.Barrier()  # or the launcher might end the root before it has spoken


def abort(status: int) -> None:
    """End every rank, after a failure that the others cannot know of."""
    if running := running_world():
        running.Abort(status)
