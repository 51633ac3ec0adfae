from collections.abc import Mapping

from ...arrays import Floats, Ints
from ..eos.model import Model
from .arguments import SurfaceArrays

def follow_entropy(
    model: Model, how: Mapping[str, object], species: Floats, tiles: Ints, arrays: SurfaceArrays, threads: int
) -> None:
    """Mark the cells of the surface, and set their rho e."""

def reset_energy(tiles: Ints, marks: Floats, state: Floats, added: Floats, threads: int) -> None:
    """In those cells, make rho E agree with rho e."""

def follow_temperature(
    model: Model, at: Mapping[str, int], species: Floats, tiles: Ints, marks: Floats, state: Floats, threads: int
) -> None:
    """In those cells, make rho e agree with T."""
