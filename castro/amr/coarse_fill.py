"""Filling cells of a fine level from the level below, interpolated in time and space."""

from typing import TYPE_CHECKING

import numpy as np

from .._kernels import levels as kernel
from ..arrays import Ints
from ..mesh import boxes as box
from ..mesh.copy_plan import CopyPlan
from ..mesh.grids import Grids
from ..mesh.multifab import Layout, MultiFab

if TYPE_CHECKING:
    from .level import Level


class CoarseFill:
    """Each piece gets a patch of coarse cells on its own rank, with one ghost cell for the slopes."""

    def __init__(self, fine: Layout, pieces: Ints, local_numbers: Ints, coarse: "Level") -> None:
        comm, self._contents = fine.comm, coarse.contents
        self._ratio = fine.geometry.domain[0, box.HI] // coarse.geometry.domain[0, box.HI]
        self._pieces = fine.regions(local_numbers, pieces)
        parents = Grids(coarse.geometry, box.coarsen(pieces, self._ratio), np.full(len(pieces), comm.rank))
        layout = Layout(parents, 1, comm)
        self._patches = MultiFab(layout, coarse.contents.components)
        self._fetch = CopyPlan.into(layout.storage, coarse.layout)
        self._fill_boundaries = coarse.contents.plan_boundaries(layout)

    def run(self, coarse: "Level", target: MultiFab, time: float) -> None:
        patches, contents = self._patches, self._contents
        if time == coarse.time:
            self._fetch.run(coarse.new.data, patches.data)
        elif time == coarse.old_time:
            self._fetch.run(coarse.old.data, patches.data)
        else:
            fraction = (time - coarse.old_time) / (coarse.time - coarse.old_time)
            self._fetch.run(coarse.old.data, patches.data, coarse.new.data, fraction)
        self._fill_boundaries(patches, time)
        kernel.interpolate(
            patches.layout.valid,
            patches.data,
            self._pieces,
            target.data,
            self._ratio,
            target.layout.geometry.radial,
            (contents.first_carried, contents.first_fraction, contents.conserved),
            target.layout.comm.threads,
        )
