"""The potential on the domain's open faces, from the mass on the coarsest level."""

import math

import numpy as np

from ..amr.level import Level
from ..arrays import Floats
from ..constants import GRAVITATIONAL_CONSTANT
from ..mesh.batch import batches
from ..mesh.exact_sum import ExactSums
from .multipoles import Multipoles, has_multipoles
from .profile import Shells, bin_cells
from .symmetry import Symmetry

NEGLIGIBLE = 1e-4  # of the mean density, in an estimate of the error


class SlabField:
    """2 pi G times the integral of rho |x - x'|, which is exact beyond the slab."""

    def __init__(self, level: Level, density: Floats, symmetry: Symmetry) -> None:
        self._symmetry, sums = symmetry, ExactSums(2)
        for batch in batches(level.geometry, level.layout.valid):
            mass = batch.gather(density)[0] * batch.volumes / symmetry.closed_size
            sums.add(0, mass)
            sums.add(1, mass * self._offsets(np.array(batch.position)))
        self._mass, self._dipole = sums.totals(level.comm)

    def _offsets(self, points: Floats) -> Floats:
        (axis,) = self._symmetry.open_axes
        return points[axis] - self._symmetry.center[axis]

    def potential(self, points: Floats) -> Floats:
        """At points [axis, point] on the faces."""
        x, copies = self._offsets(points), self._symmetry.copies
        integral = copies * self._mass * np.abs(x) - np.sign(x) * self._dipole * (copies == 1)
        return 2 * math.pi * GRAVITATIONAL_CONSTANT * integral


class FarField:
    """Of a ball or a rod: the paper's monopole, from the radial profile, plus multipoles up to `order`."""

    def __init__(self, level: Level, density: Floats, shells: Shells, order: int) -> None:
        self._shells, self._symmetry, self.order = shells, shells.symmetry, order
        (self._profile,) = bin_cells(level, density, [level.layout.valid], shells)
        self._mass, self._multipoles = self._profile.mass[-1], None
        self._expandable = has_multipoles(self._symmetry) and self._mass > 0
        if order and self._expandable:
            self._multipoles = Multipoles(level, density, shells, self._mass, order)
            self._profile = self._multipoles.profile

    def potential(self, points: Floats) -> Floats:
        """At points [axis, point] on the faces."""
        symmetry = self._symmetry
        radius = np.linalg.norm((points - symmetry.center[:, None])[symmetry.open_axes], axis=0)
        monopole = self._profile.potential(radius, symmetry.dimension)
        return monopole + self._multipoles.potential(points) if self._multipoles else monopole

    def truncation_error(self, level: Level, density: Floats, points: Floats) -> float:
        """Collective: the largest sum of the next few multipoles at the points, over the largest potential. A rod's
        has no natural zero, so there the measure is 2 G times its mass."""
        if not self._expandable:
            return 0.0
        # Four more degrees reach the first term of a cube; at high orders the series falls more slowly.
        highest, least = self.order + min(max(self.order, 4), 16), NEGLIGIBLE * self._mass / self._profile.volume[-1]
        left_out = Multipoles(level, density, self._shells, self._mass, highest, self.order + 1, least).potential(
            points
        )
        error, potential = level.comm.maximum(
            *(abs(values).max(initial=0) for values in (left_out, self.potential(points) + left_out))
        )
        return error / (potential if self._symmetry.dimension == 3 else 2 * GRAVITATIONAL_CONSTANT * self._mass)
