"""The finite-volume form of div(b grad), as a sparse matrix."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..arrays import Floats, Ints
from ..mesh.boundary_plan import Face
from ..mesh.geometry import Geometry
from .edges import Conditions


def diffusion_matrix(
    geometry: Geometry, cells: Ints, conditions: Conditions, coefficient: Callable[[Face], Floats | float]
) -> tuple[Any, Floats]:
    """Minus div(b grad) on cells [axis, cell] in ascending order, with rows scaled by the volumes returned.

    `coefficient` gives b on one face of every cell.
    """
    from scipy import sparse

    numbers, power = np.arange(cells.shape[1]), geometry.coord_sys
    ranks = [np.unique(along) for along in cells]  # so that a key fits in 64 bits on any level

    def keys_of(points: Ints) -> Ints:
        places = [np.searchsorted(known, along).clip(max=len(known) - 1) for known, along in zip(ranks, points)]
        return np.ravel_multi_index(places[::-1], [len(known) for known in ranks[::-1]])

    keys = keys_of(cells)

    def neighbours(axis: int, step: int) -> tuple[Ints, Ints]:
        points = cells.copy()
        points[axis] += step
        points[axis] %= geometry.n_cell[axis] if geometry.periodic[axis] else 2**62
        found = np.searchsorted(keys, keys_of(points)).clip(max=len(keys) - 1)
        return found, (cells[:, found] == points).all(axis=0)

    radius = geometry.radial["origin"] + cells[0] + 0.5
    volumes = radius**power + (power == 2) / 12
    entries = []
    for axis in range(geometry.dims):
        sides = [neighbours(axis, step) for step in (-1, 1)]
        for side, (across, exists) in enumerate(sides):
            coupling = ((radius + side - 0.5) ** power if axis == 0 else volumes) / geometry.dx[axis] ** 2
            coupling = coupling * coefficient(Face(axis, side))
            on_face = (cells[axis] == side * (geometry.n_cell[axis] - 1)) & (not geometry.periodic[axis])
            face = conditions.faces.get(Face(axis, side), conditions.level_edge)
            first, second = (np.where(on_face, face[n], conditions.level_edge[n]) * ~exists for n in (1, 2))
            entries += [(numbers, coupling * (1 - first)), (across, -coupling * exists)]
            entries += [(sides[1 - side][0], -coupling * second)]
    columns, values = map(np.concatenate, zip(*entries))
    matrix = sparse.csr_matrix((values, (np.tile(numbers, len(entries)), columns)), shape=(len(keys),) * 2)
    matrix.eliminate_zeros()
    return matrix, volumes
