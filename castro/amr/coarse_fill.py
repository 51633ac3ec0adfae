"""Filling cells of a fine level from the level below, interpolated in time and space."""

import numpy as np

from .._kernels import copying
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
        self._angular = contents.angular if valid else range(0)
        comm, self._contents = fine.comm, contents
        self._ratio = fine.geometry.domain[0, box.HI] // coarse.geometry.domain[0, box.HI]
        parents = Grids(coarse.geometry, box.coarsen(pieces, self._ratio), np.full(len(pieces), comm.rank))
        self.pieces = self._children = fine.regions(local_numbers, pieces)
        self._whole_cells: Floats | None = None
        if (pieces % self._ratio).any():  # parts of coarse cells: interpolate all the children elsewhere first
            self._children, length = regions.packed(box.refine(parents.boxes, self._ratio))
            self._whole_cells = np.empty((contents.components, length))
            self._parts = regions.within(self._children, np.arange(len(pieces)), pieces)
        layout = Layout(parents, 1, comm)
        self._patches = MultiFab(layout, contents.components)
        self._fetch = CopyPlan.into(layout.storage, coarse)
        self._fill_boundaries = contents.plan_boundaries(layout)

    def run(self, old: MultiFab, new: MultiFab, fraction: float, target: MultiFab, time: float) -> None:
        """`time` is `fraction` of the way from the old coarse data to the new."""
        patches, contents = self._patches, self._contents
        if fraction in (0, 1):
            self._fetch.run((new if fraction else old).data, patches.data)
        else:
            self._fetch.run(old.data, patches.data, new.data, fraction)
        self._fill_boundaries(patches, time)
        contents.kernels.interpolate(
            patches.layout.valid,
            patches.data,
            self._children,
            target.data if self._whole_cells is None else self._whole_cells,
            self._ratio,
            target.layout.geometry.radial,
            (contents.first_carried, contents.first_fraction, contents.conserved),
            target.layout.comm.threads,
            is_gas=contents.is_gas,
            angular=self._angular,
        )
        if self._whole_cells is not None:
            copying.copy(self._parts, self._whole_cells, self.pieces, target.data, target.layout.comm.threads)
