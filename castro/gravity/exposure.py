"""A Poisson potential as a problem's methods read it: on the level's own boxes, with every ghost cell filled."""

from collections.abc import Mapping

import numpy as np

from .._kernels.mesh import copying
from ..amr.coarse_fill import CoarseFill
from ..amr.contents import Contents, FillBoundaries
from ..amr.level import Level
from ..mesh.boundary_plan import Face, plan_boundaries
from ..mesh.multifab import Layout, MultiFab
from .field import POTENTIAL

START_POTENTIAL = "potential at the start"


class ExposedPotential:
    """For a level and the one that is now below it. Methods are collective."""

    def __init__(self, level: Level, mirrors: Mapping[Face, bool]) -> None:
        self._level, self._mirrors, layout = level, dict(mirrors), level.layout
        self._fill_boundaries = self._plan_boundaries(layout)
        self._coarse_fill: CoarseFill | None = None
        if level.coarser:
            scalar = Contents.independent(1, self._plan_boundaries, level.contents.kernels)
            ghosts = level.grids.uncovered(layout.grown_boxes)
            self._coarse_fill = CoarseFill(layout, *ghosts, level.coarser.layout, scalar)

    def _plan_boundaries(self, layout: Layout) -> FillBoundaries:
        fills = plan_boundaries(layout, self._mirrors)

        def fill_all(field: MultiFab, time: float) -> None:
            for fill in fills:
                fill.run(field.data, np.ones(1))

        return fill_all

    def fill_ghosts(self, time: float) -> None:
        level, field = self._level, self._level.fields[POTENTIAL]
        if self._coarse_fill and level.coarser:
            old, new = (level.coarser.field(name, 1) for name in (START_POTENTIAL, POTENTIAL))
            self._coarse_fill.run(old, new, level.coarser.fraction_of_step(time), field, time)
        level.exchange(field)
        self._fill_boundaries(field, time)

    def keep_start(self) -> None:
        """The next finer level's ghost cells lie between this potential and that at the end of the step."""
        level = self._level
        if level.inner:
            copying.assign(level.field(START_POTENTIAL, 1).data, level.fields[POTENTIAL].data, level.comm.threads)
