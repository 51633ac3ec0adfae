"""Every source term but the reactions, in the order of the paper's steps 2 and 3."""

from collections.abc import Sequence

import numpy as np

from .._kernels.select import Kernels
from ..amr.level import Level
from ..arrays import Floats
from ..gravity.field import GRAVITY, Gravity
from ..mesh import boxes as box
from ..mesh.batch import Batch
from ..mesh.multifab import MultiFab
from ..parameters.settings import Settings
from .advection import Forcing
from .external import ExternalSources
from .layout import DENSITY, ENERGY
from .ledger import GRAVITY_WORK, SPONGE, Ledger
from .settling import Settler

TIME_CENTERED, CONSERVATIVE, BLENDED = 2, 4, 5  # castro.grav_source_type


class Sources:
    def __init__(
        self,
        settings: Settings,
        gravity: Gravity | None,
        external: ExternalSources | None,
        settler: Settler,
        ledger: Ledger,
        energy_shift: float,
        kernels: Kernels,
    ) -> None:
        self._settings, self._gravity, self._external, self._settler = settings.sources, gravity, external, settler
        self._ledger, self._energy_shift, self._kernels = ledger, energy_shift, kernels
        self._kind = settings.sources.grav_source_type
        if self._kind >= CONSERVATIVE and not settings.hydro.do_hydro:  # there are no mass fluxes to do the work
            self._kind = TIME_CENTERED

    def evaluate(self, level: Level, time: float, dt: float) -> Forcing:
        """The sources of the old state."""
        with level.comm.timers("sources"):
            gravity = mass_flux = None
            if self._gravity:
                gravity = self._gravity.before_step(level, time)
            if self._gravity and self._kind >= CONSERVATIVE:
                mass_flux = level.field("mass flux", level.geometry.dims, self._gravity.margin)
            return Forcing(gravity, self._external.evaluate(level, time, dt) if self._external else None, mass_flux)

    def time_center(self, level: Level, old: Forcing, time: float, dt: float, *, rescue: bool) -> None:
        """Add the old sources, then correct them with those at `time`."""
        settings, geometry = self._settings, level.geometry
        tiles, threads = level.layout.tiles, level.comm.threads
        settle_first = self._gravity is not None and self._gravity.needs_settled_density
        at_once = not (self._external or settings.do_sponge or settle_first)  # nothing comes between gravity's halves
        with level.comm.timers("sources"):
            if self._external:
                self._external.predict(level, dt)
            if geometry.coord_sys:
                self._kernels.add_swirl_forces(
                    tiles, level.old.data, level.new.data, dt, threads, radial=geometry.radial, dr=geometry.dx[0]
                )
            if old.gravity and not at_once:
                self._pull(level, old, old.gravity, dt, predict=True, correct=False)
            if settings.do_sponge:
                lower, upper = settings.sponge_lower_density, settings.sponge_upper_density
                self._kernels.apply_sponge(
                    tiles,
                    level.new.data,
                    dt,
                    threads,
                    lower=lower,
                    upper=upper,
                    timescale=settings.sponge_timescale,
                    work=self._ledger.open(level, SPONGE),
                )
            if self._external:
                self._settler.settle(level, level.new, level.old, rescue=rescue, swept_axes=range(geometry.dims))
            elif settle_first:
                self._settler.settle(level, level.new, level.old, rescue=rescue, density_only=True)
            gravity = self._gravity.after_step(level, time) if self._gravity else None
            if self._external:  # which may read the new gravity
                level.fill_ghosts(level.new, time)
                self._external.correct(level, time, dt)
            if gravity:
                self._pull(level, old, gravity, dt, predict=at_once, correct=True)

    def _pull(self, level: Level, old: Forcing, gravity: MultiFab, dt: float, *, predict: bool, correct: bool) -> None:
        assert self._gravity and old.gravity
        self._kernels.add_gravity(
            level.layout.tiles,
            level.old.data,
            level.new.data,
            dt,
            level.comm.threads,
            kind=self._kind,
            axes=self._gravity.axes,
            radial=level.geometry.radial,
            force_storage=gravity.layout.storage,
            old_gravity=old.gravity.data,
            gravity=gravity.data,
            mass_flux=(old.mass_flux or gravity).data,  # read only by the kinds that record it
            predict=predict,
            correct=correct,
            energy_shift=self._energy_shift,
            work=self._ledger.open(level, GRAVITY_WORK),
        )

    def before_reflux(self, level: Level, excess: Floats) -> None:
        """Keep the density that gravity last acted on, and account for the work done on the refluxed mass."""
        if self._gravity is None or level.inner is None:
            return
        if self._gravity.needs_settled_density:
            level.field("density before refluxing", 1).data[:] = level.new.data[DENSITY]
        if self._kind == CONSERVATIVE:
            faces, cells = level.inner.coarse_faces, Batch(level.geometry, level.inner.coarse_cells)
            axis, side = np.repeat(faces.directions, box.volumes(faces.cells), axis=0).T
            pull = cells.gather_field(level.fields[GRAVITY], slice(None))[axis, np.arange(cells.count)]
            work = (0.5 - side) * level.geometry.dx[axis] * pull * excess[DENSITY]
            level.inner.reflux(work[None], level.new.data[ENERGY : ENERGY + 1])
            level.inner.reflux(work[None], self._ledger.open(level, GRAVITY_WORK))

    def after_reflux(self, levels: Sequence[Level]) -> bool:
        """The sync sources of the paper's section 6.2.3. Returns whether there were any."""
        former = self._gravity.synchronize(levels) if self._gravity else None
        for level, gravity_before in zip(levels, former or ()):
            density = level.fields["density before refluxing"] if level is levels[0] else level.new
            self._kernels.add_sync_sources(
                level.layout.tiles,
                level.new.data,
                level.time - level.old_time,
                level.comm.threads,
                density_before=density.data,
                force_storage=gravity_before.layout.storage,
                gravity_before=gravity_before.data,
                gravity=level.fields[GRAVITY].data,
                work=self._ledger.open(level, GRAVITY_WORK),
            )
        return former is not None
