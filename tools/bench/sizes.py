"""The smallest runs, and how the cost of a zone grows in the largest."""

import argparse
import statistics
import sys
from pathlib import Path
from time import perf_counter

from .runs import execute, reported, time_castro

SIDES = (128, 256, 288)


def startup(options: argparse.Namespace, folder: Path) -> None:
    seconds = []
    for _ in range(1 + options.repeats):  # the first may compile Python's bytecode
        started = perf_counter()
        output = execute([sys.executable, "-m", "castro", "sod", *options.set], options.threads, folder)[0]
        seconds.append(perf_counter() - started)
    stepping = reported("Run time without initialization", output)
    print(f"  castro sod takes {statistics.median(seconds[1:]):.2f} s in all, of which {stepping:.2f} s is the run")


def growth(options: argparse.Namespace, folder: Path) -> None:
    def per_zone(side: int) -> tuple[float, float]:
        size = [f"amr.n_cell={side} {side} {side}", "max_step=4", *options.set]
        timing = time_castro("bench_uniform_3d", size, options.ranks, options.threads, folder)
        return 1e3 / timing.rate, timing.peak_bytes / timing.zones

    rounds = [[per_zone(side) for side in SIDES] for _ in range(options.repeats)]
    for number, side in enumerate(SIDES):
        nanoseconds, size = (statistics.median(each[number][n] for each in rounds) for n in (0, 1))
        slower, larger = (statistics.median(each[number][n] / each[0][n] - 1 for each in rounds) for n in (0, 1))
        print(f"  {side}^3: {nanoseconds:.0f} ns ({slower:+.0%}) and {size:.0f} bytes ({larger:+.0%}) a zone")
