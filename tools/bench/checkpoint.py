"""Writing and reading a checkpoint of 1 GB, beside a plain write and read of as many bytes."""

import argparse
import os
import shutil
import statistics
import tracemalloc
from collections.abc import Callable
from pathlib import Path
from time import perf_counter

import numpy as np

from castro import Simulation
from castro.arrays import Floats
from castro.io.dataset import Dataset
from castro.run import restart

GRID = ["amr.n_cell=256 256 256", "amr.max_grid_size=64"]


def _seconds(action: Callable[[], object]) -> float:
    started = perf_counter()
    action()
    return perf_counter() - started


def _forget(folder: Path) -> None:
    """Drop files from the page cache where the system allows, since a restart reads from the disk."""
    for path in filter(Path.is_file, folder.rglob("*")) if hasattr(os, "posix_fadvise") else ():
        with path.open("rb") as file:
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def _plain_write(path: Path, data: Floats) -> None:
    with path.open("wb") as file:
        file.write(data.data)
        file.flush()
        os.fsync(file.fileno())


def _plain_read(path: Path, data: Floats) -> None:
    with path.open("rb") as file:
        file.readinto(data.data)


def measure(options: argparse.Namespace, folder: Path) -> None:
    simulation = Simulation("bench_uniform_3d", [*GRID, *options.set])
    run, ours, plain = simulation._run, folder / "checkpoint", folder / "plain"
    level = run.hierarchy.levels[0]
    level.new.data[:] = np.random.default_rng(0).random(level.new.data.shape[1])  # nothing for a disk to compress
    data = level.new.data.reshape(-1)[: len(level.new.data) * level.grids.cell_count]
    actions = {
        "plain write": lambda: _plain_write(plain, data),
        "write": lambda: simulation.write_checkpoint(ours),
        "plain read": lambda: _plain_read(plain, data),
        "read": lambda: restart.read_level(run, level, Dataset.open(ours), 0),
    }
    seconds: dict[str, list[float]] = {name: [] for name in actions}
    for _ in range(options.repeats):
        for name, action in actions.items():
            _forget(folder)
            seconds[name].append(_seconds(action))
        plain.unlink()
        shutil.rmtree(ours)
    for name in ("write", "read"):
        ratio = statistics.median(base / own for base, own in zip(seconds[f"plain {name}"], seconds[name]))
        tracemalloc.start()
        actions[name]()
        extra = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(
            f"  {name:<6}{data.nbytes / 1e9:.2f} GB at {data.nbytes / 1e6 / statistics.median(seconds[name]):5.0f} "
            "MB/s, "
            f"{ratio:.0%} of the speed of a plain {name}; extra memory {extra / data.nbytes:.1%} of the state"
        )
