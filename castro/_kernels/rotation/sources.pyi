from collections.abc import Mapping

from ...arrays import Floats, Ints
from .arguments import States

def add_acceleration(
    frame: Mapping[str, object], tiles: Ints, state: Floats, acceleration: Floats, storage: Ints, threads: int
) -> None:
    """Add that of the frame's forces on a state. `storage` is the table of the acceleration's layout."""

def predict(
    frame: Mapping[str, object],
    how: Mapping[str, object],
    tiles: Ints,
    states: States,
    mass_flux: Floats,
    storage: Ints,
    threads: int,
) -> None:
    """Add dt times the old sources. `storage` is the table of the mass fluxes' layout."""

def correct(frame: Mapping[str, object], how: Mapping[str, object], tiles: Ints, states: States, threads: int) -> None:
    """Centre them in time."""
