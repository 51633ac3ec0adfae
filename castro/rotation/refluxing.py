"""The conservative sources follow the mass fluxes, so they change when refluxing changes those.

With P = R^2 / 2, mass that enters a cell does the work Omega^2 (P_cell - P_face) and, in r-z, has its r u_swirl changed
by -2 Omega (P_cell - P_face). The fine faces' P is not that of the coarse face that they make up, so the coarse cell
takes up the difference, and the sums over both levels are exact.
"""

import numpy as np

from ..amr.interface import WatchedFaces
from ..amr.level import Level
from ..arrays import Floats, Ints
from ..fluid.layout import DENSITY
from ..mesh import boxes as box
from ..mesh.batch import Batch
from .frame import Axis


def _directions(faces: WatchedFaces) -> Ints:
    """A row of each face's axis, and one of its side."""
    return np.repeat(faces.directions, box.volumes(faces.cells), axis=0).T


def _fine_faces_excess(axis: Axis, coarse: Level, fine: Level) -> Floats:
    """Each fine face's P less its coarse face's. `mean_flux` in _kernels/rotation/sources.pyx has a face's own."""
    assert fine.outer
    cells, (normal, _) = Batch(fine.geometry, fine.outer.fine_cells), _directions(fine.outer.fine_faces)
    ratio, excess = fine.geometry.n_cell[0] // coarse.geometry.n_cell[0], np.zeros(cells.count)
    for across in (each for each in axis.plane if each < fine.geometry.dims):
        x = axis.cell_offsets(fine.geometry, across, cells.indices(across))
        parent = axis.cell_offsets(coarse.geometry, across, cells.indices(across) // ratio)
        widths = coarse.geometry.dx[across] ** 2 - fine.geometry.dx[across] ** 2
        excess += np.where(normal == across, (1 + fine.geometry.coord_sys) * widths / 8, (x * x - parent * parent) / 2)
    return excess


def outward_transport(axis: Axis, coarse: Level, fine: Level, flux_mismatch: Floats) -> Floats:
    """Collective. The mismatch of dt F (P_cell - P_face) on each coarse face around the fine level."""
    assert coarse.inner
    geometry, cells = coarse.geometry, Batch(coarse.geometry, coarse.inner.coarse_cells)
    (normal, side), rise = _directions(coarse.inner.coarse_faces), np.zeros(cells.count)
    for across in (each for each in axis.plane if each < geometry.dims):
        x, dx = axis.cell_offsets(geometry, across, cells.indices(across)), geometry.dx[across]
        rise += (normal == across) * ((0.5 - side) * x * dx + geometry.coord_sys * dx**2 / 8)
    excess = fine.outer_fluxes[DENSITY] * _fine_faces_excess(axis, coarse, fine)
    return rise * flux_mismatch[DENSITY] - coarse.inner.coarsen_fluxes(excess[None])[0]
