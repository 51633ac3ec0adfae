"""Filling cells of a fine level from the level below, interpolated in time and space."""

import numpy as np

from .._kernels.mesh import copying
from ..arrays import Floats, Ints
from ..mesh import boxes as box
from ..mesh import regions
from ..mesh.copy_plan import CopyPlan
from ..mesh.grids import Grids
from ..mesh.multifab import Layout, MultiFab
from .contents import Contents


class CoarseFill:
    """Each piece gets a patch of coarse cells on its own rank, with one ghost cell for the slopes."""

    def __init__(
        self,
        fine: Layout,
        pieces: Ints,
        local_numbers: Ints,
        coarse: Layout,
        contents: Contents,
        *,
        valid: bool = False,
    ) -> None:
        """Unless they are `valid`, the pieces are ghost cells, which need not keep the angular momentum."""
        comm, self._kernels = fine.comm, contents.kernels.amr
        ratio = fine.geometry.domain[0, box.HI] // coarse.geometry.domain[0, box.HI]
        angular = contents.angular if valid else range(0)
        self._interpolation = {
            "ratio": ratio.tolist(),
            "components": contents.components,
            "first_carried": contents.first_carried,
            "first_fraction": contents.first_fraction,
            "stop_carried": contents.conserved,
            "is_gas": contents.is_gas,
            "first_angular": angular.start,
            "stop_angular": angular.stop,
        }
        parents = Grids(coarse.geometry, box.coarsen(pieces, ratio), np.full(len(pieces), comm.rank))
        self.pieces = self._children = fine.regions(local_numbers, pieces)
        self._whole_cells: Floats | None = None
        if (pieces % ratio).any():  # parts of coarse cells: interpolate all the children elsewhere first
            self._children, length = regions.packed(box.refine(parents.boxes, ratio))
            self._whole_cells = np.empty((contents.components, length))
            self._parts = regions.within(self._children, np.arange(len(pieces)), pieces)
        layout = Layout(parents, 1, comm)
        self._patches = MultiFab(layout, contents.components)
        self._fetch = CopyPlan.into(layout.storage, coarse)
        self._fill_boundaries = contents.plan_boundaries(layout)

    def run(self, old: MultiFab, new: MultiFab, fraction: float, target: MultiFab, time: float) -> None:
        """`time` is `fraction` of the way from the old coarse data to the new."""
        patches = self._patches
        if fraction in (0, 1):
            self._fetch.run((new if fraction else old).data, patches.data)
        else:
            self._fetch.run(old.data, patches.data, new.data, fraction)
        self._fill_boundaries(patches, time)
        children = target.data if self._whole_cells is None else self._whole_cells
        how = self._interpolation | {"coarse_component": patches.data.shape[1], "fine_component": children.shape[1]}
        radial, threads = target.layout.geometry.radial, target.layout.comm.threads
        self._kernels.interpolate(how, patches.layout.valid, patches.data, self._children, children, radial, threads)
        if self._whole_cells is not None:
            copying.copy(self._parts, self._whole_cells, self.pieces, target.data, threads)
