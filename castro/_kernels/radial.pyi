from collections.abc import Mapping

from ..arrays import Floats, Ints

def bin_mass(tiles: Ints, density: Floats, how: Mapping[str, object], sums: Ints) -> None:
    """Add each sample to sums[thread, bin]: the whole and the fractional part of its mass, and its volume."""

def spread_pull(
    tiles: Ints, table: Floats | None, how: Mapping[str, object], gravity: Floats, dims: int, threads: int
) -> None:
    """Set or add g = x (table(r) - point_mass / r^3), where x runs from the centre."""
