"""The potential on the domain's open faces, from the mass on the coarsest level."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ..amr.level import Level
from ..arrays import Floats
from ..constants import GRAVITATIONAL_CONSTANT
from ..mesh.batch import batches
from ..mesh.exact_sum import ExactSums
from .profile import Shells, bin_cells

Harmonic = tuple[int, float, NDArray[np.complex128]]  # the degree l, the term's weight, and its values


def _solid_harmonics(across: NDArray[np.complex128], z: Floats, order: int, axisymmetric: bool) -> Iterator[Harmonic]:
    """r^l P_lm(cos theta) exp(i m psi) for 0 < l <= order, from x + iy and z."""
    r2, diagonal = across.real**2 + across.imag**2 + z * z, np.ones_like(across)
    for m in range(1 if axisymmetric else order + 1):
        before, current = np.zeros_like(across), diagonal
        for degree in range(m, order + 1):
            if degree:
                yield degree, (2 if m else 1) * math.factorial(degree - m) / math.factorial(degree + m), current
            before, current = current, ((2 * degree + 1) * z * current - (degree + m) * r2 * before) / (degree + 1 - m)
        diagonal = (2 * m + 1) * across * diagonal


class FarField:
    """The paper's monopole, from the radial profile, plus multipoles up to `order`.

    The multipoles' series assumes that the mass lies nearer the centre than the faces do.
    """

    def __init__(self, level: Level, density: Floats, shells: Shells, order: int) -> None:
        symmetry = shells.symmetry
        self._symmetry, self._order = symmetry, order if level.geometry.dims > 1 else 0
        self._scale = math.dist(level.geometry.lo, level.geometry.hi)
        if symmetry.dimension > 1:
            (self._profile,) = bin_cells(level, density, [level.layout.valid], shells)
        count = sum(1 for _ in self._harmonics(np.ones((level.geometry.dims, 1))))
        sums = ExactSums(2 * count)
        for batch in batches(level.geometry, level.layout.valid) if count else ():
            mass = batch.gather(density)[0] * batch.volumes / symmetry.closed_size
            for number, (_, _, values) in enumerate(self._harmonics(self._offsets(np.array(batch.position)))):
                sums.add(2 * number, mass * values.real)
                sums.add(2 * number + 1, mass * values.imag)
        self._moments = np.array(sums.totals(level.comm)).view(complex)

    def _offsets(self, points: Floats) -> Floats:
        return (points - self._symmetry.center[:, None]) / self._scale

    def _harmonics(self, offsets: Floats) -> Iterator[Harmonic]:
        symmetry = self._symmetry
        x, curved = offsets[symmetry.open_axes], symmetry.geometry.coord_sys > 0
        if symmetry.dimension == 1:
            yield from [(0, 1, np.ones_like(x[0], complex)), (1, 1, x[0] + 0j)]
        elif symmetry.dimension == 2 and not curved:
            yield from ((degree, 2 / degree, (x[0] + 1j * x[1]) ** degree) for degree in range(1, self._order + 1))
        elif symmetry.dimension == 3 and len(x) > 1:
            yield from _solid_harmonics(x[0] + (0j if curved else 1j * x[1]), x[-1], self._order, curved)

    def potential(self, points: Floats) -> Floats:
        """At points [axis, point] on the faces."""
        symmetry, offsets, dimension = self._symmetry, self._offsets(points), self._symmetry.dimension
        if dimension == 1:  # 2 pi G times the integral of rho |x - x'|
            x, (mass, dipole) = offsets[symmetry.open_axes[0]], self._moments.real
            slab = mass * np.abs(x) - np.sign(x) * dipole * (symmetry.copies == 1)
            return 2 * math.pi * GRAVITATIONAL_CONSTANT * self._scale * symmetry.copies * slab
        radius = np.linalg.norm(offsets[symmetry.open_axes], axis=0)
        multipoles = np.zeros_like(radius)
        for signs in symmetry.reflections():
            for moment, (degree, weight, values) in zip(self._moments, self._harmonics(offsets * np.c_[signs])):
                multipoles += weight * (moment.conjugate() * values).real / radius ** (2 * degree + dimension - 2)
        monopole = self._profile.potential(radius * self._scale, dimension)
        return monopole - GRAVITATIONAL_CONSTANT / self._scale ** (dimension - 2) * multipoles
