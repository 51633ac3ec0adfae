"""The potential on the domain's open faces, summed over every cell of the coarsest level."""

import numpy as np

from ..amr.level import Level
from ..arrays import Floats
from ..constants import GRAVITATIONAL_CONSTANT
from ..mesh.batch import batches
from .symmetry import Symmetry


class DirectSum:
    """In 3D. Cells are point masses, so on each face the sum is a convolution. Every rank holds all the masses."""

    def __init__(self, level: Level, density: Floats, symmetry: Symmetry) -> None:
        self._geometry = geometry = level.geometry
        mass = np.zeros(geometry.n_cell)
        for batch in batches(geometry, level.layout.valid):
            mass[tuple(map(batch.indices, range(3)))] = batch.gather(density)[0] * batch.volumes
        self._mass, self._corner = level.comm.add(mass), np.array(geometry.lo)
        for plane in symmetry.planes:
            halves = [np.flip(self._mass, plane.axis), self._mass]
            self._mass = np.concatenate(halves[::-1] if plane.side else halves, plane.axis)
            self._corner[plane.axis] -= (1 - plane.side) * (geometry.hi[plane.axis] - geometry.lo[plane.axis])
        self._faces: dict[tuple[int, int], Floats] = {}

    def _on_face(self, axis: int, side: int) -> Floats:
        """At the centres of the cells' faces."""
        from scipy.signal import fftconvolve

        if (axis, side) not in self._faces:
            offsets = [np.arange(1.0 - n, n) for n in self._mass.shape]
            offsets[axis] = np.arange(self._mass.shape[axis])[:: 1 if side else -1] + 0.5
            squares = np.meshgrid(
                *((dx * x) ** 2 for dx, x in zip(self._geometry.dx, offsets)), indexing="ij", sparse=True
            )
            unit_potential = -GRAVITATIONAL_CONSTANT / np.sqrt(sum(squares))
            self._faces[axis, side] = fftconvolve(unit_potential, self._mass, "valid").squeeze(axis)
        return self._faces[axis, side]

    def potential(self, points: Floats) -> Floats:
        """At points [axis, point] on the faces. Those of finer levels are interpolated."""
        from scipy.interpolate import interpn

        geometry, values = self._geometry, np.empty(points.shape[1])
        centers = [x + dx * (np.arange(n) + 0.5) for x, dx, n in zip(self._corner, geometry.dx, self._mass.shape)]
        for axis, side in np.ndindex(3, 2):
            here, across = points[axis] == (geometry.lo, geometry.hi)[side][axis], [a for a in range(3) if a != axis]
            if here.any():
                grid, wanted = [centers[a] for a in across], points[across][:, here].T
                values[here] = interpn(grid, self._on_face(axis, side), wanted, bounds_error=False, fill_value=None)
        return values
