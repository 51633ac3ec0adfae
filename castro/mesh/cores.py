"""The cores that a rank may run on, and how many threads it starts."""

import ctypes
import os

from .._kernels.mesh import copying
from ..errors import CastroError


def usable_cores() -> set[int]:
    """Under OMP_PROC_BIND, OpenMP has already pinned this thread to one of them, and only it knows the rest."""
    cores = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else set(range(os.cpu_count() or 1))
    openmp = ctypes.CDLL(copying.__file__)  # a kernel leads to whichever OpenMP library it was linked with
    for place in range(openmp.omp_get_num_places() if hasattr(openmp, "omp_get_num_places") else 0):
        members = (ctypes.c_int * openmp.omp_get_place_num_procs(place))()
        openmp.omp_get_place_proc_ids(place, members)
        cores |= set(members)
    return cores


def share_of_cores(cores: set[int], cores_of_node_ranks: list[set[int]]) -> int:
    return max(1, len(cores) // sum(bool(cores & others) for others in cores_of_node_ranks))


def thread_count(cores: set[int], cores_of_node_ranks: list[set[int]], whole_job: bool = True) -> int:
    """OMP_NUM_THREADS if it is set; otherwise this rank's share of the cores that it may run on.

    A run that is not the `whole_job` cannot ask the other ranks which cores they have, and takes one.
    """
    requested = os.environ.get("OMP_NUM_THREADS", "").split(",")[0].strip()
    if not requested:
        return share_of_cores(cores, cores_of_node_ranks) if whole_job else 1
    if not (requested.isdecimal() and 0 < int(requested) <= 4096):
        raise CastroError(f"OMP_NUM_THREADS is {requested!r}, but must be a whole number from 1 to 4096.")
    return int(requested)
