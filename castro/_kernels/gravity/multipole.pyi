from collections.abc import Mapping
from enum import IntEnum
from typing import Any

from ...arrays import Floats, Ints

class Kind(IntEnum):
    SPHERICAL = 0
    AXIAL = 1
    CIRCULAR = 2

class Expansion:
    degrees: Ints  # of each term
    def __init__(self, kind: Kind, order: int, radii: Floats) -> None: ...
    def shell_moments(self, tiles: Ints, density: Floats, cells: Mapping[str, Any], threads: int) -> Ints:
        """[shell, side, term]: its moments as seen from its outer edge, and then from its inner edge. Degree 0 has
        only the first, its mass."""

    def evaluate(self, inner: Floats, outer: Floats, points: Floats, threads: int) -> Floats:
        """Degrees above 0 at points [axis, point], from the [radius, term] of the mass inside and outside."""
