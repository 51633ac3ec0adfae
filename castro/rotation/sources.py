"""The frame's forces in a level's step. Their equations are in _kernels/rotation/sources.pyx."""

import numpy as np

from .._kernels.mesh import copying
from .._kernels.rotation import sources as kernel
from .._kernels.rotation.arguments import States
from ..amr.level import Level
from ..arrays import Floats
from ..fluid.layout import ENERGY, MOMENTUM
from ..mesh import regions
from ..mesh.batch import Batch
from ..mesh.multifab import MultiFab, in_tiles
from ..package import Account, Context, Step
from .frame import Frame
from .parameters import Turning
from .refluxing import outward_transport

TIME_CENTERED, CONSERVATIVE = 2, 4  # castro.rot_source_type
WORK = Account(("rotation_work",), ("erg",))
SWIRL = MOMENTUM + 2


def add_acceleration(frame: Frame, level: Level, total: MultiFab, context: Context) -> None:
    """That of the old state, ghost cells included."""
    cells, storage = level.geometry.clip(regions.boxes_of(total.layout.storage)), total.layout.storage
    tiles = in_tiles(level.layout.regions(np.arange(len(cells)), cells))
    kernel.add_acceleration(frame.on(level.geometry), tiles, level.old.data, total.data, storage, level.comm.threads)
    context.boundaries.extend(total, 0)


class RotationSources:
    def __init__(self, frame: Frame, turning: Turning, context: Context) -> None:
        self._frame, self._context, self._is_implicit = frame, context, turning.implicit_rotation_update
        kind = turning.rot_source_type
        self._kind = kind if kind != CONSERVATIVE or context.traits.advects else TIME_CENTERED
        self._other_acceleration: MultiFab | None = None

    def show_to_fluxes(self, step: Step) -> None:
        """The step's acceleration holds the frame's too, until `predict` gives the other packages theirs back."""
        level, margin = step.level, self._context.traits.acceleration_ghosts
        self._other_acceleration = step.acceleration
        if not self._context.traits.advects:
            return
        total, threads = level.field("acceleration in the rotating frame", 3, margin), level.comm.threads
        copying.assign(total.data, step.acceleration.data if step.acceleration else None, threads)
        add_acceleration(self._frame, level, total, self._context)
        step.acceleration = total
        if self._kind == CONSERVATIVE:
            step.record_mass_flux(margin)

    def predict(self, step: Step) -> None:
        level, step.acceleration, self._other_acceleration = step.level, self._other_acceleration, None
        flux = step.mass_flux or level.old  # read only by the kind that records it
        frame, how, states = self._frame.on(level.geometry), self._coupling(step), self._states(level)
        kernel.predict(frame, how, level.layout.tiles, states, flux.data, flux.layout.storage, level.comm.threads)

    def correct(self, step: Step) -> None:
        level, frame = step.level, self._frame.on(step.level.geometry)
        kernel.correct(frame, self._coupling(step), level.layout.tiles, self._states(level), level.comm.threads)

    def _coupling(self, step: Step) -> dict[str, object]:
        return {"kind": self._kind, "implicit": self._is_implicit, "dt": step.dt}

    def _states(self, level: Level) -> States:
        return States(level.old.data, level.new.data, self._context.ledger.open(level, WORK))

    def act_on_refluxed_mass(self, coarse: Level, fine: Level, flux_mismatch: Floats) -> None:
        if self._kind != CONSERVATIVE or coarse.inner is None:
            return
        frame, reflux = self._frame, coarse.inner.reflux
        transport = outward_transport(frame.axis, coarse, fine, flux_mismatch)[None]
        reflux(frame.centrifugal * transport, coarse.new.data[ENERGY : ENERGY + 1])
        reflux(frame.centrifugal * transport, self._context.ledger.open(coarse, WORK))
        if coarse.geometry.coord_sys:
            radius = Batch(coarse.geometry, coarse.inner.coarse_cells).position[0]
            reflux(-frame.coriolis * transport / radius, coarse.new.data[SWIRL : SWIRL + 1])
