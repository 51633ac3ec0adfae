from collections.abc import Mapping

from ...arrays import Floats, Ints
from .arguments import CleanedArrays

def clean_state(
    fluid: Mapping[str, float],
    how: Mapping[str, object],
    gas_constants: Floats,
    tiles: Ints,
    first_covered: int,
    arrays: CleanedArrays,
    threads: int,
) -> tuple[float, bool, int]:
    """Make a state physical. Returns an ideal gas's signal rate in the tiles before `first_covered`, whether floors
    have added anything, and a failed cell's offset or -1."""

def signal_rate(fluid: Mapping[str, float], tiles: Ints, state: Floats, per_dx: Floats, threads: int) -> float: ...
