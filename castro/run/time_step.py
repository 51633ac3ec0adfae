"""Step 5 of the paper: the length of the next coarse step, which is at most that of its equation 23."""

import math
from collections.abc import Callable, Sequence

from ..errors import CastroError
from ..io.series import PERIOD_ROUND_OFF, periods_in
from ..parameters import groups

FIXED_STEP_SLACK = 1e-6  # the last of some fixed steps may be this much longer, rather than leave a sliver
CLOCK_ROUND_OFF = 1e-13  # of the time, after many steps


class TimeStepper:
    def __init__(self, settings: groups.TimeStep, stop_time: float, periods: Sequence[float] = ()) -> None:
        """Steps end exactly at the stop time, and at each multiple of the `periods`."""
        self._periods = [period for period in periods if period > 0]
        self._settings, self._stop_time = settings, stop_time if stop_time >= 0 else math.inf
        self.previous: float | None = None  # the last step, before it was trimmed to meet a time

    def _next_goal(self, time: float) -> float:
        multiples = [(periods_in(time, period) + 1) * period for period in self._periods]
        return min([self._stop_time, *(t for t in multiples if time < t < self._stop_time * (1 - PERIOD_ROUND_OFF))])

    def choose(
        self, time: float, signal_rate: float, limit: float, later_rate: Callable[[float], float]
    ) -> tuple[float, float]:
        """The step, and the time at which it ends.

        `limit` is any further bound on it, and `later_rate` gives the signal rate of what will flow in at a time.
        """
        settings, goal = self._settings, self._next_goal(time)
        left = goal - time
        if settings.fixed_dt > 0:
            dt = min(settings.fixed_dt, settings.max_dt)
        else:
            dt = min(settings.cfl / signal_rate if signal_rate else math.inf, limit, settings.max_dt)
            dt = min(dt, settings.change_max * self.previous) if self.previous else dt
            while (rate := later_rate(time + min(dt, left))) * min(dt, left) > 1:  # creep up on a jet that is to start
                dt = max(0.5 * min(dt, left), settings.cfl / rate)
        if self.previous is None:
            dt = min(dt * settings.init_shrink, settings.initial_dt if settings.initial_dt > 0 else math.inf)
        if not time < time + dt < math.inf:
            raise CastroError(f"at t = {time:.9g} the time step is {dt:.3g}, which cannot advance the time.")
        self.previous = dt
        if left > dt * (1 + FIXED_STEP_SLACK):
            return dt, time + dt
        if settings.fixed_dt > 0 and left <= settings.max_dt:
            return left, goal
        if left <= dt + CLOCK_ROUND_OFF * goal:
            return min(left, dt), goal
        return left / 2, time + left / 2
