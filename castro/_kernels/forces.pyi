from collections.abc import Mapping

from ..arrays import Floats, Ints

def add_gravity(
    tiles: Ints,
    old: Floats,
    new: Floats,
    dt: float,
    threads: int,
    *,
    kind: int,
    axis: int,
    radial: Mapping[str, float],
    old_gravity: Floats,
    gravity: Floats,
    mass_flux: Floats | None,
    predict: bool,
    correct: bool,
) -> None:
    """Add one axis's old-time source (`predict`), the correction that centres it (`correct`), or both."""

def add_swirl_forces(
    tiles: Ints, old: Floats, new: Floats, dt: float, threads: int, *, radial: Mapping[str, float], dr: float
) -> None: ...
def apply_sponge(
    tiles: Ints, new: Floats, dt: float, threads: int, *, lower: float, upper: float, timescale: float
) -> None: ...
def add_sync_sources(
    tiles: Ints,
    new: Floats,
    dt: float,
    threads: int,
    *,
    density_before: Floats,
    gravity_before: Floats,
    gravity: Floats,
) -> None:
    """Replace the new-time half of gravity's impulse, and change the total energy as the kinetic energy changes."""
