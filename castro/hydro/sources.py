"""Every source term but the reactions, in the order of the paper's steps 2 and 3."""

from typing import Protocol

from .._kernels import forces
from ..amr.level import Level
from ..mesh.multifab import MultiFab
from ..parameters import groups
from .advection import Forcing
from .external import ExternalSources
from .settling import Settler

CONSERVATIVE = 4  # castro.grav_source_type


class Acceleration(Protocol):
    """A gravitational field with three components, ghost cells included."""

    axes: tuple[int, ...]  # those along which it can act

    def before_step(self, level: Level, time: float) -> MultiFab:
        """The field of the level's old state."""

    def after_step(self, level: Level, time: float) -> MultiFab:
        """The field of the level's new state."""


class Sources:
    def __init__(
        self, settings: groups.Sources, gravity: Acceleration | None, external: ExternalSources | None, settler: Settler
    ) -> None:
        self._settings, self._gravity, self._external, self._settler = settings, gravity, external, settler

    def evaluate(self, level: Level, time: float, dt: float) -> Forcing:
        """The sources of the old state."""
        with level.comm.timers("sources"):
            conservative = self._gravity and self._settings.grav_source_type == CONSERVATIVE
            return Forcing(
                self._gravity.before_step(level, time) if self._gravity else None,
                self._external.evaluate(level, time, dt) if self._external else None,
                level.field("mass flux", level.geometry.dims) if conservative else None,
            )

    def time_center(self, level: Level, old: Forcing, time: float, dt: float, *, rescue: bool) -> float:
        """Add the old sources, then correct them with those at `time`. Returns the mass that floors added."""
        settings, geometry, floor_mass = self._settings, level.geometry, 0.0
        tiles, threads = level.layout.tiles, level.comm.threads
        at_once = not (self._external or settings.do_sponge)  # nothing comes between gravity's two halves
        with level.comm.timers("sources"):
            if self._external:
                self._external.predict(level, dt)
            if geometry.coord_sys:
                forces.add_swirl_forces(
                    tiles, level.old.data, level.new.data, dt, threads, radial=geometry.radial, dr=geometry.dx[0]
                )
            if old.gravity and not at_once:
                self._pull(level, old, old.gravity, dt, predict=True, correct=False)
            if settings.do_sponge:
                lower, upper = settings.sponge_lower_density, settings.sponge_upper_density
                forces.apply_sponge(
                    tiles, level.new.data, dt, threads, lower=lower, upper=upper, timescale=settings.sponge_timescale
                )
            if self._external:
                floor_mass = self._settler.settle(level, level.new, level.old, rescue=rescue)
                level.fill_ghosts(level.new, time)
                self._external.correct(level, time, dt)
            if self._gravity:
                self._pull(level, old, self._gravity.after_step(level, time), dt, predict=at_once, correct=True)
        return floor_mass

    def _pull(self, level: Level, old: Forcing, gravity: MultiFab, dt: float, *, predict: bool, correct: bool) -> None:
        assert self._gravity and old.gravity
        for axis in self._gravity.axes:
            forces.add_gravity(
                level.layout.tiles,
                level.old.data,
                level.new.data,
                dt,
                level.comm.threads,
                kind=self._settings.grav_source_type,
                axis=axis,
                radial=level.geometry.radial,
                old_gravity=old.gravity.data,
                gravity=gravity.data,
                mass_flux=old.mass_flux.data if old.mass_flux else None,
                predict=predict,
                correct=correct,
            )
