"""Time the benchmark cases, beside a peer's executable if one is given.

Runs alternate between the two programs, each in a fresh process, and medians are reported.
"""

import argparse
import statistics
import tempfile
from pathlib import Path

from castro import CastroError
from castro.errors import suggestion
from castro.run.setup import shipped_examples

from . import checkpoint, overheads
from .runs import Timing, time_castro, time_peer

SPECIAL = {"checkpoint": checkpoint.measure, "monopole": overheads.monopole, "helmholtz": overheads.helmholtz}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "cases",
        nargs="*",
        metavar="CASE",
        help=f"inputs files, shipped examples, or {', '.join(SPECIAL)}; by default every bench_* example",
    )
    parser.add_argument("--peer", type=Path, help="upstream Castro, built for these cases' problem and dimension")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--threads", type=int, default=1, help="for castro; a peer always gets one")
    parser.add_argument("--ranks", type=int, default=1, help="for castro, through mpirun")
    parser.add_argument("--set", action="append", default=[], metavar="key=value", help="an override, for castro alone")
    parser.add_argument("--folder", type=Path, help="where to write scratch files; by default the system's choice")


def _row(label: str, timings: list[Timing]) -> str:
    seconds, peak = statistics.median(t.seconds for t in timings), max(t.peak_bytes for t in timings)
    spread = max(t.seconds for t in timings) / min(t.seconds for t in timings) - 1
    rate = statistics.median(t.rate for t in timings)
    row = f"  {label:<8}{seconds:9.3f} s (spread {spread:4.0%}) {rate:8.3f} zones/us {peak / 1e6:8.0f} MB"
    if zones := timings[0].zones:
        row += f" ({peak / zones:.0f} bytes a zone)"
        row += f", {statistics.median(t.outside_kernels for t in timings):.0%} of the time outside kernels"
    return row


def _compare(inputs: Path, options: argparse.Namespace, folder: Path) -> None:
    ours, theirs = [], []
    for _ in range(options.repeats):
        ours.append(time_castro(inputs, options.set, options.ranks, options.threads, folder))
        if options.peer:
            theirs.append(time_peer(options.peer, inputs, folder))
    print(_row("castro", ours))
    if theirs:
        ratio = statistics.median(peer.seconds / own.seconds for own, peer in zip(ours, theirs))
        print(_row("peer", theirs) + f"\n  castro is {ratio:.2f} times as fast")


def run(options: argparse.Namespace) -> None:
    examples = shipped_examples()
    if min(options.repeats, options.threads, options.ranks) < 1:
        raise CastroError("--repeats, --threads and --ranks must be at least 1.")
    if options.peer and len(options.cases) != 1:
        raise CastroError("a peer is built for one problem and dimension, so name one case with --peer.")
    cases = options.cases or [name for name in examples if name.startswith("bench_")]
    for case in cases:
        if not (case in SPECIAL or case in examples or Path(case).is_file()):
            raise CastroError(f"{case} is neither a file nor a benchmark.{suggestion(case, [*examples, *SPECIAL])}")
    for case in cases:
        print(case, flush=True)
        with tempfile.TemporaryDirectory(dir=options.folder) as folder:
            if case in SPECIAL:
                SPECIAL[case](options, Path(folder))
            else:
                _compare(Path(case).absolute() if Path(case).is_file() else examples[case], options, Path(folder))
