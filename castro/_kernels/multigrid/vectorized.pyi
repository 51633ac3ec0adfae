from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from ...arrays import Floats, Ints

VECTOR_LANES: int

def fill_edges(edges: Ints, weights: Floats, phi: Floats, threads: int) -> None:
    """Each ghost cell is a weighted sum of a boundary value, here zero, and the first two cells inside."""

def largest(tiles: Ints, values: Floats, threads: int) -> float:
    """The largest magnitude. Infinity stands for a NaN."""

class Tiling:
    """Tiles, with the copies and the edges that fill the ghost cells of each."""

    def __init__(
        self,
        operator: Mapping[str, object],
        tiles: Ints,
        threads: int,
        *,
        copies: Ints,
        first_copy: Ints,
        edges: Ints,
        first_edge: Ints,
        weights: Floats,
    ) -> None: ...
    def find_steps(self, omega: float, steps: NDArray[np.float32]) -> None:
        """omega over the operator's diagonal, in units of dx^2."""

    def relax(
        self, phi: Floats, rhs: Floats, values: Floats | None, steps: NDArray[np.float32], colour: int, from_zero: bool
    ) -> None:
        """phi += steps (rhs - L phi) on the cells of one colour."""

    def residual(
        self, phi: Floats, rhs: Floats, values: Floats | None, out: Floats, measure: bool
    ) -> tuple[float, float]:
        """out = rhs - L phi. If asked to measure, returns the largest magnitudes of out and of phi."""
