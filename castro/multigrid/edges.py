"""The ghost cells at the edges of a level, where the boundary conditions enter the operator."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..amr.interface import exposed_layers
from ..arrays import Floats, Ints
from ..mesh import boxes as box
from ..mesh import regions
from ..mesh.batch import Batch
from ..mesh.boundary_plan import Face
from ..mesh.grids import Grids
from ..mesh.multifab import Layout

Weights = tuple[float, float, float]  # of the boundary value, the first cell inside, and the second
MIRROR: Weights = (0, 1, 0)
EXTRAPOLATE: Weights = (0, 2, -1)


def through_value(distance: float, quadratic: bool) -> Weights:
    """A line or a parabola through a value that lies `distance` cells beyond the face."""
    first, second = 0.5 + distance, 1.5 + distance
    if not quadratic:
        return 1 / first, 1 - 1 / first, 0
    return 2 / (first * second), 2 * (distance - 0.5) / first, (0.5 - distance) / second


@dataclass(frozen=True)
class Conditions:
    """The weights of the ghost cells on each face of the domain that is not periodic, and at a level's edge."""

    faces: Mapping[Face, Weights]
    level_edge: Weights


class Edges:
    """Values are packed: first those at the level's edge, then those on the domain's faces."""

    def __init__(self, layout: Layout, cover: Grids, conditions: Conditions) -> None:
        geometry, self.conditions = layout.geometry, conditions
        cells, numbers, directions = exposed_layers(cover, layout.boxes)
        self.inner_cells, self.inner_directions = cells, directions
        parts = [(cells, numbers, directions, np.tile(conditions.level_edge, (len(cells), 1)))]
        for face, rule in conditions.faces.items():
            numbers = np.flatnonzero(layout.boxes[:, face.side, face.axis] == face.side * geometry.n_cell[face.axis])
            directions = np.tile([face.axis, face.side], (len(numbers), 1))
            cells = box.layer(layout.boxes[numbers], *directions.T, outside=True)
            parts.append((cells, numbers, directions, np.tile(rule, (len(cells), 1))))
        cells, numbers, self.directions, weights = map(np.concatenate, zip(*parts))
        self.weights, self._geometry = weights.astype(float), geometry
        self.ghosts = layout.regions(numbers, cells)
        self.packed, self.count = regions.packed(cells)
        self.inner_count = int(box.volumes(self.inner_cells).sum())

    @cached_property
    def table(self) -> Ints:
        """As the kernels take it."""
        return np.hstack([self.ghosts, self.packed, self.directions])

    def face_points(self) -> tuple[Floats, Floats]:
        """The centres [axis, point] of the faces on the domain's boundary, and the weight of the value at each."""
        outer, geometry = slice(len(self.inner_cells), None), self._geometry
        batch, counts = Batch(geometry, self.packed[outer]), box.volumes(regions.boxes_of(self.packed[outer]))
        points = np.clip(batch.position, np.array(geometry.lo)[:, None], np.array(geometry.hi)[:, None])
        return points, np.repeat(self.weights[outer, 0], counts)
