"""Electron capture, with Ye as a function of density (Liebendoerfer 2005)."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..eos.inversion import Status
from ..fluid.cleaning import StepFailure
from ..fluid.layout import ENERGY, INTERNAL
from ..fluid.state import State, level_states
from ..package import Context, Step
from .bounce import SHOCKED_ENTROPY
from .matter import K_PER_BARYON, NEUTRINOS, entropy_per_baryon, temperature_in_mev
from .parameters import Collapse

LEAST_DENSITY = 1e6  # thinner gas captures nothing


class YeFit(NamedTuple):
    rho_1: float
    rho_2: float
    ye_1: float
    ye_2: float
    ye_c: float

    @classmethod
    def chosen_by(cls, settings: Collapse) -> "YeFit":
        given = {name: getattr(settings, name) for name in cls._fields}
        return FITS[settings.fit]._replace(**{name: value for name, value in given.items() if value is not None})

    def at(self, density: Floats) -> Floats:
        x = (2 * np.log(density / self.rho_1) / np.log(self.rho_2 / self.rho_1) - 1).clip(-1, 1)
        bulge = 1 - abs(x) + 4 * abs(x) * (abs(x) - 0.5) * (abs(x) - 1)
        return 0.5 * (self.ye_2 + self.ye_1) + 0.5 * x * (self.ye_2 - self.ye_1) + self.ye_c * bulge


FITS = {"N13": YeFit(2e7, 2e13, 0.5, 0.285, 0.035), "G15": YeFit(3e7, 2e13, 0.5, 0.278, 0.035)}


class Deleptonization:
    """Ye falls to the fit, and never rises. While neutrinos escape, what they leave of mu_nu is heat:

    ds = -dYe (mu_nu - the energy of escape) / T.
    """

    def __init__(self, settings: Collapse, context: Context) -> None:
        self._settings, self._context, self._fit = settings, context, YeFit.chosen_by(settings)

    def act(self, step: Step, has_bounced: bool) -> None:
        level, layout = step.level, self._context.gas.layout
        carried_off, row = self._context.ledger.open(level, NEUTRINOS), layout.names.index("rho_Ye")
        with level.comm.together():
            for batch, state in level_states(self._context.catalog, level, level.layout.valid, step.end):
                ye = self._new_ye(state, has_bounced)
                captures = ye < state["Ye"]
                if not captures.any():
                    continue
                temperature, gain = self._capture(state, ye)
                u, gain = state._components.copy(), np.where(captures, state.density * gain, 0)
                u[row], u[layout.temperature] = state.density * ye, temperature
                u[[ENERGY, INTERNAL]] += gain
                layout.mark_for_eos(u)
                batch.scatter(np.where(captures, u, state._components), level.new.data)
                batch.scatter(batch.gather(carried_off) - gain, carried_off)
        self._context.cleaner.clean_marked(level, level.new)

    def _new_ye(self, state: State, has_bounced: bool) -> Floats:
        acts = state.density > LEAST_DENSITY
        if has_bounced:  # the fit says nothing of the core, or of the gas behind the shock
            acts &= (state.density < self._settings.trapping_density) & (entropy_per_baryon(state) < SHOCKED_ENTROPY)
        return np.where(acts, np.minimum(state["Ye"], self._fit.at(state.density)), state["Ye"])

    def _capture(self, state: State, ye: Floats) -> tuple[Floats, Floats]:
        """The new temperature, and the gain of specific energy."""
        eos, matter, settings = self._context.gas.eos, state._composition, self._settings
        left_behind = (state["munu"] - settings.escape_energy).clip(0) * (state.density < settings.trapping_density)
        heating = K_PER_BARYON * (state["Ye"] - ye) * left_behind / temperature_in_mev(state)
        before = eos.evaluate(matter, density=state.density, temperature=state.temperature)
        matter = replace(matter, auxiliaries={**matter.auxiliaries, "Ye": ye})
        after = eos.evaluate(matter, density=state.density, entropy=before.entropy + heating, guess=state.temperature)
        if (failed := (after.status == Status.OUT_OF_RANGE) & (ye < state["Ye"])).any():
            cell = int(np.argmax(failed))
            raise StepFailure(
                f"{state._batch.describe_cell(cell)}: the EOS does not cover Ye = {ye[cell]:.4g} at its entropy",
                "Check collapse.ye_2 and its fellows.",
            )
        return after.temperature, after.energy - before.energy
