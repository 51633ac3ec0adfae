"""One level's step, and its retries."""

from collections.abc import Callable
from contextlib import nullcontext
from typing import NamedTuple

from ..amr.level import Level
from ..arrays import Floats
from ..gravity.field import Gravity
from ..hydro.advection import Advection
from ..hydro.burning import Burner
from ..hydro.settling import Settler, StepFailure
from ..hydro.sources import Sources
from ..mesh.multifab import MultiFab
from ..parameters.settings import Settings
from .hooks import Hooks

RETRIES = 4  # each halves the step
SURGE_COURANT_NUMBER = 1.5  # that of a step, by the speeds at its end
TALLY_UNITS = {"floor_mass": "g", "released_energy": "erg"}


class Surge(StepFailure):
    """Speeds have jumped, as they do where a step all but empties a cell. The state can be used if need be."""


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
    ) -> None:
        self._settings, self._report, self._settler, self._hooks = settings, report, settler, hooks
        self._burner, self._hydro, self._sources, self._gravity = burner, hydro, sources, gravity
        self.tallies = {"floor_mass": 0.0} | ({"released_energy": 0.0} if burner else {})  # over the whole run
        self._attempts = [Attempt(2**retry, settings.hydro.do_hydro) for retry in range(RETRIES + 1)]
        self.retries = 0
        self.sweeps = [0] * (settings.mesh.max_level + 1)  # the split scheme reverses its order on odd counts

    def advance(self, level: Level, dt: float, end_time: float) -> None:
        """Advance a level, in smaller and smaller substeps until they succeed."""
        start, rate = level.new if self._burner else level.with_ghosts(), level.signal_rate
        level.old, level.new, level.ghosts_are_current = start, level.old, False
        if self._gravity:
            self._gravity.begin(level)
        attempts = list(self._attempts)
        while True:
            attempt = attempts.pop(0)
            try:
                self._check_courant_number(rate, dt / attempt.substeps)
                fluxes, floor_mass = self._advance_in_substeps(level, attempt, dt, end_time)
                break
            except StepFailure as failure:
                # A surge that no substeps avoid is real, such as a sudden heating, so the last resort is to accept it.
                if isinstance(failure, Surge) and all(each.refuse_surges for each in attempts):
                    attempts += [each._replace(refuse_surges=False) for each in (attempt, *attempts)]
                if not attempts:
                    level.old, level.new = level.new, start
                    level.signal_rate = rate
                    raise StepFailure(
                        f"level {level.index}, {failure} after {RETRIES} retries", failure.advice
                    ) from None
                self.retries += 1
                if self._settings.run.v:
                    count = attempts[0].substeps
                    self._report(f"level {level.index}, {failure}; retrying in {count} substep{'s' * (count > 1)}")
        level.register_fluxes(fluxes)
        level.old_time, level.time = level.time, end_time
        self.tallies["floor_mass"] += floor_mass
        if self._burner:
            self.tallies["released_energy"] += self._burner.released_energy(level)

    def _check_courant_number(self, signal_rate: float, dt: float) -> None:
        if signal_rate * dt > 1 + 1e-6 and self._settings.hydro.do_hydro:
            raise StepFailure(f"dt = {dt:.4g} has a Courant number of {signal_rate * dt:.3g}")

    def _advance_in_substeps(self, level: Level, attempt: Attempt, dt: float, end_time: float) -> tuple[Floats, float]:
        """Returns the fluxes and the floors' mass. The old state is left as it was, even after a failure."""
        start, fluxes, floor_mass, count = level.old, level.probes.recorded, 0.0, attempt.substeps
        times = [level.time + n * dt / count for n in range(count)] + [end_time]
        if self._burner:
            self._burner.begin(level)
        try:
            for n in range(count):
                if n:
                    spare = MultiFab(level.layout, len(start.data)) if n == 1 else level.old
                    level.old, level.new = level.new, spare
                    level.fill_ghosts(level.old, times[n])
                reverse = (self.sweeps[level.index] + n) % 2 == 1
                floor_mass += self._step(level, times[n], times[n + 1], dt / count, reverse, attempt)
                if count > 1:
                    fluxes = fluxes + level.probes.recorded if n else fluxes.copy()
        finally:
            level.old = start
        self.sweeps[level.index] += count
        return fluxes, floor_mass

    def _step(self, level: Level, start: float, end: float, dt: float, reverse: bool, attempt: Attempt) -> float:
        """Advance one level as if it were the only one (Almgren et al. 2010, section 5.1)."""
        burner = self._burner
        # In the smallest substeps, a density floor that the user has set also catches negative densities.
        rescue = attempt.substeps == 2**RETRIES and self._settings.hydro.small_dens > 0
        with burner.old_state_burnt(level, start, dt / 2) if burner else nullcontext():
            if burner:  # the heat may have sped up the sound
                self._check_courant_number(level.signal_rate, dt)
            old_sources = self._sources.evaluate(level, start, dt)
            floor_mass = self._hydro.advect(level, old_sources, dt, reverse=reverse, rescue=rescue)
            floor_mass += self._sources.time_center(level, old_sources, end, dt, rescue=rescue)
            floor_mass += self._settler.settle(level, level.new, level.old, rescue=rescue)
        if attempt.refuse_surges and level.signal_rate * dt > SURGE_COURANT_NUMBER:
            raise Surge(f"dt = {dt:.4g} ends with a Courant number of {level.signal_rate * dt:.3g}")
        if burner:
            burner.burn_new_state(level, end, dt / 2)
        if self._hooks.defines("modify_state"):
            self._hooks.modify_state(level, end, dt)
            floor_mass += self._settler.settle(level, level.new, level.old, rescue=rescue)
        if self._gravity and (floor_mass or self._hooks.defines("modify_state")):
            self._gravity.density_changed(level)
        return floor_mass
