from collections.abc import Mapping

from ...arrays import Floats, Ints

def interpolate_faces(
    patches: Ints,
    coarse: Floats,
    faces: Ints,
    directions: Ints,
    values: Floats,
    ratio: Ints,
    domain: Mapping[str, object],
    threads: int,
) -> None:
    """Quadratic interpolation along layers of coarse cells, which have one more cell at each end."""

def prolong(parents: Ints, coarse: Floats, tiles: Ints, fine: Floats, dims: int, threads: int) -> None:
    """Add the linear interpolant of a field twice as coarse."""

def face_gradients(layers: Ints, directions: Ints, phi: Floats, dx: Floats, out: Floats) -> None:
    """The gradient on one (axis, side) of the cells of each layer, packed."""

def minus_gradient(
    tiles: Ints,
    phi: Floats,
    axis: int,
    dx: float,
    out: Floats,
    threads: int,
    layers: Ints,
    directions: Ints,
    mismatch: Floats,
) -> None:
    """Minus the mean of each cell's two face gradients, where those of `layers` are larger by `mismatch`."""
