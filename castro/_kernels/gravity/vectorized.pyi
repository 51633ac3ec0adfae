from collections.abc import Mapping

from ...arrays import Floats, Ints
from .arguments import Accelerations, States

def add_gravity(
    how: Mapping[str, object],
    tiles: Ints,
    states: States,
    accelerations: Accelerations,
    mass_flux: Floats,
    threads: int,
) -> None:
    """Add the source at the old time, the correction that centres it, or both, as the struct Coupling says."""

def add_sync_sources(tiles: Ints, states: States, accelerations: Accelerations, dt: float, threads: int) -> None:
    """Replace the new-time half of gravity's impulse. The old state is only the density that it acted on."""

def bin_mass(tiles: Ints, density: Floats, how: Mapping[str, object], sums: Ints) -> None:
    """Add each sample to sums[thread, bin]: the whole and the fractional part of its mass, and its volume."""

def spread_pull(
    tiles: Ints, table: Floats | None, how: Mapping[str, object], gravity: Floats, dims: int, threads: int
) -> None:
    """Set or add g = x (table(r) - point_mass / r^3), where x runs from the centre."""
