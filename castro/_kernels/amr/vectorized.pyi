from collections.abc import Mapping

from ...arrays import Floats, Ints

def interpolate(
    how: Mapping[str, object],
    parents: Ints,
    coarse: Floats,
    regions: Ints,
    fine: Floats,
    fine_radial: Mapping[str, float],
    threads: int,
) -> None:
    """Fill `regions` from `parents`, which have a ghost cell: conservative, with no new extrema.

    `how` is the struct Interpolation of slopes.h.
    """
