"""What every kind of gravity provides, and the kinds that do not depend on the gas."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from weakref import WeakSet

import numpy as np

from .._kernels.select import Kernels
from ..amr.level import Level
from ..arrays import Floats
from ..constants import GRAVITATIONAL_CONSTANT
from ..mesh.multifab import MultiFab, in_tiles
from .relativity import EffectivePotential
from .symmetry import radial_frame

# A level's fields: the acceleration at its newest time, with three components, and the gas's own potential.
GRAVITY, POTENTIAL = "gravity", "potential"


@dataclass(frozen=True)
class FieldSetup:
    """What a gravitational field needs to know of the run."""

    dims: int
    center: Sequence[float]
    has_point_mass: bool  # it may grow from nothing
    point_mass: float
    uniform: float  # an acceleration along the last axis
    kernels: Kernels
    margin: int  # how many ghost cells need the field
    extend: Callable[[MultiFab, int], None]  # continues a field beyond the domain, given its first vector component
    exposed: bool  # whether GRAVITY and POTENTIAL must be current during a step, ghost cells included
    notices: list[str]  # for the user


class GravityField:
    """A uniform acceleration and a point mass. Subclasses add the gas's own pull. Methods are collective."""

    saved_fields: tuple[str, ...] = ()  # what a checkpoint must hold
    stored_components = 3  # for each cell, beside the state and the mass fluxes
    relativity: EffectivePotential | None = None  # a correction to self-gravity

    def __init__(self, setup: FieldSetup) -> None:
        self._setup, self.margin = setup, setup.margin
        self._up_to_date: WeakSet[Level] = WeakSet()
        uniform_only = type(self) is GravityField and not setup.has_point_mass
        self.axes = (setup.dims - 1,) if uniform_only else tuple(range(setup.dims))

    def move(self, center: Sequence[float], point_mass: float) -> None:
        """Between coarse steps. If the centre has moved, `regridded` must follow."""
        if (tuple(center), point_mass) != (tuple(self._setup.center), self._setup.point_mass):
            self._setup = replace(self._setup, center=center, point_mass=point_mass)
            self._forget()

    def _forget(self) -> None:
        self._up_to_date.clear()

    def regridded(self, levels: Sequence[Level], base: int) -> None:
        """The levels above `base` have new grids. All from `base` up are at the same time."""

    def begin(self, level: Level) -> None:
        """A level is about to step from its old state, perhaps several times over."""

    def of_old_state(self, level: Level, time: float) -> MultiFab:
        """The field of the level's old state."""
        if GRAVITY not in level.fields or level not in self._up_to_date:
            self._up_to_date.add(level)
            field = self._vector(level, GRAVITY)
            field.data[: self._setup.dims] = 0
            if self._setup.uniform:
                field.data[self._setup.dims - 1] = self._setup.uniform
            self._add_point_mass(level, field)
            self._close(level, field)
        return level.fields[GRAVITY]

    def of_new_state(self, level: Level, time: float) -> MultiFab:
        """The field of the level's new state."""
        return self.of_old_state(level, time)

    def density_changed(self, level: Level) -> None:
        """Floors or a problem have changed the level's new density since `of_new_state`."""

    def synchronize(self, levels: Sequence[Level]) -> list[MultiFab] | None:
        """The first of these levels has been refluxed. If that changes their fields, returns the former ones."""
        return None

    def update_fields(self, levels: Sequence[Level]) -> None:
        """Bring the fields GRAVITY and POTENTIAL of these levels up to date, without affecting later steps."""
        for level in levels:
            self.of_old_state(level, level.time)

    def external_potential(self, position: Sequence[Floats]) -> Floats:
        setup = self._setup
        radius = np.sqrt(sum((x - center) ** 2 for x, center in zip(position, setup.center)))
        return -setup.uniform * position[-1] - GRAVITATIONAL_CONSTANT * setup.point_mass / np.where(
            radius, radius, np.inf
        )

    def _vector(self, level: Level, name: str) -> MultiFab:
        return level.field(name, 3, self.margin)

    def _spread(self, level: Level, field: MultiFab, table: Floats | None, **how: float) -> None:
        geometry = level.geometry
        frame = radial_frame(geometry, self._setup.center, range(geometry.dims))
        fixed = {"frame": frame, "point_mass": GRAVITATIONAL_CONSTANT * self._setup.point_mass}
        cells = in_tiles(field.layout.storage)
        self._setup.kernels.gravity.spread_pull(
            cells, table, fixed | how, field.data, geometry.dims, level.comm.threads
        )

    def _add_point_mass(self, level: Level, field: MultiFab) -> None:
        if self._setup.point_mass:
            self._spread(level, field, None, per_node=1 / level.geometry.dx[0], first_node=0, add=True)

    def _close(self, level: Level, field: MultiFab) -> None:
        """Make the ghost cells beyond the domain agree with its boundary conditions."""
        if any(level.geometry.periodic):
            level.exchange(field)
        self._setup.extend(field, 0)
