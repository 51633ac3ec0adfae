"""The parts of the physics, joined as the settings ask, and as the hierarchy sees them."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from .._kernels.select import vector_kernels
from ..amr.contents import GHOSTS, Contents
from ..amr.level import Level
from ..amr.tagging import Criteria
from ..arrays import Bools, Floats
from ..errors import InputError
from ..gravity.choice import make_gravity
from ..hydro.advection import Advection
from ..hydro.boundaries import Boundaries, Override
from ..hydro.burning import Burner
from ..hydro.derived import derived_fields
from ..hydro.external import ExternalSources
from ..hydro.kinetics import Kinetics
from ..hydro.layout import MOMENTUM, PASSIVE
from ..hydro.open_boundaries import OpenBoundaries
from ..hydro.scheme import kernel_scheme
from ..hydro.settling import Settler, StepFailure
from ..hydro.sources import Sources
from ..hydro.state import Catalog
from ..hydro.totals import hydro_integrals
from ..mesh.batch import Batch
from ..mesh.communicator import Communicator
from .burning_fields import BurningFields
from .gravity_fields import add_gravity_fields
from .hooks import Hooks, level_states
from .setup import Setup
from .stepping import LevelStepper

TAGGED_AT_ONCE = 2**15  # cells; criteria make few temporaries, and a batch has a border to evaluate


class Physics:
    def __init__(self, setup: Setup, comm: Communicator, report: Callable[[str], None]) -> None:
        settings, geometry, gas = setup.settings, setup.geometry, setup.gas
        self._settings = settings
        self.catalog = Catalog(gas, settings.center.center, derived_fields(gas, geometry.dims))
        self.integrals = hydro_integrals(gas)
        self.hooks = hooks = Hooks(setup.problem, setup.problem_file, self.catalog)
        uniform = settings.gravity.const_grav * (settings.sources.do_grav is not False)
        open_faces = OpenBoundaries(settings.boundaries, gas, uniform, hooks.initial_state)
        overrides: list[Override] = [open_faces.fill] if open_faces.wanted else []
        overrides += [hooks.boundary_state] * hooks.defines("boundary_state")
        self.boundaries = Boundaries(settings.boundaries, geometry, overrides)
        layout, kernels = gas.layout, vector_kernels(settings.run.instruction_set)
        self.contents = Contents(
            len(layout.names), layout.conserved, MOMENTUM, PASSIVE, layout.first_species, self.boundaries.plan, kernels
        )

        scheme = kernel_scheme(settings.hydro, gas)
        self._settler = Settler(gas, scheme, kernels)
        self.gravity = make_gravity(settings, geometry, self.boundaries.codes, self.boundaries.extend, report)
        if self.gravity:
            self.integrals += add_gravity_fields(self.catalog, self.gravity)
        self._sources = Sources(settings.sources, self.gravity, self._make_external_sources(), self._settler, kernels)
        self._burner = self._burning_fields = None
        if setup.network and settings.sources.do_react is not False:
            kinetics = Kinetics(setup.network, gas.eos, settings.integrator)
            self._burner = Burner(settings.reactions, kinetics, self.catalog, self._settler)
            self._burning_fields = BurningFields(settings.reactions, self._burner, self.catalog)
        self.catalog.derived |= hooks.derived_fields()
        self._criteria = Criteria(
            settings.indicators, settings.mesh.refinement_indicators, self.catalog.names, geometry.dims
        )

        self.notices = [
            f"amr.refinement_indicators names {name}, which has no keys." for name in self._criteria.undefined
        ]
        if settings.sources.do_react and not setup.network:
            self.notices.append("castro.do_react = 1, but network.name is none, so nothing burns.")
        # Tags and a problem's methods might read the gravitational fields, which are otherwise kept only for output.
        stepping_hooks = any(map(hooks.defines, ("tag", "source", "modify_state", "max_time_step")))
        self._fields_are_read = stepping_hooks or bool(self._criteria.fields & {*self.catalog.stored, "maggrav"})
        self.initial_data: Callable[[Level], None] = hooks.initialize
        self.stepper = LevelStepper(
            settings,
            report,
            burner=self._burner,
            hydro=Advection(settings.hydro, scheme, self.boundaries, self._settler, kernels, comm.threads),
            sources=self._sources,
            gravity=self.gravity,
            settler=self._settler,
            hooks=hooks,
        )

    def _make_external_sources(self) -> ExternalSources | None:
        wanted, defined = self._settings.sources.add_ext_src, self.hooks.defines("source")
        if wanted and not defined:
            raise InputError("castro.add_ext_src = 1, but the problem has no source method.", "castro.add_ext_src")
        if wanted is False or not defined:
            return None
        return ExternalSources(self.hooks.rates, self.catalog.gas, self.boundaries, self._settings.hydro.split)

    def stored_components(self) -> int:
        """How many numbers a level keeps for each cell."""
        contents, settings = self.contents, self._settings
        states = 2 + settings.hydro.split + self.hooks.defines("modify_state") + bool(self._burner)
        gravity = self.gravity.stored_components + len(self.gravity.axes) if self.gravity else 0
        return states * contents.components + gravity + (2 * contents.conserved + 1) * self.hooks.defines("source")

    def saved_state(self) -> dict[str, Any]:
        """What a checkpoint must hold besides the fields."""
        return {"tallies": self.stepper.tallies}

    def restore_state(self, saved: Mapping[str, Any]) -> None:
        self.stepper.tallies |= saved["tallies"]

    def initialize(self, level: Level) -> None:
        self.initial_data(level)
        self._settler.settle(level, level.new, level.new, rescue=False)

    def publish(self, levels: Sequence[Level]) -> None:
        """Bring the fields that are kept beside the state up to date."""
        if self.gravity:
            self.gravity.publish(levels)

    def show_hooks(self, levels: Sequence[Level]) -> None:
        if self._fields_are_read:
            self.publish(levels)

    def regridded(self, levels: Sequence[Level], base: int) -> None:
        if self.gravity:
            self.gravity.regridded(levels, base)
        self.show_hooks(levels[base:])

    def before_reflux(self, level: Level, excess: Floats) -> None:
        self._sources.before_reflux(level, excess)

    def after_reflux(self, levels: Sequence[Level]) -> bool:
        return self._sources.after_reflux(levels)

    def settle(self, level: Level, *, stepped: bool) -> None:
        try:
            self.stepper.tallies["floor_mass"] += self._settler.settle(
                level, level.new, level.old if stepped else level.new, rescue=True
            )
        except StepFailure as failure:
            raise StepFailure(f"level {level.index}, {failure}, after an exchange between levels") from None

    def tag(self, level: Level) -> Iterator[tuple[Batch, Bools]]:
        for batch, state in level_states(self.catalog, level, GHOSTS, TAGGED_AT_ONCE):
            own = self.hooks.tag(batch, state, level.time) if self.hooks.defines("tag") else None
            yield batch, self._criteria.tags(level.index, level.time, batch, state, own)

    def max_time_step(self, level: Level) -> float:
        """Any limit besides the Courant condition."""
        limit = self._burning_fields.max_time_step(level) if self._burning_fields else math.inf
        return min(limit, self.hooks.max_time_step(level)) if self.hooks.defines("max_time_step") else limit

    def advance(self, level: Level, dt: float, end_time: float) -> None:
        self.stepper.advance(level, dt, end_time)
