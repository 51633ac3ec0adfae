"""Where a frame's axis lies, and how fast it turns."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from ..errors import InputError
from ..fluid.derived import MOMENTA
from ..fluid.state import State
from ..mesh.geometry import Geometry


@dataclass(frozen=True)
class Axis:
    along: int
    plane: tuple[int, int]  # a positive rotation turns from the first of these axes towards the second
    through: tuple[float, ...]  # a point of it, in as many dimensions as the run has

    @classmethod
    def of(cls, rot_axis: int | None, geometry: Geometry, center: Sequence[float]) -> "Axis":
        if geometry.coord_sys:  # (r, z, swirl) is left-handed
            return cls(1, (0, 2), (0.0, *center[1 : geometry.dims]))
        along = (rot_axis or 3) - 1
        return cls(along, ((along + 1) % 3, (along + 2) % 3), tuple(center[: geometry.dims]))

    def offset(self, axis: int, position: Sequence[Floats]) -> Floats:
        """Zero along an axis that the run lacks."""
        return position[axis] - self.through[axis] if axis < len(position) else np.zeros_like(position[0])

    def across(self, position: Sequence[Floats]) -> tuple[Floats, Floats]:
        return self.offset(self.plane[0], position), self.offset(self.plane[1], position)

    def cell_offsets(self, geometry: Geometry, axis: int, indices: Ints) -> Floats:
        return geometry.centers(axis, indices) - self.through[axis]


def check_axis(rot_axis: int | None, geometry: Geometry) -> None:
    if geometry.coord_sys and rot_axis not in (None, 2):
        raise InputError(f"castro.rot_axis = {rot_axis}, but in r-z the axis is z, which is 2.", "castro.rot_axis")


@dataclass(frozen=True)
class Frame:
    axis: Axis
    omega: float
    centrifugal: float  # Omega^2, or zero if that force is left out
    coriolis: float  # likewise 2 Omega

    def on(self, geometry: Geometry) -> dict[str, object]:
        """The struct Frame of _kernels/rotation/sources.pyx."""
        origin, dx, period = [0.0, 0.0], [0.0, 0.0], [0, 0]
        for n, axis in enumerate(self.axis.plane):
            if axis < geometry.dims:
                dx[n], period[n] = geometry.dx[axis], geometry.n_cell[axis] * geometry.periodic[axis]
                origin[n] = (geometry.lo[axis] - self.axis.through[axis]) / dx[n] + 0.5
        forces = {"centrifugal": self.centrifugal, "coriolis": self.coriolis, "plane": self.axis.plane}
        return {**forces, "origin": origin, "dx": dx, "period": period, "radial": geometry.radial}

    def potential(self, state: State) -> Floats:
        x, y = self.axis.across(state._batch.position)
        return -0.5 * self.centrifugal * (x * x + y * y)

    def angular_momentum(self, state: State) -> Floats:
        """About the axis, as the inertial frame sees it."""
        x, y = self.axis.across(state._batch.position)
        m_x, m_y = (state[MOMENTA[axis]] for axis in self.axis.plane)
        return x * m_y - y * m_x + state.density * self.omega * (x * x + y * y)
