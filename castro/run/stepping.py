"""One level's step, and its retries."""

import math
from collections.abc import Callable
from contextlib import nullcontext
from typing import NamedTuple

from ..amr.level import Level
from ..arrays import Floats
from ..gravity.field import Gravity
from ..hydro import ledger as accounts
from ..hydro.advection import Advection
from ..hydro.burning import Burner
from ..hydro.settling import Settler, StepFailure
from ..hydro.sources import Sources
from ..mesh.multifab import MultiFab
from ..parameters.settings import Settings
from .hooks import Hooks
from .step_limits import Limit, StepLimits

RETRIES = 4  # each halves the step
MAX_SUBSTEPS = 10**5
SURGE_COURANT_NUMBER = 1.5  # that of a step, by the speeds at its end
ROUND_OFF = 1e-12  # of a step beside its limit


class Surge(StepFailure):
    """Speeds have jumped within a step. The state can be used if need be."""


class Attempt(NamedTuple):
    substeps: int
    refuse_surges: bool


class LevelStepper:
    def __init__(
        self,
        settings: Settings,
        report: Callable[[str], None],
        *,
        burner: Burner | None,
        hydro: Advection,
        sources: Sources,
        gravity: Gravity | None,
        settler: Settler,
        hooks: Hooks,
        limits: StepLimits,
        ledger: accounts.Ledger,
    ) -> None:
        self._settings, self._report, self._settler, self._hooks = settings, report, settler, hooks
        self._burner, self._hydro, self._sources, self._gravity = burner, hydro, sources, gravity
        self._limits, self._ledger, self.tallies = limits, ledger, ledger.totals
        self._attempts = [Attempt(2**retry, settings.hydro.do_hydro) for retry in range(RETRIES + 1)]
        self.retries = 0
        self.limited_by: dict[str, float] = {}  # each cause that has set a step's length, and the first such length
        self.sweeps = [0] * (settings.mesh.max_level + 1)  # the split scheme reverses its order on odd counts

    def advance(self, level: Level, dt: float, end_time: float) -> None:
        """Advance a level, in smaller and smaller substeps until they succeed."""
        limit, rate, own_rate = self._limits.now(level), self._limits.signal_rate(level), level.signal_rate
        start = level.new if self._burner else level.with_ghosts()
        level.old, level.new, level.ghosts_are_current = start, level.old, False
        if self._gravity:
            self._gravity.begin(level)
        attempts = list(self._attempts)
        while True:
            attempt = attempts.pop(0)
            try:
                fluxes = self._advance_in_substeps(level, attempt, dt, end_time, limit, rate)
                break
            except StepFailure as failure:
                self._ledger.cancel(level)
                # A surge that no substeps avoid is real, such as a sudden heating, so the last resort is to accept it.
                if isinstance(failure, Surge) and all(each.refuse_surges for each in attempts):
                    attempts += [each._replace(refuse_surges=False) for each in (attempt, *attempts)]
                if not attempts:
                    level.old, level.new = level.new, start
                    level.signal_rate = own_rate
                    raise StepFailure(
                        f"level {level.index}, {failure} after {RETRIES} retries", failure.advice
                    ) from None
                self.retries += 1
                if self._settings.run.v:
                    count = attempts[0].substeps
                    self._report(f"level {level.index}, {failure}; retrying in {count} substep{'s' * (count > 1)}")
        level.register_fluxes(fluxes)
        level.old_time, level.time = level.time, end_time
        with level.comm.timers("sources"):
            self._ledger.commit(level)

    def _check_courant_number(self, signal_rate: float, dt: float, advice: str = "") -> None:
        if signal_rate * dt > 1 + 1e-6 and self._settings.hydro.do_hydro:
            key = "castro.fixed_dt" if self._settings.time_step.fixed_dt > 0 else "castro.max_dt"
            raise StepFailure(
                f"dt = {dt:.4g} has a Courant number of {signal_rate * dt:.3g}",
                advice or f"Set {key} below {1 / signal_rate:.3g}.",
            )

    def _advance_in_substeps(
        self, level: Level, attempt: Attempt, dt: float, end_time: float, limit: Limit, signal_rate: float
    ) -> Floats:
        """As many as the attempt has, or more if a limit needs them. Returns the fluxes.

        The old state is left as it was, even after a failure.
        """
        start, fluxes, time, taken = level.old, level.probes.recorded, level.time, 0
        left, dt = attempt.substeps, dt / attempt.substeps
        if self._burner:
            self._burner.begin(level)
        try:
            while left:
                if taken:
                    level.fill_ghosts(level.new, time)
                    limit = self._limits.at(level, time)
                    level.old, level.new = (
                        level.new,
                        level.old if taken > 1 else MultiFab(level.layout, len(start.data)),
                    )
                if limit.dt < dt * (1 + ROUND_OFF):
                    self.limited_by.setdefault(limit.cause, limit.dt)
                if limit.dt < dt * (1 - ROUND_OFF):
                    left, dt = self._divide(left * dt, limit, taken)
                if not taken:
                    self._check_courant_number(signal_rate, dt)
                left, end = left - 1, time + dt if left > 1 else end_time
                self._step(level, time, end, dt, (self.sweeps[level.index] + taken) % 2 == 1, attempt)
                if taken or left:
                    fluxes = fluxes + level.probes.recorded if taken else fluxes.copy()
                time, taken = end, taken + 1
        finally:
            level.old = start
        self.sweeps[level.index] += taken
        return fluxes

    @staticmethod
    def _divide(duration: float, limit: Limit, taken: int) -> tuple[int, float]:
        if duration > (MAX_SUBSTEPS - taken) * limit.dt:
            raise StepFailure(
                f"{limit.cause} allows a step of only {limit.dt:.3g}, which is too short for substeps to cover "
                f"{duration:.3g}",
                "If it cools the gas without end, set castro.small_temp. Otherwise take shorter coarse steps.",
            )
        count = math.ceil(duration / limit.dt)
        return count, duration / count

    def _step(self, level: Level, start: float, end: float, dt: float, reverse: bool, attempt: Attempt) -> None:
        """Advance one level as if it were the only one (Almgren et al. 2010, section 5.1)."""
        burner, axes = self._burner, range(level.geometry.dims)
        # In the smallest substeps, a density floor that the user has set also catches negative densities.
        rescue = attempt.substeps == 2**RETRIES and self._settings.hydro.small_dens > 0
        with burner.old_state_burnt(level, start, dt / 2) if burner else nullcontext():
            if burner:  # the heat may have sped up the sound
                self._check_courant_number(level.signal_rate, dt, "Set castro.dtnuc_e = 0.5, to resolve the burning.")
            old_sources = self._sources.evaluate(level, start, dt)
            self._hydro.advect(level, old_sources, dt, reverse=reverse)
            self._sources.time_center(level, old_sources, end, dt, rescue=rescue)
            self._settler.settle(level, level.new, level.old, rescue=rescue, swept_axes=axes)
        if attempt.refuse_surges and level.signal_rate * dt > SURGE_COURANT_NUMBER:
            raise Surge(f"dt = {dt:.4g} ends with a Courant number of {level.signal_rate * dt:.3g}", "")
        if burner:
            burner.burn_new_state(level, end, dt / 2)
        if self._hooks.defines("modify_state"):
            self._hooks.modify_state(level, end, dt)
            self._settler.settle(level, level.new, level.old, rescue=rescue)
        if self._gravity and (self._ledger.is_open(level, accounts.FLOORS) or self._hooks.changes_density):
            self._gravity.density_changed(level)
