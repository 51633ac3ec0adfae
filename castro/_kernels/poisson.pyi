from collections.abc import Mapping

from ..arrays import Floats, Ints

Laplacian = Mapping[str, object]

def relax(tiles: Ints, operator: Laplacian, phi: Floats, rhs: Floats, step: Floats, colour: int, threads: int) -> None:
    """Gauss-Seidel on the red (0) or black (1) cells: phi += step (rhs - L phi)."""

def residual(tiles: Ints, operator: Laplacian, phi: Floats, rhs: Floats, out: Floats, threads: int) -> None: ...
def relaxation_steps(tiles: Ints, operator: Laplacian, step: Floats, omega: float) -> None:
    """omega over the operator's diagonal. On entry `step` holds minus the part that the edges add to that."""

def largest(tiles: Ints, values: Floats, out: Floats, threads: int) -> None:
    """The largest magnitude in each tile, or NaN if it has one."""

def fill_edges(
    ghosts: Ints, directions: Ints, weights: Floats, phi: Floats, packed: Ints, values: Floats | None, threads: int
) -> None:
    """Each ghost cell is a weighted sum of a boundary value (or zero) and the first two cells inside."""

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

def downhill(
    tiles: Ints,
    phi: Floats,
    axis: int,
    dx: float,
    out: Floats,
    threads: int,
    layers: Ints,
    directions: Ints,
    excess: Floats,
) -> None:
    """Minus the mean of each cell's two face gradients, where those of `layers` are larger by `excess`."""
