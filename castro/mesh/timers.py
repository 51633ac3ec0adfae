"""Where a rank's time goes."""

from collections import defaultdict
from time import perf_counter

COMMUNICATION = "communication"  # passing messages, and waiting for other ranks


class Timers:
    """`with timers("hydro"):` charges the block to that name, less any timed blocks inside it."""

    def __init__(self) -> None:
        self.seconds: defaultdict[str, float] = defaultdict(float)
        self._running = ["other"]
        self._last = perf_counter()

    def _charge(self) -> None:
        now = perf_counter()
        self.seconds[self._running[-1]] += now - self._last
        self._last = now

    def reset(self) -> None:
        self._charge()
        self.seconds.clear()

    def __call__(self, name: str) -> "Timers":
        self._charge()
        self._running.append(name)
        return self

    def __enter__(self) -> None:
        pass

    def __exit__(self, *exception: object) -> None:
        self._charge()
        self._running.pop()
