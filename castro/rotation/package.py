"""The rotating frame as a package."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from ..amr.level import Level
from ..arrays import Floats
from ..errors import InputError
from ..package import UNINVOLVED, Configuration, Context, Integral, Package, Predicted, Step, StepLimit
from ..parameters.settings import SYMMETRY
from ..problem import names_used_by
from .frame import Axis, Frame, check_axis
from .parameters import PERIOD, UPSTREAM_KEYS, Equilibrium, Turning
from .sources import WORK, RotationSources, add_acceleration

LARGEST_TURN = 0.2  # radians in a step; an inertial oscillation is then 1.3% slow
CENTRIFUGAL = "centrifugal acceleration"
NO_PERIOD = f"castro.do_rotation = 1 needs a positive {PERIOD}."


def is_rotating(turning: Turning, equilibrium: Equilibrium) -> bool:
    has_period = turning.rotational_period > 0 or equilibrium.do_scf_initial_model
    return has_period if turning.do_rotation is None else turning.do_rotation


class Rotation(Package):
    """It acts before the hydrodynamics, whose force of the swirl must see what the Coriolis force has made of that."""

    PARAMETERS = (Turning,)
    traits = replace(UNINVOLVED, predicted_state=Predicted.RAW)
    upstream_keys = (UPSTREAM_KEYS,)
    accounts = (WORK,)
    other_columns = {"jacobi_energy": "erg", "angular_velocity": "1/s"}  # noqa: RUF012

    def __init__(self, configuration: Configuration) -> None:
        self._configuration, self._turning = configuration, configuration.read(Turning)
        self._equilibrium = configuration.read(Equilibrium)
        self.is_on = is_rotating(self._turning, self._equilibrium)

    def check(self) -> None:
        if not self.is_on:
            return
        configuration, period = self._configuration, self._turning.rotational_period
        may_be_chosen = self._equilibrium.do_scf_initial_model or "choose" in names_used_by(configuration.problem)
        if period <= 0 and not may_be_chosen:
            raise InputError(NO_PERIOD, "castro.do_rotation")
        if 0 < period < 1e-100:
            raise InputError(f"{PERIOD} = {period:g} is too short to compute with.", PERIOD)
        if configuration.settings.mesh.n_cell and configuration.settings.dims == 1:
            key = "castro.do_rotation" if self._turning.do_rotation or period <= 0 else PERIOD
            raise InputError("a rotating frame needs two or three dimensions. Set castro.do_rotation = 0.", key)
        check_axis(self._turning.rot_axis, configuration.geometry)

    def connect(self, context: Context) -> None:
        self._context = context
        self._axis = Axis.of(self._turning.rot_axis, context.geometry, context.settings.center.center)
        self._levels: Sequence[Level] = ()
        self.stored_components = 4 + context.geometry.dims
        context.run._undecided.add(PERIOD)
        context.catalog.derived |= {
            "phiRot": lambda state: self._frame.potential(state),
            "inertial_angular_momentum": lambda state: self._frame.angular_momentum(state),
        }
        self.integrals = [
            Integral("centrifugal_energy", "erg", lambda state: state.density * state["phiRot"]),
            Integral("angular_momentum", "g*cm**2/s", lambda state: state["inertial_angular_momentum"]),
        ]
        planes = {face.axis for face, code in context.boundaries.codes.items() if code == SYMMETRY}
        if self._turning.rotation_include_coriolis and not context.geometry.coord_sys and planes - {self._axis.along}:
            context.notices.append(
                "a rotating flow has no mirror image in a plane along the axis, so a symmetry face there acts as a "
                "wall. Only the equator can stand for the gas beyond it."
            )

    @cached_property
    def _frame(self) -> Frame:
        """This waits for the first cells, since a model may set the period."""
        run, turning = self._context.run, self._turning
        run._undecided.discard(PERIOD)
        if run.setting(PERIOD) <= 0:
            raise InputError(NO_PERIOD, "castro.do_rotation")
        omega = 2 * math.pi / run.setting(PERIOD)
        centrifugal, coriolis = turning.rotation_include_centrifugal, turning.rotation_include_coriolis
        return Frame(self._axis, omega, omega**2 * centrifugal, 2 * omega * coriolis)

    def start(self, levels: Sequence[Level]) -> None:
        is_held = self._context.traits.holds_background  # then the background's pressure bears the centrifugal force
        frame = replace(self._frame, centrifugal=0.0) if is_held else self._frame
        self._sources = RotationSources(frame, self._turning, self._context)

    def step_limit(self, level: Level, time: float) -> StepLimit:
        omega = self._frame.omega
        return StepLimit(LARGEST_TURN / omega if omega else math.inf, "the frame's rotation", is_unasked=True)

    def first_acceleration(self, level: Level) -> float:
        """Of any one component."""
        geometry, through = level.geometry, self._axis.through
        axes = [axis for axis in self._axis.plane if axis < geometry.dims]
        farthest = max(abs(corner[axis] - through[axis]) for axis in axes for corner in (geometry.lo, geometry.hi))
        return self._frame.centrifugal * farthest

    def prepare_old(self, step: Step) -> None:
        level, context = step.level, self._context
        if not context.traits.holds_background:
            return
        if CENTRIFUGAL not in level.fields:
            field = level.field(CENTRIFUGAL, 3, context.traits.acceleration_ghosts)
            add_acceleration(replace(self._frame, coriolis=0.0), level, field, context)
        step.held_accelerations.append(level.fields[CENTRIFUGAL])

    def sources(self, step: Step) -> None:
        self._sources.show_to_fluxes(step)

    def predict(self, step: Step) -> None:
        self._sources.predict(step)

    def correct(self, step: Step) -> None:
        self._sources.correct(step)

    def regridded(self, levels: Sequence[Level], base: int) -> None:
        self._levels = levels

    def before_reflux(self, level: Level, flux_mismatch: Floats) -> None:
        self._sources.act_on_refluxed_mass(level, self._levels[level.index + 1], flux_mismatch)

    def other_totals(self, levels: Sequence[Level], totals: Mapping[str, float]) -> Mapping[str, float]:
        """Jacobi's integral is the energy that the frame conserves."""
        energy = totals.get("total_energy", totals["gas_energy"])
        return {"jacobi_energy": energy + totals["centrifugal_energy"], "angular_velocity": self._frame.omega}
