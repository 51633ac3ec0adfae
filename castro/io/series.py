"""Numbered outputs: when the next is due, and which are on the disk."""

import math
import os
import re
from dataclasses import dataclass
from pathlib import Path

from ..errors import InputError
from . import directory

PERIOD_ROUND_OFF = 1e-10


def periods_in(time: float, period: float) -> float:
    """A time that falls short of a multiple only by round-off has reached it."""
    count = time / period * (1 + PERIOD_ROUND_OFF)
    return math.floor(count) if count < 2**52 else time


@dataclass(frozen=True)
class Series:
    prefix: str
    enabled: bool
    interval: int  # in steps
    period: float  # in time
    digits: int = 5

    def path(self, step: int) -> Path:
        return Path(f"{self.prefix}{step:0{self.digits}d}")

    def is_due(self, step: int, old_time: float, time: float) -> bool:
        """This depends on no history, so a restarted run writes at the same steps."""
        if not self.enabled:
            return False
        by_time = self.period > 0 and (step == 0 or periods_in(time, self.period) > periods_in(old_time, self.period))
        return by_time or (self.interval > 0 and step % self.interval == 0)

    @property
    def _pattern(self) -> str:
        step = f"(?:[0-9]{{{self.digits}}}|[1-9][0-9]{{{self.digits},}})"
        return re.escape(self.path(0).name[: -self.digits]) + step

    def existing(self) -> dict[int, Path]:
        """By step, oldest first."""
        first = self.path(0)
        names = [path.name for path in first.parent.iterdir()] if first.parent.is_dir() else []
        steps = sorted(
            int(name[len(first.name) - self.digits :]) for name in names if re.fullmatch(self._pattern, name)
        )
        return {step: self.path(step) for step in steps}

    def discard_unfinished(self) -> None:
        if self.enabled:
            directory.discard_unfinished(self.path(0).parent, self._pattern)


def check_writable(name: str | Path, key: str) -> None:
    """Refuse now an output that would fail only at the end of the run."""
    path = Path(name).absolute()
    if "\0" in str(name) or any(len(part.encode(errors="replace")) > 230 for part in path.parts):
        raise InputError(f"{key} is not a usable file name.", key)
    if directory.is_stream(path):
        return
    folder = next(parent for parent in path.parents if os.path.lexists(parent))
    if not (folder.is_dir() and os.access(folder, os.W_OK | os.X_OK)):
        raise InputError(f"{key} needs to write in {folder}, which is not a writable folder.", key)
