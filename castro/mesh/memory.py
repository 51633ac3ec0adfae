"""How much memory a rank can count on, and how it gets it."""

import os
import resource
from pathlib import Path

import numpy as np

CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def memory_for_rank(ranks_on_node: int) -> int:
    """Bytes: an equal share of the node's or the container's memory, or the process's own limit."""
    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    for path in map(Path, CONTAINER_LIMITS):
        text = path.read_text().strip() if os.access(path, os.R_OK) else ""
        limits += [int(text)] if text.isdigit() else []
    share, own = min(limits) // ranks_on_node, resource.getrlimit(resource.RLIMIT_AS)[0]
    return share if own == resource.RLIM_INFINITY else min(share, own)


def keep_temporaries() -> None:
    """glibc returns freed memory to the system, unless it has seen a larger block freed. Faulting a batch's
    temporaries in again and again would double the time of a problem's methods."""
    np.empty(2**23, np.uint8)
