"""The multipole expansion, at points that may have mass both nearer the centre and farther from it.

    ball:  phi = -G   sum over cells and l of  m (r< / r>)^l P_l(cos gamma) / r>
    rod:   phi = -2 G sum over cells and l of  m (r< / r>)^l cos(l gamma) / l

Here r< and r> are the lesser and the greater of the radii of the cell and the point, and gamma is the angle between
them; a rod's monopole is 2 G m ln r>. Moments are summed in thin shells, from the nearest face to the farthest corner.
They are sums of integers, so the order of the cells does not matter, and each is scaled by its own shell's radius, so
that high degrees lose no digits.
"""

import math

import numpy as np

from .._kernels.gravity.multipole import Expansion, Kind
from ..amr.level import Level
from ..arrays import Floats
from ..constants import GRAVITATIONAL_CONSTANT
from .profile import RadialProfile, Shells
from .symmetry import Symmetry

ALL_THE_MASS = 2.0**61  # in the integers' units
SHELLS_PER_DEGREE, FEWEST_SHELLS = 8, 128  # for each factor of e in radius


def has_multipoles(symmetry: Symmetry) -> bool:
    """Slabs, and bodies that vary only with radius, have none."""
    return len(symmetry.open_axes) > 1


class Multipoles:
    """The degrees from `lowest` to `order`. The monopole is left to `profile`, which has the same thin shells."""

    def __init__(
        self, level: Level, density: Floats, shells: Shells, mass: float, order: int, lowest: int = 1, least: float = 0
    ) -> None:
        """Collective. `mass` is that of the whole body. Cells no denser than `least` are left out."""
        symmetry, geometry = shells.symmetry, level.geometry
        self._symmetry, self._threads = symmetry, level.comm.threads
        self._kind = Kind.AXIAL if geometry.coord_sys else Kind.SPHERICAL if symmetry.dimension == 3 else Kind.CIRCULAR
        # The axes of the domain that are the x, y and z of the harmonics.
        others = [axis for axis in range(3) if axis not in symmetry.open_axes]
        self._axes = [0, 2, 1] if geometry.coord_sys else symmetry.open_axes + others

        nearest = max(symmetry.inscribed_radius, 0.25 * geometry.dx[symmetry.open_axes].min())
        per_log = max(SHELLS_PER_DEGREE * order, FEWEST_SHELLS)
        count = int(per_log * math.log(shells.extents.of(level.grids)[1] / nearest)) + 2
        radii = nearest * np.exp(np.arange(count) / per_log)
        self._expansion = Expansion(self._kind, order, radii)
        degrees, moments = self._expansion.degrees, self._shell_moments(level, density, mass, least)
        volumes = math.pi * radii**2 if self._kind == Kind.CIRCULAR else 4 / 3 * math.pi * radii**3
        self.profile = RadialProfile(radii, symmetry.copies * moments[:, 0, 0].cumsum(), volumes)

        # Carry them outwards and inwards, to the sums over all the mass on either side of each radius.
        is_ball, ratio = self._kind != Kind.CIRCULAR, radii[0] / radii[1]
        outwards, inwards = ratio**degrees, ratio ** (degrees + is_ball)
        inner, outer = moments[:, 0], np.roll(moments[:, 1], -1, axis=0)
        for k in range(1, count):
            inner[k] += outwards * inner[k - 1]
            outer[-1 - k] += inwards * outer[-k]
        weights = -GRAVITATIONAL_CONSTANT * self._copies(order) * (degrees >= lowest)
        weights = weights / radii[:, None] if is_ball else weights * 2 / degrees.clip(1)
        self._inner, self._outer = weights * inner, weights * outer

    def _shell_moments(self, level: Level, density: Floats, mass: float, least: float) -> Floats:
        geometry, symmetry, unit = level.geometry, self._symmetry, mass / ALL_THE_MASS
        # The kernel measures a ring's volume by its radius in cell widths.
        volume = geometry.dx.prod() * (2 * math.pi * geometry.dx[0]) ** geometry.coord_sys / symmetry.closed_size
        cells = symmetry.frame(geometry) | {
            "axes": self._axes,
            "radial": geometry.radial,
            "scale": volume / unit,
            "least": least,
        }
        sums = self._expansion.shell_moments(level.layout.tiles, density, cells, self._threads)
        return unit * level.comm.add(sums)

    def _copies(self, order: int) -> Floats:
        """A symmetry plane doubles the terms that are even across it, and cancels the others."""
        terms = [(0, 0, False)]  # the degree, the azimuthal number, and whether it is a sine
        for degree in range(1, order + 1):
            numbers = {Kind.SPHERICAL: range(degree + 1), Kind.AXIAL: [0], Kind.CIRCULAR: [degree]}[self._kind]
            terms += [(degree, m, sine) for m in numbers for sine in (False, True) if m or not sine]
        degrees, m, sines = np.array(terms).T
        odd = dict(zip(self._axes, [(m + sines) % 2, sines, (degrees + m) % 2]))
        return math.prod((2 - 2 * odd[plane.axis] for plane in self._symmetry.planes), start=np.ones(len(terms)))

    def potential(self, points: Floats) -> Floats:
        """At points [axis, point] on the faces."""
        offsets, open_axes = np.zeros((3, points.shape[1])), self._symmetry.open_axes
        offsets[open_axes] = (points - self._symmetry.center[:, None])[open_axes]
        return self._expansion.evaluate(self._inner, self._outer, offsets[self._axes], self._threads)
