"""Nuclear burning as a package."""

import numpy as np

from ..amr.level import Level
from ..errors import InputError
from ..mesh.multifab import MultiFab
from ..package import UNINVOLVED, Configuration, Context, Package, Step, StepLimit
from ..package.step import check_courant_number
from ..parameters.groups import NO_LIMIT
from . import parameters
from .burner import RELEASED, Burner
from .choice import adopt_species, choose_network
from .fields import BurningFields
from .kinetics import Kinetics


class Reactions(Package):
    PARAMETERS = (parameters.NetworkChoice, parameters.Burning, parameters.Boost, parameters.Tolerances)
    INCIDENTAL_KEYS = ("castro.store_omegadot",)
    upstream_keys = (parameters.UPSTREAM_KEYS,)
    traits = UNINVOLVED
    accounts = (RELEASED,)
    stored_components = 2

    def __init__(self, configuration: Configuration) -> None:
        self._burning = configuration.read(parameters.Burning)
        self._tolerances = configuration.read(parameters.Tolerances)
        self._boost = boost if (boost := configuration.read(parameters.Boost).react_boost) > 0 else 1.0
        self._network = choose_network(configuration.inputs, configuration.folder)
        self.is_on = self._network is not None and self._burning.do_react is not False
        if self._network:  # the gas has its species even if nothing burns
            adopt_species(self._network, configuration)
        elif self._burning.do_react:
            configuration.notices.append("castro.do_react = 1, but network.name is none, so nothing burns.")

    def check(self) -> None:
        for low, high in (("react_T_min", "react_T_max"), ("react_rho_min", "react_rho_max")):
            if getattr(self._burning, low) > getattr(self._burning, high):
                raise InputError(f"castro.{low} exceeds castro.{high}, so nothing could burn.", f"castro.{low}")

    def connect(self, context: Context) -> None:
        assert self._network
        kinetics = Kinetics(self._network, context.gas.eos, self._tolerances)
        self._burner = Burner(self._burning, kinetics, self._boost, context)
        self._fields = BurningFields(self._burning, self._burner, context.catalog)
        self._is_advected = context.traits.advects

    def offers(self, method: str) -> bool:
        if method == "step_limit":
            return min(self._burning.dtnuc_e, self._burning.dtnuc_X) < NO_LIMIT
        return super().offers(method)

    def step_limit(self, level: Level, time: float) -> StepLimit:
        return StepLimit(self._fields.max_time_step(level, time), "castro.dtnuc_e or dtnuc_X")

    def begin_level_step(self, level: Level) -> None:
        level.extra_work = np.zeros(len(level.layout.boxes))

    def split_before(self, step: Step, state: MultiFab) -> None:
        with step.level.comm.timers("burning"):
            self._burner.burn_old_state(step.level, state, step.start, step.dt / 2)
        if self._is_advected:  # the heat may have sped up the sound
            check_courant_number(step.level.signal_rate, step.dt, "Set castro.dtnuc_e = 0.5, to resolve the burning.")

    def split_after(self, step: Step) -> None:
        with step.level.comm.timers("burning"):
            self._burner.burn_new_state(step.level, step.end, step.dt / 2)
