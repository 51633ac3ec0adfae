from collections.abc import Mapping

from ...arrays import Floats, Ints

def average_to_faces(
    tiles: Ints, conductivity: Floats, openness: Floats, sides: Floats | None, faces: Floats, threads: int
) -> None:
    """At each cell's low faces, the mean k times both cells' openness. A face between opposite `sides` is open."""

def weigh_faces(tiles: Ints, weights: Floats, faces: Floats, threads: int) -> None:
    """Multiply each cell's low faces by the lesser weight of the cells beside them."""

def fastest_rate(mesh: Mapping[str, object], tiles: Ints, faces: Floats, capacity: Floats, threads: int) -> float:
    """The largest diagonal of -div(k grad) / C: the inverse of the explicit limit, 2 d D / h^2 in uniform gas."""

def take_stage(
    mesh: Mapping[str, object],
    weights: tuple[float, float, float, float],
    tiles: Ints,
    faces: Floats,
    capacity: Floats,
    source: Floats,
    last: Floats,
    before_last: Floats,
    threads: int,
) -> None:
    """Replace `before_last` by the weighted sum of `last`, itself, div(k grad last) / C and `source`."""

def largest_value(tiles: Ints, field: Floats, threads: int) -> float:
    """Of a positive field."""

def largest_error(
    tiles: Ints, start: Floats, rough: Floats, accurate: Floats, least_scale: float, threads: int
) -> float:
    """The relative difference of two new temperatures, or any undershoot. It is infinite unless both are positive."""

def add_heat(
    mesh: Mapping[str, object], tiles: Ints, faces: Floats, integral: Floats, state: Floats, threads: int
) -> None:
    """Add div(k grad integral) to rho E and rho e."""
