"""Gravity's sources of momentum and energy, rho g and rho u . g (Almgren et al. 2010, equations 2 and 3)."""

from collections.abc import Iterable, Sequence

import numpy as np

from .._kernels.gravity.arguments import Accelerations, States
from ..amr.level import Level
from ..arrays import Floats
from ..fluid.layout import DENSITY, ENERGY
from ..mesh import boxes as box
from ..mesh.batch import Batch
from ..mesh.multifab import MultiFab
from ..package import Account, Context, Predicted, Step

TIME_CENTERED, CONSERVATIVE, BLENDED = 2, 4, 5  # castro.grav_source_type
WORK = Account(("gravity_work",), ("erg",))
DENSITY_BEFORE_REFLUXING = "density before refluxing"


class GravitySources:
    def __init__(self, kind: int, axes: Sequence[int], context: Context) -> None:
        """The field has components along the `axes`."""
        self._axes, self._ledger, self._kernels = axes, context.ledger, context.kernels.gravity
        self._energy_shift = context.gas.eos.energy_shift
        self.needs_mass_flux = kind >= CONSERVATIVE and context.traits.advects
        self._kind = kind if kind < CONSERVATIVE or self.needs_mass_flux else TIME_CENTERED
        # If nothing looks at the state between them, one pass over the cells does both halves.
        self._defers_prediction = context.traits.predicted_state == Predicted.UNUSED

    def predict(self, step: Step) -> None:
        assert step.acceleration
        if not self._defers_prediction:
            self._add(step, step.acceleration, {"predict": True, "correct": False})

    def correct(self, step: Step, gravity: MultiFab) -> None:
        self._add(step, gravity, {"predict": self._defers_prediction, "correct": True})

    def _add(self, step: Step, gravity: MultiFab, halves: dict[str, bool]) -> None:
        assert step.acceleration
        level = step.level
        how = {
            "kind": self._kind,
            "first_axis": self._axes[0],
            "dims": self._axes[-1] + 1,
            "dt": step.dt,
            "energy_shift": self._energy_shift,
            "radial": level.geometry.radial,
            **halves,
        }
        states = States(level.old.data, level.new.data, self._ledger.open(level, WORK))
        accelerations = Accelerations(step.acceleration.data, gravity.data, gravity.layout.storage)
        mass_flux = (step.mass_flux or gravity).data  # read only by the kinds that record it
        self._kernels.add_gravity(how, level.layout.tiles, states, accelerations, mass_flux, level.comm.threads)

    def work_on_refluxed_mass(self, level: Level, flux_mismatch: Floats, gravity: MultiFab) -> None:
        """The conservative source follows the mass fluxes, so it changes when they do."""
        if self._kind != CONSERVATIVE or level.inner is None:
            return
        faces, cells = level.inner.coarse_faces, Batch(level.geometry, level.inner.coarse_cells)
        axis, side = np.repeat(faces.directions, box.volumes(faces.cells), axis=0).T
        pull = cells.gather_field(gravity, slice(None))[axis, np.arange(cells.count)]
        work = (0.5 - side) * level.geometry.dx[axis] * pull * flux_mismatch[DENSITY]
        level.inner.reflux(work[None], level.new.data[ENERGY : ENERGY + 1])
        level.inner.reflux(work[None], self._ledger.open(level, WORK))

    @staticmethod
    def keep_density(level: Level) -> None:
        """That which gravity last acted on, for the sync sources."""
        level.field(DENSITY_BEFORE_REFLUXING, 1).data[:] = level.new.data[DENSITY]

    def add_sync_sources(self, levels: Sequence[Level], fields: Iterable[tuple[MultiFab, MultiFab]]) -> None:
        """Those of section 6.2.3, after the correction solve has replaced each level's field by another."""
        for level, (former, gravity) in zip(levels, fields):
            density = level.fields[DENSITY_BEFORE_REFLUXING] if level is levels[0] else level.new
            states = States(density.data, level.new.data, self._ledger.open(level, WORK))
            accelerations = Accelerations(former.data, gravity.data, former.layout.storage)
            dt = level.time - level.old_time
            self._kernels.add_sync_sources(level.layout.tiles, states, accelerations, dt, level.comm.threads)
