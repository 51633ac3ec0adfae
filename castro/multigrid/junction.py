"""Where a stage meets the coarser level around it: values pass inwards, and fluxes outwards."""

import numpy as np

from .._kernels.multigrid import transfers
from ..amr.interface import Interface
from ..arrays import Floats
from ..mesh import boxes as box
from ..mesh import regions
from ..mesh.boundary_plan import Face
from ..mesh.copy_plan import CopyPlan
from .stage import Stage, Transfer


class Junction:
    def __init__(self, fine: Stage, coarse: Stage) -> None:
        geometry, edges = coarse.geometry, fine.edges
        ratio = fine.geometry.n_cell[0] // geometry.n_cell[0]
        self.fine, self.coarse, self._ratio = fine, coarse, geometry.along_axes(ratio, 1)
        self.transfer = Transfer(fine, coarse) if ratio == 2 else fine.to_half
        self.interface = Interface(coarse.layout, fine.layout, ratio, 1)

        along_face = geometry.along_axes(1) * (np.arange(3) != edges.inner_directions[:, :1])
        self._patches, length = regions.packed(
            box.grow(box.coarsen(edges.inner_cells, self._ratio), along_face[:, None])
        )
        self._patch_data = np.zeros((1, length))
        self._fetch = CopyPlan.into(self._patches, coarse.layout)
        beyond = [[{True: 1, False: 2, None: 0}[coarse.mirrors.get(Face(a, s))] for s in (0, 1)] for a in range(3)]
        self._domain = {"cells": geometry.domain[0, box.HI], "beyond": beyond}

    def interpolate(self, coarse: Floats, values: Floats, later: Floats | None = None, fraction: float = 0) -> None:
        """The values at the fine stage's edge, from a coarse field or from part of the way to a later one."""
        edges, threads = self.fine.edges, self.fine.comm.threads
        self._fetch.run(coarse, self._patch_data, later, fraction)
        transfers.interpolate_faces(
            self._patches, self._patch_data, edges.packed, edges.directions, values, self._ratio, self._domain, threads
        )

    def flux_mismatch(self, fine: Floats, coarse: Floats | None) -> Floats:
        """The paper's equation 37: the mean fine flux on each coarse face of the junction, less the coarse one.

        Ghost cells must be filled. None stands for a coarse field of zero.
        """
        interface = self.interface
        fluxes = np.empty((1, interface.fine_count))
        self.fine.operator.face_fluxes(interface.fine_cells, interface.fine_faces.directions, fine, fluxes)
        mismatch = interface.coarsen_fluxes(fluxes)
        if coarse is not None:
            fluxes = np.empty_like(mismatch)
            self.coarse.operator.face_fluxes(interface.coarse_cells, interface.coarse_faces.directions, coarse, fluxes)
            mismatch -= fluxes
        return mismatch
