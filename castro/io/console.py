"""What a run prints: a progress bar on a terminal, and plain lines in a log."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any


class Console:
    def __init__(self, is_root: bool, verbose: bool) -> None:
        self._is_root, self._verbose = is_root, is_root and verbose
        self._bar: Any = None
        self._is_patient = False
        self.failure: OSError | None = None

    @contextmanager
    def deferring_failure(self) -> Iterator[None]:
        """If the standard output cannot be written, only note that as `failure`, so that the run can be saved first."""
        self._is_patient, self.failure = True, None
        try:
            yield
        finally:
            self._is_patient = False

    def say(self, text: str) -> None:
        if self._verbose:
            try:
                self._print(text, sys.stdout)
            except OSError as error:
                if not self._is_patient:
                    raise
                self.failure = error

    def warn(self, text: str) -> None:
        """Printed even by a quiet run."""
        if self._is_root:
            with suppress(OSError):  # there is nowhere left to say so
                self._print(f"note: {text}", sys.stderr)

    def _print(self, text: str, stream: Any) -> None:
        if self._bar is None:
            print(text, file=stream, flush=True)
        else:
            self._bar.write(text, file=stream)

    def log(self, text: str) -> None:
        """A line of every step, which would only scroll a progress bar away."""
        if self._bar is None:
            self.say(text)

    @contextmanager
    def progress(self, fraction_done: float) -> Iterator[None]:
        if self._verbose and sys.stdout.isatty():
            from tqdm import tqdm

            layout = "{percentage:3.0f}%|{bar}| {desc} [{elapsed}, {remaining} left]"
            self._bar = tqdm(total=1.0, initial=fraction_done, bar_format=layout, file=sys.stdout, dynamic_ncols=True)
        try:
            yield
        finally:
            if self._bar is not None:
                self._bar.close()
                self._bar = None

    def step(self, number: int, time: float, dt: float, fraction_done: float) -> None:
        if self._bar is None:
            self.say(f"STEP = {number} TIME = {time:.10g} DT = {dt:.10g}")
        else:
            self._bar.set_description_str(f"step {number}, t = {time:.4g}, dt = {dt:.3g}", refresh=False)
            self._bar.update(fraction_done - self._bar.n)
