"""The time of each stage of the 3D hydro step, sampled by Linux's perf, beside what the hardware would allow."""

import argparse
import re
import sys
import timeit
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from castro import CastroError

from .runs import execute, reported

STEPS = 12


class Stage(NamedTuple):
    """What it must do for one zone of an ideal gas, not counting the ghost cells of tiles."""

    kernels: tuple[str, ...]
    cached: int  # doubles read or written in scratch planes
    streamed: int  # the same in the level's buffers
    divisions: int


STAGES = {
    "primitives": Stage(("convert_to_primitives",), 5, 5, 1),
    "flattening": Stage(("detect_shocks", "lower_flattening"), 3 * 7, 0, 3),
    "face values": Stage(("interpolate_faces",), 3 * 10, 0, 0),
    "limiting and tracing": Stage(("find_profiles", "trace_edges"), 3 * 21, 0, 0),
    "12 Riemann solves": Stage(("solve_faces",), 12 * 16 + 9 * 5 + 3 * 2, 0, 12 * 2 + 9 * 2),
    "9 corrections": Stage(("transverse_loss",), 9 * 11 + 3 * 5, 0, 0),
    "viscosity": Stage(("node_divergence", "add_viscous_flux"), 4 + 3 * 19, 0, 0),
    "update": Stage(("update_state",), 3 * 8 + 6, 6, 0),
    "floors and temperature": Stage(("clean_cells",), 0, 9, 3),
}


def _nanoseconds(operation: Callable[..., object], arrays: int, length: int) -> float:
    """For each element, at best."""
    operands = list(np.ones((arrays, length)))
    calls = max(1, 2**22 // length)
    return 1e9 * min(timeit.repeat(lambda: operation(*operands), number=calls, repeat=7)) / (calls * length)


def measure(options: argparse.Namespace, folder: Path) -> None:
    run = [sys.executable, "-m", "castro", "bench_uniform_3d", f"max_step={STEPS}", *options.set]
    output = execute(["perf", "record", "-q", "-o", "perf.data", "-e", "cpu-clock", "-c", "1000000", *run], 1, folder)[
        0
    ]
    step = 1e3 / reported("Average number of zones advanced per microsecond", output)
    zones = 1e9 * reported("Run time without initialization", output) / step
    report = execute(["perf", "report", "-i", "perf.data", "--stdio", "-n", "--sort", "sym"], 1, folder)[0]
    samples: Counter[str] = Counter()  # of a millisecond each
    for count, symbol in re.findall(r"%\s+(\d+)\s+\[\.\] (\w+)", report):
        samples[symbol] += int(count)
    if not samples["solve_faces"]:
        raise CastroError(f"perf found none of the kernels. It said:\n{report[-1000:]}")

    cached, streamed = (_nanoseconds(np.copyto, 2, length) / 2 for length in (2**14, 2**24))
    division = _nanoseconds(np.divide, 3, 2**13)
    print(
        f"  a double takes {cached:.2f} ns from the L2 cache and {streamed:.2f} from memory; a division {division:.2f}"
    )
    print(f"  {'ns a zone':<24}{'measured':>9}{'limit':>7}")
    rows = {
        name: (
            1e6 * sum(samples[kernel] for kernel in stage.kernels) / zones,
            max(stage.cached * cached + stage.streamed * streamed, stage.divisions * division),
        )
        for name, stage in STAGES.items()
    }
    rows["the whole step"] = step, sum(limit for _, limit in rows.values())
    for name, (measured, limit) in rows.items():
        print(f"  {name:<24}{measured:9.0f}{limit:7.0f}")
