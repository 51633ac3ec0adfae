"""The parts of the physics, joined as the settings ask, and as the hierarchy sees them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from .._kernels.select import vector_kernels
from ..amr.contents import Contents
from ..amr.level import Level
from ..amr.tagging import Criteria
from ..arrays import Bools, Floats
from ..errors import InputError
from ..gravity.choice import make_gravity
from ..gravity.field import GRAVITY
from ..hydro.advection import Advection
from ..hydro.boundaries import Boundaries, Override
from ..hydro.burning import Burner
from ..hydro.derived import derived_fields
from ..hydro.external import ExternalSources
from ..hydro.kinetics import Kinetics
from ..hydro.layout import DENSITY, ENERGY, INTERNAL, MOMENTUM, PASSIVE
from ..hydro.ledger import BURNING, FLOORS, GRAVITY_WORK, SPONGE, UNITS, Ledger
from ..hydro.open_boundaries import OpenBoundaries
from ..hydro.overdrafts import Overdrafts
from ..hydro.ranges import PassiveRanges
from ..hydro.scheme import kernel_scheme
from ..hydro.settling import Settler, StepFailure
from ..hydro.shocks import ShockDetector
from ..hydro.sources import Sources
from ..hydro.state import Catalog
from ..hydro.stiffness import Stiffness
from ..hydro.totals import hydro_integrals, integrate
from ..mesh.batch import Batch
from ..mesh.communicator import Communicator
from ..parameters import groups
from .burning_fields import BurningFields
from .gravity_fields import add_gravity_fields
from .hooks import Hooks, level_states
from .setup import Setup
from .step_limits import Stated, StepLimits
from .stepping import LevelStepper
from .watch import floored_data_notice

TAGGED_AT_ONCE = 2**15  # cells; criteria make few temporaries, and a batch has a border to evaluate
ROUND_OFF = 1e-9  # of a cell that was given exactly on a floor
FLOOR_SOUND_SPEEDS = 10  # see bound_pressure_floor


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
            len(layout.names),
            layout.conserved,
            MOMENTUM,
            PASSIVE,
            layout.first_species,
            self.boundaries.plan,
            kernels,
            is_gas=True,
            angular=range(ENERGY - geometry.coord_sys, ENERGY),
        )

        # Tags and a problem's methods might read the gravitational fields, which are otherwise kept only for output.
        stepping_hooks = any(map(hooks.defines, ("tag", "source", "modify_state", "max_time_step")))
        self.notices: list[str] = []
        faces = self.boundaries
        self.gravity = make_gravity(settings, geometry, faces.codes, faces.extend, report, exposed=stepping_hooks)
        self._binding_at_start: float | None = None
        if self.gravity:
            self.integrals += add_gravity_fields(self.catalog, self.gravity)
            self.gravity.notices = self.notices
        network = setup.network if settings.sources.do_react is not False else None
        in_use = {FLOORS: True, BURNING: network, SPONGE: settings.sources.do_sponge, GRAVITY_WORK: self.gravity}
        self._ledger = ledger = Ledger(account for account, used in in_use.items() if used)
        self._scheme = scheme = kernel_scheme(settings.hydro, gas)
        self._settler = Settler(gas, scheme, ledger, kernels)
        self._ranges = PassiveRanges(int(scheme["n_transported"]), kernels)
        self._overdrafts = Overdrafts(gas, self._ranges)
        external = self._make_external_sources()
        self._sources = Sources(settings, self.gravity, external, self._settler, ledger, gas.eos.energy_shift, kernels)
        self._burner = None
        stated: dict[str, Stated] = {}
        if hooks.defines("max_time_step"):
            stated["the problem's max_time_step"] = hooks.max_time_step
        if network:
            kinetics, reactions = Kinetics(network, gas.eos, settings.integrator), settings.reactions
            shocks = ShockDetector(reactions.shock_detection_threshold, scheme, kernels)
            self._burner = Burner(reactions, kinetics, self.catalog, self._settler, ledger, shocks)
            fields = BurningFields(reactions, self._burner, self.catalog)
            if min(reactions.dtnuc_e, reactions.dtnuc_X) < groups.NO_LIMIT:
                stated["castro.dtnuc_e or dtnuc_X"] = fields.max_time_step
        foreign_gas = hooks.defines("boundary_state") or settings.boundaries.fill_ambient_bc
        self.limits = StepLimits(stated, external, self.boundaries if foreign_gas else None, self._settler)
        self.catalog.derived |= hooks.derived_fields()
        self._criteria = Criteria(
            settings.indicators, settings.mesh.refinement_indicators, self.catalog.names, geometry.dims
        )

        self.notices += [
            f"amr.refinement_indicators names {name}, which has no keys." for name in self._criteria.undefined
        ]
        if settings.sources.do_react and not setup.network:
            self.notices.append("castro.do_react = 1, but network.name is none, so nothing burns.")
        self._fields_are_read = stepping_hooks or bool(self._criteria.fields & {*self.catalog.stored, "maggrav"})
        self._floored_initial_data = False
        self.initial_data: Callable[[Level], None] = hooks.initialize
        self.stepper = LevelStepper(
            settings,
            report,
            burner=self._burner,
            hydro=Advection(
                settings.hydro, scheme, self.boundaries, self._settler, self._ranges, kernels, comm.threads
            ),
            sources=self._sources,
            gravity=self.gravity,
            settler=self._settler,
            hooks=hooks,
            limits=self.limits,
            ledger=ledger,
        )

    def _make_external_sources(self) -> ExternalSources | None:
        wanted, defined = self._settings.sources.add_ext_src, self.hooks.defines("source")
        if wanted and not defined:
            raise InputError("castro.add_ext_src = 1, but the problem has no source method.", "castro.add_ext_src")
        if wanted is False or not defined:
            return None
        return ExternalSources(
            self.hooks.source,
            self.catalog,
            Stiffness(self.catalog.gas, self._scheme),
            self.boundaries,
            self._settings.hydro.split,
        )

    def stored_components(self) -> int:
        """How many numbers a level keeps for each cell."""
        contents, settings = self.contents, self._settings
        states = 2 + settings.hydro.split + self.hooks.defines("modify_state") + bool(self._burner)
        gravity = self.gravity.stored_components + len(self.gravity.axes) if self.gravity else 0
        return states * contents.components + gravity + (2 * contents.conserved + 1) * self.hooks.defines("source")

    def saved_state(self) -> dict[str, Any]:
        """What a checkpoint must hold besides the fields."""
        return {
            "tallies": self._ledger.totals,
            "passive_ranges": self._ranges.saved(),
            "thinnest_at_small_pres": self._scheme["thinnest_at_small_pres"],
            "gravitational_energy_at_start": self._binding_at_start,
        }

    def restore_state(self, saved: Mapping[str, Any]) -> None:
        """Older checkpoints have only the tallies."""
        self._ledger.totals |= saved["tallies"]
        self._ranges.restore(saved.get("passive_ranges"))
        self._scheme["thinnest_at_small_pres"] = saved.get("thinnest_at_small_pres", 0.0)
        self._binding_at_start = saved.get("gravitational_energy_at_start")

    @property
    def units(self) -> dict[str, str]:
        """Of each of the totals."""
        units = {item.name: item.unit for item in self.integrals} | {name: UNITS[name] for name in self._ledger.totals}
        return units | ({"gravity_imbalance": "erg"} if self.gravity else {})

    def totals(self, levels: Sequence[Level]) -> dict[str, float]:
        self.publish(levels)
        totals = integrate(self.integrals, levels, self.catalog) | self._ledger.totals
        if self.gravity:  # its work on the gas should equal the fall of the gravitational energy
            balance = totals["gravity_work"] + totals["gravitational_energy"]
            if self._binding_at_start is None:
                self._binding_at_start = balance
            totals["gravity_imbalance"] = balance - self._binding_at_start
        return totals

    def start_gravity_budget(self, levels: Sequence[Level]) -> None:
        if self.gravity and self._binding_at_start is None:
            self.totals(levels)

    def bound_pressure_floor(self, fastest: float) -> None:
        """Gas on the pressure floor may thin until its sound is some times as fast as this, and then gains mass."""
        small_pres = self._settings.hydro.small_pres
        if small_pres > 0 and not self._scheme["thinnest_at_small_pres"]:
            self._scheme["thinnest_at_small_pres"] = small_pres / (FLOOR_SOUND_SPEEDS * fastest) ** 2

    def initialize(self, level: Level) -> None:
        self.initial_data(level)
        self._settler.settle(level, level.new, level.new, rescue=False)
        if self._ledger.is_open(level, FLOORS):
            added = abs(self._ledger.rows(level, FLOORS)) > ROUND_OFF * abs(level.new.data[[DENSITY, INTERNAL]])
            self._floored_initial_data |= bool(level.comm.maximum(added.any())[0])

    def close_initial_accounts(self, levels: Sequence[Level]) -> None:
        """Floors that shaped the initial data are part of it."""
        for level in levels:
            self._ledger.commit(level)
        if self._floored_initial_data:
            self.notices.append(floored_data_notice(self._ledger.totals))
        self._ledger.totals |= dict.fromkeys(self._ledger.totals, 0.0)
        self.start_gravity_budget(levels)

    def greatest_gravity(self, level: Level) -> float:
        """Of any one component. It must have been published."""
        if not self.gravity:
            return 0.0
        field, largest = level.fields[GRAVITY], self.contents.kernels.largest
        return level.comm.maximum(
            max(largest(field.layout.tiles, row[None], level.comm.threads) for row in field.data)
        )[0]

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
        self._overdrafts.before_reflux(level)
        self._sources.before_reflux(level, excess)

    def repay_overdrafts(self, levels: Sequence[Level]) -> bool:
        changed = self._overdrafts.repay(levels)
        if changed and self.gravity:
            self.gravity.density_changed(levels[-1])
        return changed

    def after_reflux(self, levels: Sequence[Level]) -> bool:
        return self._sources.after_reflux(levels)

    def settle(self, level: Level, *, stepped: bool) -> None:
        if self._ledger.is_open(level, FLOORS):  # with entries for the initial data, which averaging has replaced
            self._ledger.commit(level)
        try:
            self._settler.settle(level, level.new, level.old if stepped else level.new, rescue=True)
        except StepFailure as failure:
            where = f"level {level.index}, {failure}, after an exchange between levels"
            raise StepFailure(where, failure.advice) from None
        self._settler.restore_covered_cells(level)
        self._ledger.commit(level)

    def measure_signals(self, level: Level) -> None:
        level.signal_rate = level.comm.maximum(
            self._settler.local_signal_rate(level, level.new, level.uncovered_tiles)
        )[0]

    def tag(self, level: Level) -> Iterator[tuple[Batch, Bools]]:
        for batch, state in level_states(self.catalog, level, level.layout.valid, level.time, TAGGED_AT_ONCE):
            own = self.hooks.tag(batch, state, level.time) if self.hooks.defines("tag") else None
            yield batch, self._criteria.tags(level.index, level.time, batch, state, own)

    def advance(self, level: Level, dt: float, end_time: float) -> None:
        self.stepper.advance(level, dt, end_time)
