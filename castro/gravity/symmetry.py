"""How the domain stands for a larger body: through its symmetry planes, and its periodic axes."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from ..errors import InputError
from ..mesh.boundary_plan import Face
from ..mesh.geometry import Geometry
from ..parameters.settings import PERIODIC, SYMMETRY


class Symmetry:
    """An axis is closed if the body repeats along it for ever: it is periodic, or has two symmetry planes."""

    def __init__(self, geometry: Geometry, codes: Mapping[Face, int], center: Sequence[float]) -> None:
        dims, curved = geometry.dims, geometry.coord_sys > 0
        self.geometry, self.center = geometry, np.array(center[:dims], float)
        # Nothing inside a radial domain's inner face pulls, and mass beyond its outer face is not mirrored.
        inner, outer = Face(0, 0), Face(0, 1)
        self.mirrors = {face: code == SYMMETRY for face, code in codes.items() if code != PERIODIC}
        self.mirrors |= {inner: True, outer: False} if curved else {}
        self.planes = [face for face, flat in self.mirrors.items() if flat and not (curved and face == inner)]
        closed = [geometry.periodic[a] or {Face(a, 0), Face(a, 1)} <= {*self.planes} for a in range(dims)]
        self.open_axes = [axis for axis in range(dims) if not closed[axis]]
        self.planes = [face for face in self.planes if not closed[face.axis]]
        self.closed_size = math.prod(geometry.hi[a] - geometry.lo[a] for a in range(dims) if closed[a])
        self.dimension = len(self.open_axes) + geometry.coord_sys  # 3 for a ball, 2 for a rod, 1 for a slab

        for axis in self.open_axes:
            planes = [(geometry.lo, geometry.hi)[face.side][axis] for face in self.planes if face.axis == axis]
            if curved and axis == 0:
                planes.append(0.0)
            lo, hi, x = geometry.lo[axis], geometry.hi[axis], self.center[axis]
            if self.dimension == 1:  # a slab's potential is exact about any point
                self.center[axis] = planes[0] if planes else 0.5 * (lo + hi)
            elif abs(x - planes[0]) > 1e-9 * (hi - lo) if planes else not lo < x < hi:
                where = f"at {planes[0]:g}, on the axis or symmetry plane" if planes else f"between {lo:g} and {hi:g}"
                raise InputError(
                    f"problem.center has {geometry.axis_names[axis]} = {x:g}, but self-gravity needs it {where}.",
                    "problem.center",
                )

    @property
    def copies(self) -> int:
        """How many times the domain fits in the body."""
        return 2 ** len(self.planes)

    @property
    def inscribed_radius(self) -> float:
        """Out to here, spheres about the centre lie wholly in the body."""
        corners = self.geometry.lo, self.geometry.hi
        faces = [face for face, flat in self.mirrors.items() if not flat]
        return min(abs(corners[face.side][face.axis] - self.center[face.axis]) for face in faces)

    def frame(self, geometry: Geometry) -> dict[str, list[float]]:
        """Offsets from the centre along the open axes, for the radial kernels."""
        return radial_frame(geometry, self.center.tolist(), self.open_axes)


def radial_frame(geometry: Geometry, center: Sequence[float], axes: Sequence[int]) -> dict[str, list[float]]:
    return {
        "origin": [geometry.lo[axis] - center[axis] if axis in axes else 0.0 for axis in range(3)],
        "dx": [geometry.dx[axis] if axis in axes else 0.0 for axis in range(3)],
    }
