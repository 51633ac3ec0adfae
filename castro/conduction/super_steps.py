"""Conduction on one level for a given time, however far that is beyond the explicit limit.

A super-step is linear, so its stages need neither the EOS nor the conductivity. RKL1 with the initial k and C predicts
the new temperature, and RKL2 then takes the step with those of the midpoint. Their difference sets its length: it is
large where the coefficients change within a step, as at a front, and at sharp features, which RKL2 damps slowly.
"""

import math
from collections.abc import Iterator

import numpy as np

from .._kernels.conduction import stencil as kernel
from .._kernels.mesh import copying
from ..amr.level import Level
from ..arrays import Floats
from ..fluid.cleaning import StepFailure
from ..mesh.multifab import MultiFab
from ..package import Context
from .edges import WARMING, Held
from .operator import Operator
from .parameters import SuperStepping
from .recurrences import rkl1, rkl2, rkl2_reach

TEMPERATURES = "temperatures of a super-step"
LEAST_SCALE = 0.01  # errors in colder cells are measured against this part of the highest temperature
SAFETY, RETREAT, MOST_GROWTH = 0.9, 0.25, 8.0  # of the length of the next super-step
COSTLY_RATIO, HOPELESS_RATIO = 1e4, 1e8  # of a step to the explicit limit
MOST_SUPER_STEPS = 10**5
ADVICE = (
    "If the gas that conducts so fast is thin and unimportant, set castro.diffuse_cutoff_density above its density."
)


class SuperSteps:
    def __init__(self, settings: SuperStepping, context: Context) -> None:
        self._tolerance, self._reach = settings.tolerance, rkl2_reach(settings.max_stages)
        self._layout, self._cleaner, self._notices = context.gas.layout, context.cleaner, context.notices
        self._has_warned = False

    def advance(
        self, level: Level, state: MultiFab, operator: Operator, held: Held, duration: float
    ) -> Iterator[Floats]:
        """Collective. Heats the valid cells and leaves them clean. Yields the integral of T over each super-step."""
        temperature, left, dt = state.data[self._layout.temperature, None], duration, duration
        retreat = 1.0
        for _ in range(MOST_SUPER_STEPS):
            operator.freeze(state, temperature, held)
            rate = operator.rate()
            self._check_cost(level, 2 * left * rate)
            dt = left / max(math.ceil(left / dt - 1e-9), math.ceil(left * rate / (SAFETY * self._reach)), 1)
            integral, error = self._attempt(level, state, operator, held, dt, rate)
            if integral is None:
                # The error at a sharp feature hardly falls until the step resolves it, so each retreat goes further.
                retreat *= RETREAT
                dt = max(dt * retreat, min(dt * RETREAT, rkl2_reach(2) / rate if rate else math.inf))
                continue
            yield integral
            self._accept(level, state, operator, integral)
            if dt == left:
                return
            left, held, retreat = left - dt, held.after(dt), 1.0
            dt *= min(SAFETY / math.sqrt(error + 1e-9), MOST_GROWTH)
        raise StepFailure(f"conduction took over {MOST_SUPER_STEPS} super-steps in {duration:.3g} s", ADVICE)

    def _attempt(
        self, level: Level, state: MultiFab, operator: Operator, held: Held, dt: float, rate: float
    ) -> tuple[Floats | None, float]:
        """The integral of T, if the step is good; and its error over the tolerance."""
        start, threads = state.data[self._layout.temperature, None], level.comm.threads
        rough, accurate = level.field(TEMPERATURES, 2).data[:, None]
        operator.warm(start, operator.iterate(rkl1(dt, rate), start, held), rough)
        midpoint = np.multiply(0.5, start + rough.clip(0), out=accurate)
        operator.freeze(state, midpoint, held.after(0.5 * dt))
        ratio = dt * (later_rate := operator.rate())
        if ratio > self._reach:
            return None, math.inf
        integral = operator.iterate(rkl2(dt, later_rate), start, held)
        operator.warm(start, integral, accurate)
        if max(ratio, dt * rate) <= rkl2_reach(2):  # explicit steps make no new extrema, and are as good as the grid
            return integral, (SAFETY / 2) ** 2  # try twice as long a step next
        hottest = max(kernel.largest_value(level.layout.tiles, start[0], threads), held.temperature.max(initial=0))
        scale = LEAST_SCALE * level.comm.maximum(hottest)[0]
        error = kernel.largest_error(level.layout.tiles, start[0], rough[0], accurate[0], scale, threads)
        error = level.comm.maximum(error)[0] / self._tolerance
        return integral if error <= 1 else None, error

    def _accept(self, level: Level, state: MultiFab, operator: Operator, integral: Floats) -> None:
        if level.inner:
            warming, threads = level.field(WARMING, 1).data, level.comm.threads
            copying.assign(warming, level.field(TEMPERATURES, 2).data[1:], threads, add=True)
            copying.assign(warming, state.data[self._layout.temperature, None], threads, scale=-1, add=True)
        operator.add_heat(integral, state)
        self._cleaner.clean_heated(level, state)

    def _check_cost(self, level: Level, ratio: float) -> None:
        text = f"the step is {ratio:.2g} times the explicit limit of conduction"
        if not ratio < HOPELESS_RATIO:
            raise StepFailure(text, ADVICE)
        if ratio > COSTLY_RATIO and not self._has_warned:
            self._has_warned = True
            self._notices.append(f"on level {level.index}, {text}, which takes many stages. {ADVICE}")
