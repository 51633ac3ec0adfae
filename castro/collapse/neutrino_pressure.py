"""The pressure of trapped neutrinos, a relativistic Fermi gas in equilibrium with the matter (Liebendoerfer 2005).

p = 4 pi T^4 [F_3(eta) + F_3(-eta)] / (3 (h c)^3),    eta = mu_nu / T
"""

import math

import numpy as np

from ..amr.contents import GHOSTS
from ..amr.level import Level
from ..arrays import Floats
from ..constants import LIGHT_SPEED, MEV, PLANCK
from ..errors import InputError
from ..fluid.gas import Source
from ..fluid.layout import ENERGY
from ..fluid.state import State
from ..package import Configuration, Context, SourcePackage, Step, StepLimit, Traits
from .matter import NEUTRINOS, max_density, temperature_in_mev
from .parameters import Collapse

FIELD = "neutrino_pressure"
PRESSURE_UNIT = 4 * math.pi * MEV**4 / (3 * (PLANCK * LIGHT_SPEED) ** 3)


class NeutrinoPressure(SourcePackage):
    description = "the neutrinos' pressure"
    traits = Traits(reads_fields=False, changes_density=False)

    def __init__(self, configuration: Configuration) -> None:
        settings = configuration.read(Collapse)
        is_wanted = not settings.freeze_ye if settings.neutrino_pressure is None else settings.neutrino_pressure
        self.is_on, self._trapping_density = settings.enabled and is_wanted, settings.trapping_density
        self._acts = False

    def connect(self, context: Context) -> None:
        if context.traits.source_ghosts == GHOSTS:  # which leaves none for its gradient
            raise InputError(f"{self.description} cannot be used with castro.split = 1.", "castro.split")
        super().connect(context)
        context.catalog.derived[FIELD] = self._pressure
        context.catalog.other_pressures.append(FIELD)

    def _pressure(self, state: State) -> Floats:
        trapped = state.density > self._trapping_density
        if not trapped.any():
            return np.zeros(len(trapped))
        temperature = temperature_in_mev(state)
        eta_squared = (state["munu"] / temperature) ** 2
        integrals = 7 * math.pi**4 / 60 + 0.5 * eta_squared * (math.pi**2 + 0.5 * eta_squared)
        return np.where(trapped, PRESSURE_UNIT * (temperature**2) ** 2 * integrals, 0)

    def source(self, state: State) -> Source:
        """-grad p and its work. No difference reaches across the edge of the trapped gas."""
        trapped, geometry, force = state.density > self._trapping_density, self.context.geometry, []
        if not trapped.any():
            return Source()
        for axis, dx in enumerate(state._batch.geometry.dx[: geometry.dims]):
            low, high = (state.shifted(axis, side) for side in (-1, 1))
            has_low, has_high = (trapped & (each.density > self._trapping_density) for each in (low, high))
            drop = np.where(has_low, low[FIELD], state[FIELD]) - np.where(has_high, high[FIELD], state[FIELD])
            force.append(drop / (dx * (1 + (has_low & has_high))))
        return Source(momentum=force, energy=sum(f * u for f, u in zip(force, state.velocity)))

    def step_limit(self, level: Level, time: float) -> StepLimit:
        """They have under a tenth of the gas's pressure, and so add little to its speed of sound."""
        return StepLimit()

    def sources(self, step: Step) -> None:
        """A level does nothing in a step that it starts with no trapped gas."""
        self._acts = max_density(step.level, step.level.old) > self._trapping_density
        if self._acts:
            super().sources(step)

    def predict(self, step: Step) -> None:
        if self._acts:
            super().predict(step)

    def correct(self, step: Step) -> None:
        if self._acts:
            super().correct(step)

    def _add_stored(self, step: Step) -> None:
        super()._add_stored(step)
        self.context.ledger.open(step.level, NEUTRINOS)[0] -= step.dt * self._stored(step.level)[ENERGY]
