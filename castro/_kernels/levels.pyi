from collections.abc import Mapping

from ..arrays import Floats, Ints

def average(
    regions: Ints, fine: Floats, parents: Ints, coarse: Floats, fine_radial: Mapping[str, float], threads: int
) -> None:
    """Volume averages of `regions`, at whatever ratios the sizes of their `parents` imply."""

def reflux(
    faces: Ints,
    excess: Floats,
    regions: Ints,
    directions: Ints,
    state: Floats,
    dx: Floats,
    radial: Mapping[str, float],
    first_vector: int,
) -> None:
    """Apply an excess of dt F on one (axis, side) of each region. Its last row is a pressure, if there is a vector."""
