"""The coarsest grid of a cycle, solved as a sparse matrix on one rank."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..arrays import Floats, Ints
from ..mesh.batch import Batch
from ..mesh.boundary_plan import Face
from ..mesh.copy_plan import CopyPlan
from ..mesh.geometry import Geometry
from ..mesh.grids import Grids
from ..mesh.multifab import Layout, MultiFab
from .edges import Conditions

# Up to these sizes, a factorisation is quick and its dense blocks are too small for BLAS to use
# threads, which could change the rounding. Larger grids, such as 25^3, get algebraic multigrid.
DIRECT_CELLS = {1: 2**14, 2: 1024, 3: 512}
ALGEBRAIC_CYCLES = 2


def _matrix(geometry: Geometry, cells: Ints, conditions: Conditions) -> tuple[Any, Floats]:
    """Minus the Laplacian on cells [axis, cell] in ascending order, with rows scaled by the volumes returned."""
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
            on_face = (cells[axis] == side * (geometry.n_cell[axis] - 1)) & (not geometry.periodic[axis])
            face = conditions.faces.get(Face(axis, side), conditions.level_edge)
            first, second = (np.where(on_face, face[n], conditions.level_edge[n]) * ~exists for n in (1, 2))
            entries += [(numbers, coupling * (1 - first)), (across, -coupling * exists)]
            entries += [(sides[1 - side][0], -coupling * second)]
    columns, values = map(np.concatenate, zip(*entries))
    matrix = sparse.csr_matrix((values, (np.tile(numbers, len(entries)), columns)), shape=(len(keys),) * 2)
    matrix.eliminate_zeros()
    return matrix, volumes


def _solver(matrix: Any, dims: int) -> Callable[[Floats], Floats]:
    if matrix.shape[0] <= DIRECT_CELLS[dims]:
        from scipy.sparse.linalg import splu

        return splu(matrix.tocsc()).solve
    from pyamg import ruge_stuben_solver

    hierarchy = ruge_stuben_solver(matrix, CF=("RS", {"second_pass": True}))
    return lambda rhs: hierarchy.solve(rhs, tol=0, maxiter=ALGEBRAIC_CYCLES)


class BottomSolver:
    """Cells are sorted, so the answer does not depend on how the boxes were cut."""

    def __init__(self, layout: Layout, conditions: Conditions, singular: bool) -> None:
        geometry, self._singular = layout.geometry, singular
        whole = Layout(Grids(geometry, layout.grids.boxes, 0 * layout.grids.owners), 0, layout.comm)
        self._data = MultiFab(whole, 1).data
        self._gather, self._scatter = CopyPlan.into(whole.valid, layout), CopyPlan.into(layout.valid, whole)
        self._is_root = layout.comm.is_root
        if not self._is_root:
            return
        batch = Batch(geometry, whole.valid)
        cells = np.array([batch.indices(axis) for axis in range(3)])
        order = np.lexsort(cells)
        self._places = batch.gather(np.arange(float(self._data.shape[1]))[None])[0, order].astype(int)
        matrix, self._volumes = _matrix(geometry, cells[:, order], conditions)
        self._unit = geometry.dx[0] ** 2
        if singular:  # tie one cell to zero; a right-hand side with no mean does not notice
            matrix = matrix.tolil()
            matrix[0, 0] += self._volumes[0] / self._unit
        self._solve = _solver(matrix.tocsr() * self._unit, geometry.dims)

    def solve(self, rhs: Floats, phi: Floats) -> None:
        self._gather.run(rhs, self._data)
        if self._is_root:
            weighted = self._volumes * self._data[0, self._places]
            if self._singular:
                weighted -= self._volumes * (weighted.sum() / self._volumes.sum())
            self._data[0, self._places] = self._solve(-self._unit * weighted)
        self._scatter.run(self._data, phi)
