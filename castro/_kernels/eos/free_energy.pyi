from typing import Protocol

from ...arrays import Floats
from .model import Model

class Spline(Protocol):
    knots: Floats  # the ends of the intervals
    pieces: Floats  # [interval, power of the distance from its first knot, B-spline]

class FreeEnergy(Model):
    def __init__(
        self,
        density: Spline,
        temperature: Spline,
        electron_fractions: Floats,
        coefficients: Floats,
        energy_shift: float,
        ye_number: int,
    ) -> None:
        """All in CGS. `coefficients` is indexed [ye, density, temperature], and Ye is evenly spaced."""
