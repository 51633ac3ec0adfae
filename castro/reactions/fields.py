"""The burning's fields in plotfiles, and its limit on the time step. Both are the rates of the present state."""

import math
from weakref import WeakKeyDictionary

import numpy as np

from ..amr.level import Level
from ..arrays import Floats
from ..fluid.state import Catalog, Derivation, State, level_states
from .burner import Burner
from .parameters import Burning


class BurningFields:
    def __init__(self, settings: Burning, burner: Burner, catalog: Catalog) -> None:
        """Adds the fields to the catalog."""
        self._settings, self._burner, self._catalog = settings, burner, catalog
        self._known: WeakKeyDictionary[State, Floats] = WeakKeyDictionary()

        def production(row: int) -> Derivation:
            return lambda state: state.density * self._rates(state)[row]

        species = catalog.gas.layout.species
        productions = {f"rho_omegadot_{each.name}": production(row) for row, each in enumerate(species)}
        catalog.stored["rho_enuc"] = lambda state: state.density * state["enuc"]
        (catalog.stored if settings.store_omegadot else catalog.derived).update(productions)
        catalog.derived |= {
            "enuc": lambda state: burner.kinetics.energy_of(self._rates(state)),
            "t_sound_t_enuc": self._crossing_over_burning_time,
            "Shock": lambda state: 1.0 * burner.shocks.in_shock(state),
        }

    def _rates(self, state: State) -> Floats:
        """dX/dt, which is zero wherever the burner leaves a cell alone."""
        if state not in self._known:
            burning, fractions = self._burner.within_cutoffs(state), state._composition.mass_fractions
            if self._settings.disable_shock_burning and state._reach:  # beyond a face, no cell has neighbours
                burning &= ~self._burner.shocks.in_shock(state)
            self._known[state] = rates = np.zeros_like(fractions)
            if burning.any():
                gas = state.density[burning], state.temperature[burning], fractions[:, burning]
                rates[:, burning] = self._burner.boost * self._burner.kinetics.network.rate_rows(*gas)
        return self._known[state]

    def _relative_heating(self, state: State) -> Floats:
        return abs(state["enuc"]) / (state.internal_energy + self._catalog.gas.eos.energy_shift)

    def _crossing_over_burning_time(self, state: State) -> Floats:
        geometry = state._batch.geometry
        return geometry.dx[: geometry.dims].min() / state["soundspeed"] * self._relative_heating(state)

    def max_time_step(self, level: Level, time: float) -> float:
        """Collective. At their present rates, e and each abundant X may change by a set fraction of themselves."""
        limits, fastest = self._settings, 0.0
        with level.comm.timers("burning"), level.comm.together():
            for _, state in level_states(self._catalog, level, level.uncovered(), time):
                fractions = state._composition.mass_fractions
                abundant = np.where(fractions >= limits.dtnuc_X_threshold, fractions, np.inf)
                turnover = (abs(self._rates(state)) / abundant).max()
                fastest = max(fastest, self._relative_heating(state).max() / limits.dtnuc_e, turnover / limits.dtnuc_X)
        fastest = level.comm.maximum(fastest)[0]
        return 1 / fastest if fastest else math.inf
