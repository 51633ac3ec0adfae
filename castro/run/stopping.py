"""Reasons to stop early with a checkpoint: a signal, a dump_and_stop file, or the end of the allotted time."""

import math
import re
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from time import monotonic
from types import FrameType

from ..errors import InputError
from ..mesh.communicator import Communicator
from ..parameters.text import to_float

SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGUSR1)
STOP_FILE = Path("dump_and_stop")
START_AND_EXIT_SECONDS = 1.0  # what the interpreter takes outside the run
REPEAT_SECONDS = 1.0  # mpirun can deliver one Ctrl-C twice


def seconds_in(walltime: str | None) -> float:
    """A number of seconds, or a duration as Slurm writes it."""
    if walltime is None:
        return math.inf
    seconds = to_float(walltime)
    if clock := re.fullmatch(r"(?:(?:(\d{1,6})-)?(\d{1,6}):)?(\d{1,6}):(\d\d?)", walltime):
        seconds = sum(int(part or 0) * unit for part, unit in zip(clock.groups(), (86400, 3600, 60, 1)))
    if seconds is None or seconds <= 0:
        message = f"amr.max_walltime = {walltime}, but it must be a positive number of seconds, or look like 12:00:00."
        raise InputError(message, "amr.max_walltime")
    return seconds


class StopWatch:
    def __init__(self, walltime: str | None, comm: Communicator, started: float) -> None:
        self._comm, self._deadline = comm, started + seconds_in(walltime) - START_AND_EXIT_SECONDS
        self._signal, self._signal_time = 0, 0.0
        self._last_look, self._longest_step = monotonic(), 0.0

    @contextmanager
    def catching_signals(self) -> Iterator[None]:
        self._last_look, self._signal = monotonic(), 0
        can_catch = threading.current_thread() is threading.main_thread()
        previous = {number: signal.signal(number, self._note) for number in SIGNALS if can_catch}
        try:
            yield
        finally:
            for number, handler in previous.items():
                signal.signal(number, handler or signal.SIG_DFL)

    def _note(self, number: int, frame: FrameType | None) -> None:
        if number == self._signal == signal.SIGINT and monotonic() > self._signal_time + REPEAT_SECONDS:
            raise KeyboardInterrupt  # a second Ctrl-C does not wait
        if not self._signal:
            self._signal, self._signal_time = number, monotonic()

    def reason(self, checkpoint_seconds: float, log_failed: bool = False) -> str:
        """Collective, after each step: why the run must stop now, or nothing."""
        now = monotonic()
        self._longest_step, self._last_look = max(now - self._last_look, 0.9 * self._longest_step), now
        late = now + 2 * (self._longest_step + checkpoint_seconds) > self._deadline
        asked = self._comm.is_root and STOP_FILE.exists()
        number, any_asked, any_late, any_failed = self._comm.maximum(self._signal, asked, late, log_failed)
        if asked:
            with suppress(OSError):
                STOP_FILE.unlink()  # or the restarted run would stop at once
        if any_failed:
            return "the standard output cannot be written"
        if number:
            return f"received {signal.Signals(int(number)).name}"
        return f"found {STOP_FILE}" if any_asked else "amr.max_walltime is near" if any_late else ""
