from collections.abc import Mapping, Sequence

from ..arrays import Floats, Ints

def interpolate(
    parents: Ints,
    coarse: Floats,
    regions: Ints,
    fine: Floats,
    ratio: Sequence[int],
    fine_radial: Mapping[str, float],
    carried: tuple[int, int, int],
    threads: int,
) -> None:
    """Fill `regions` from `parents`, which have a ghost cell: conservative, with no new extrema.

    `carried` is (first, first fraction, stop): those components are bounded per unit of component 0,
    and the fractions among them keep their sum.
    """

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
