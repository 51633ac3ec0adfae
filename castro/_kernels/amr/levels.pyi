from collections.abc import Mapping

from ...arrays import Floats, Ints

def average(
    regions: Ints,
    fine: Floats,
    parents: Ints,
    coarse: Floats,
    fine_radial: Mapping[str, float],
    threads: int,
    first_angular: int = 0,
    stop_angular: int = 0,
) -> None:
    """Volume averages of `regions`, at whatever ratios the sizes of their `parents` imply."""

def inject(parents: Ints, coarse: Floats, regions: Ints, fine: Floats, threads: int) -> None:
    """Give each cell of `regions`, which must hold zeros, the values of its parent."""

def reflux(
    faces: Ints,
    mismatch: Floats,
    regions: Ints,
    directions: Ints,
    state: Floats,
    dx: Floats,
    radial: Mapping[str, float],
    first_vector: int,
    first_angular: int = 0,
    stop_angular: int = 0,
) -> None:
    """Apply a mismatch of dt F on one (axis, side) of each region. Given a vector, its last row is a pressure."""
