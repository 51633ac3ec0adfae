"""Step 5 of the paper: the length of the next coarse step."""

import math

from ..errors import CastroError
from ..parameters import groups

# Times that differ by less than this fraction of a step are the same time, apart from round-off.
ROUND_OFF = 1e-6


class TimeStepper:
    def __init__(self, settings: groups.TimeStep, stop_time: float) -> None:
        self._settings, self._stop_time = settings, stop_time if stop_time >= 0 else math.inf
        self.previous: float | None = None  # the last step, before it was trimmed to the stop time

    def choose(self, time: float, signal_rate: float, limit: float) -> tuple[float, float]:
        """The step, and the time at which it ends. `limit` is any further bound on it."""
        settings = self._settings
        if settings.fixed_dt > 0:
            dt = settings.fixed_dt
        else:
            dt = min(settings.cfl / signal_rate if signal_rate else math.inf, limit, settings.max_dt)
            dt = min(dt, settings.change_max * self.previous) if self.previous else dt
        if self.previous is None:
            dt *= settings.init_shrink
        if not time < time + dt < math.inf:
            raise CastroError(f"at t = {time:.9g} the time step is {dt:.3g}, which cannot advance the time.")
        self.previous = dt
        if time + dt * (1 + ROUND_OFF) < self._stop_time:
            return dt, time + dt
        return self._stop_time - time, self._stop_time
