"""One level's step, in substeps if a limit or a failure asks for them."""

import math
from contextlib import nullcontext
from typing import NamedTuple

from ..amr.level import Level
from ..arrays import Floats
from ..fluid.cleaning import StepFailure
from ..mesh.multifab import MultiFab
from ..package import Context, Step, StepLimit
from ..package.collection import Packages
from ..package.step import CourantViolation, check_courant_number
from .integrators import Integrator
from .step_limits import StepLimits

RETRIES = 4  # each halves the step
MAX_SUBSTEPS = 10**5
FINAL_COURANT_LIMIT = 1.5  # of a step, by the speeds at its end
ROUND_OFF = 1e-12  # of a step beside its limit


class Attempt(NamedTuple):
    substeps: int
    final_courant_limit: float


class Retries:
    def __init__(self, integrator: Integrator, packages: Packages, limits: StepLimits, context: Context) -> None:
        self._integrator, self._packages, self._limits, self._context = integrator, packages, limits, context
        courant_limit = FINAL_COURANT_LIMIT if packages.traits.advects else math.inf
        self._attempts = [Attempt(2**retry, courant_limit) for retry in range(RETRIES + 1)]
        self.count = 0
        self.substeps_taken = [0] * (context.settings.mesh.max_level + 1)  # by each level

    def advance(self, level: Level, dt: float, end_time: float) -> None:
        """Advance a level, in smaller and smaller substeps until they succeed."""
        limit, rate, own_rate = self._limits.now(level), self._limits.signal_rate(level), level.signal_rate
        start = level.with_ghosts() if self._integrator.needs_ghost_cells else level.new
        level.old, level.new, level.ghosts_are_current = start, level.old, False
        self._packages.begin_level_step(level)
        attempts, cleaner = list(self._attempts), self._context.cleaner
        while True:
            attempt = attempts.pop(0)
            # In the smallest substeps, a density floor that the user has set also catches negative densities.
            is_last_resort = attempt.substeps == 2**RETRIES and self._context.settings.floors.small_dens > 0
            try:
                with (
                    level.keeping_old_state(),
                    cleaner.flooring_negative_densities() if is_last_resort else nullcontext(),
                ):
                    fluxes = self._advance_in_substeps(level, attempt, dt, end_time, limit, rate)
                break
            except StepFailure as failure:
                self._forget_attempt(level)
                # Speeds that no substeps avoid are real, as after a sudden heating, so in the end they are accepted.
                if isinstance(failure, CourantViolation) and all(
                    each.final_courant_limit < math.inf for each in attempts
                ):
                    attempts += [Attempt(each.substeps, math.inf) for each in (attempt, *attempts)]
                if not attempts:
                    level.old, level.new, level.signal_rate = level.new, start, own_rate
                    message = f"level {level.index}, {failure} after {RETRIES} retries"
                    raise StepFailure(message, failure.advice) from None
                self._count_retry(level, failure, attempts[0].substeps)
        level.accept_fluxes(fluxes)
        level.old_time, level.time = level.time, end_time
        with level.comm.timers("sources"):
            self._context.ledger.commit(level)

    def _forget_attempt(self, level: Level) -> None:
        self._context.ledger.cancel(level)
        if level.extra_work is not None:
            level.extra_work[:] = 0

    def _count_retry(self, level: Level, failure: StepFailure, substeps: int) -> None:
        self.count += 1
        if self._context.settings.run.v:
            self._context.report(
                f"level {level.index}, {failure}; retrying in {substeps} substep{'s' * (substeps > 1)}"
            )

    def _advance_in_substeps(
        self, level: Level, attempt: Attempt, dt: float, end_time: float, limit: StepLimit, signal_rate: float
    ) -> Floats:
        """As many as the attempt has, or more if a limit needs them. Returns the fluxes."""
        fluxes, time, taken = level.register_faces.recorded, level.time, 0
        left, dt = attempt.substeps, dt / attempt.substeps
        while left:
            if taken:
                level.fill_ghosts(level.new, time)
                limit = self._limits.at(level, time)
                spare = level.old if taken > 1 else MultiFab(level.layout, len(level.old.data))  # keep the first
                level.old, level.new = level.new, spare
            if limit.dt < dt * (1 + ROUND_OFF):
                self._limits.note_in_force(limit)
            if limit.dt < dt * (1 - ROUND_OFF):
                left, dt = self._divide(left * dt, limit, taken)
            if not taken and signal_rate and self._packages.traits.advects:
                key = "castro.fixed_dt" if self._context.settings.time_step.fixed_dt > 0 else "castro.max_dt"
                check_courant_number(signal_rate, dt, f"Set {key} below {1 / signal_rate:.3g}.")
            left, end = left - 1, time + dt if left > 1 else end_time
            number = self.substeps_taken[level.index] + taken
            self._integrator.advance(Step(level, time, end, dt, number, attempt.final_courant_limit))
            if taken:
                fluxes = fluxes + level.register_faces.recorded
            elif left:
                fluxes = fluxes.copy()
            time, taken = end, taken + 1
        self.substeps_taken[level.index] += taken
        return fluxes

    @staticmethod
    def _divide(duration: float, limit: StepLimit, taken: int) -> tuple[int, float]:
        if duration > (MAX_SUBSTEPS - taken) * limit.dt:
            raise StepFailure(
                f"{limit.cause} allows a step of only {limit.dt:.3g}, which is too short for substeps to cover "
                f"{duration:.3g}",
                "If it cools the gas without end, set castro.small_temp. Otherwise take shorter coarse steps.",
            )
        count = math.ceil(duration / limit.dt)
        return count, duration / count
