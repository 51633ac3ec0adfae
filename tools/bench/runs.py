"""One timed run, of castro or of a peer, in a process of its own."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from castro import CastroError


class Timing(NamedTuple):
    seconds: float  # without initialisation
    rate: float  # zones advanced in a microsecond
    peak_bytes: float
    zones: float = 0  # in the final grids; this and the next are known only for castro
    outside_kernels: float = 0  # the fraction of the time


def _reported(label: str, output: str) -> float:
    found = re.search(re.escape(label) + r"\s*[=:]\s*(\S+)", output)
    if not found:
        raise CastroError(f"the run did not print {label!r}. It ended with:\n{output[-1000:]}")
    return float(found[1])


def _run(command: list[str], threads: int, folder: Path) -> tuple[Timing, str]:
    environment = os.environ | {"OMP_NUM_THREADS": str(threads), "OPENBLAS_NUM_THREADS": "1"}
    try:
        process = subprocess.Popen(
            command, cwd=folder, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
        )
    except OSError as error:
        raise CastroError(f"cannot run {command[0]}: {error.strerror}.") from error
    assert process.stdout
    with process:
        output = process.stdout.read().decode(errors="replace")
        usage = os.wait4(process.pid, 0)[2]
    seconds = _reported("Run time without initialization", output)
    rate = _reported("Average number of zones advanced per microsecond", output)
    return Timing(seconds, rate, peak_bytes(usage.ru_maxrss)), output


def peak_bytes(max_rss: int) -> int:
    return max_rss if sys.platform == "darwin" else 1024 * max_rss


def time_peer(executable: Path, inputs: Path, folder: Path) -> Timing:
    return _run([str(executable.absolute()), str(inputs)], 1, folder)[0]


def time_castro(inputs: Path, overrides: list[str], ranks: int, threads: int, folder: Path) -> Timing:
    command = [sys.executable, "-m", "castro.tools.bench.worker", str(inputs), *overrides]
    if ranks > 1:
        launcher = shutil.which("mpirun", path=f"{Path(sys.executable).parent}{os.pathsep}{os.environ.get('PATH', '')}")
        command = [launcher or "mpirun", "-n", str(ranks), *command]
    timing, output = _run(command, threads, folder)
    return timing._replace(
        peak_bytes=_reported("Peak bytes", output),
        zones=_reported("Zones", output),
        outside_kernels=1 - _reported("Seconds in kernels", output) / timing.seconds,
    )
