"""The equations, as the hierarchy sees them: one level's step, its retries, and its tags."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext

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
from ..mesh.multifab import MultiFab
from .burning_fields import BurningFields
from .gravity_fields import add_gravity_fields
from .hooks import Hooks, level_states
from .setup import Setup

RETRIES = 4  # each halves the step
TALLY_UNITS = {"floor_mass": "g", "released_energy": "erg"}


class Physics:
    def __init__(self, setup: Setup, comm: Communicator, report: Callable[[str], None]) -> None:
        settings, geometry, gas = setup.settings, setup.geometry, setup.gas
        self._settings, self._report = settings, report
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
        self._hydro = Advection(settings.hydro, scheme, self.boundaries, self._settler, kernels, comm.threads)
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
        # Tags and a problem's methods might read the gravitational fields, which are otherwise kept only for output.
        stepping_hooks = any(map(hooks.defines, ("tag", "source", "modify_state", "max_time_step")))
        self._fields_are_read = stepping_hooks or bool(self._criteria.fields & {*self.catalog.stored, "maggrav"})
        self.initial_data: Callable[[Level], None] = hooks.initialize
        # Sums over the whole run, for the totals.
        self.tallies = {"floor_mass": 0.0} | ({"released_energy": 0.0} if self._burner else {})
        self.retries = 0
        self.sweeps = [0] * (settings.mesh.max_level + 1)  # the split scheme reverses its order on odd counts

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
            self.tallies["floor_mass"] += self._settler.settle(
                level, level.new, level.old if stepped else level.new, rescue=True
            )
        except StepFailure as failure:
            raise StepFailure(f"level {level.index}, {failure}, after an exchange between levels") from None

    def tag(self, level: Level) -> Iterator[tuple[Batch, Bools]]:
        for batch, state in level_states(self.catalog, level, GHOSTS):
            own = self.hooks.tag(batch, state, level.time) if self.hooks.defines("tag") else None
            yield batch, self._criteria.tags(level.index, level.time, batch, state, own)

    def max_time_step(self, level: Level) -> float:
        """Any limit besides the Courant condition."""
        limit = self._burning_fields.max_time_step(level) if self._burning_fields else math.inf
        return min(limit, self.hooks.max_time_step(level)) if self.hooks.defines("max_time_step") else limit

    def advance(self, level: Level, dt: float, end_time: float) -> None:
        """Advance a level, in smaller and smaller substeps until they succeed."""
        start, rate = level.new if self._burner else level.with_ghosts(), level.signal_rate
        level.old, level.new, level.ghosts_are_current = start, level.old, False
        if self.gravity:
            self.gravity.begin(level)
        for retry in range(RETRIES + 1):
            try:
                self._check_courant_number(rate, dt / 2**retry)
                # As a last resort, a density floor that the user has set also catches negative densities.
                rescue = retry == RETRIES and self._settings.hydro.small_dens > 0
                fluxes, floor_mass = self._advance_in_substeps(level, 2**retry, dt, end_time, rescue)
                break
            except StepFailure as failure:
                if retry == RETRIES:
                    level.old, level.new = level.new, start
                    level.signal_rate = rate
                    raise StepFailure(
                        f"level {level.index}, {failure} after {RETRIES} retries", failure.advice
                    ) from None
                self.retries += 1
                if self._settings.run.v:
                    self._report(f"level {level.index}, {failure}; retrying in {2 ** (retry + 1)} substeps")
        level.register_fluxes(fluxes)
        level.old_time, level.time = level.time, end_time
        self.tallies["floor_mass"] += floor_mass
        if self._burner:
            self.tallies["released_energy"] += self._burner.released_energy(level)

    def _check_courant_number(self, signal_rate: float, dt: float) -> None:
        if signal_rate * dt > 1 + 1e-6 and self._settings.hydro.do_hydro:
            raise StepFailure(f"dt = {dt:.4g} has a Courant number of {signal_rate * dt:.3g}")

    def _advance_in_substeps(
        self, level: Level, count: int, dt: float, end_time: float, rescue: bool
    ) -> tuple[Floats, float]:
        """Returns the fluxes and the floors' mass. The old state is left as it was, even after a failure."""
        start, fluxes, floor_mass = level.old, level.probes.recorded, 0.0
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
                floor_mass += self._step(level, times[n], times[n + 1], dt / count, reverse, rescue)
                if count > 1:
                    fluxes = fluxes + level.probes.recorded if n else fluxes.copy()
        finally:
            level.old = start
        self.sweeps[level.index] += count
        return fluxes, floor_mass

    def _step(self, level: Level, start: float, end: float, dt: float, reverse: bool, rescue: bool) -> float:
        """Advance one level as if it were the only one (Almgren et al. 2010, section 5.1)."""
        burner = self._burner
        with burner.old_state_burnt(level, start, dt / 2) if burner else nullcontext():
            if burner:  # the heat may have sped up the sound
                self._check_courant_number(level.signal_rate, dt)
            old_sources = self._sources.evaluate(level, start, dt)
            floor_mass = self._hydro.advect(level, old_sources, dt, reverse=reverse, rescue=rescue)
            floor_mass += self._sources.time_center(level, old_sources, end, dt, rescue=rescue)
            floor_mass += self._settler.settle(level, level.new, level.old, rescue=rescue)
        if burner:
            burner.burn_new_state(level, end, dt / 2)
        if self.hooks.defines("modify_state"):
            self.hooks.modify_state(level, end, dt)
            floor_mass += self._settler.settle(level, level.new, level.old, rescue=rescue)
        if self.gravity and (floor_mass or self.hooks.defines("modify_state")):
            self.gravity.density_changed(level)
        return floor_mass
