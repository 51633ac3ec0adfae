"""The state beyond the domain's faces."""

from collections.abc import Callable, Sequence
from weakref import WeakKeyDictionary

import numpy as np

from ..amr.contents import FillBoundaries
from ..arrays import Floats
from ..mesh.batch import Batch, batches
from ..mesh.boundary_plan import BoundaryFill, Face, plan_boundaries
from ..mesh.geometry import Geometry
from ..mesh.multifab import Layout, MultiFab
from ..parameters import groups
from ..parameters.settings import PERIODIC, SYMMETRY
from .layout import MOMENTUM

# Replaces the zero-gradient state in some ghost cells of an open face: (cells, buffer, face, time).
Override = Callable[[Batch, Floats, Face, float], None]


class Boundaries:
    def __init__(self, settings: groups.Boundaries, geometry: Geometry, overrides: Sequence[Override]) -> None:
        codes = {
            Face(axis, side): (settings.lo_bc, settings.hi_bc)[side][axis]
            for axis in range(geometry.dims)
            for side in (0, 1)
        }
        self.codes = codes
        self.mirrors = {face: code >= SYMMETRY for face, code in codes.items() if code != PERIODIC}
        self._overrides = overrides
        self._extensions: WeakKeyDictionary[Layout, list[BoundaryFill]] = WeakKeyDictionary()
        self._axis = Face(0, 0) if geometry.coord_sys and geometry.lo[0] == 0 else None
        self._first_swirl = 3 - geometry.coord_sys

    def is_wall(self, face: Face) -> bool:
        return self.mirrors.get(face, False)

    def _signs(self, face: Face, components: int, first_vector: int) -> Floats:
        signs = np.ones(components)
        if self.is_wall(face):
            signs[first_vector + face.axis] = -1
        if face == self._axis:  # across the axis, the angular directions reverse too
            signs[first_vector + self._first_swirl : first_vector + 3] = -1
        return signs

    def plan(self, layout: Layout) -> FillBoundaries:
        """Open faces repeat the last cell, unless the problem says otherwise; walls mirror the gas."""
        fills = plan_boundaries(layout, self.mirrors)

        def fill_all(state: MultiFab, time: float) -> None:
            for fill in fills:
                fill.run(state.data, self._signs(fill.face, len(state.data), MOMENTUM))
                for override in () if fill.mirror else self._overrides:
                    for batch in batches(layout.geometry, fill.ghosts):
                        override(batch, state.data, fill.face, time)

        def fill_together(state: MultiFab, time: float) -> None:
            with layout.comm.together():
                fill_all(state, time)

        return fill_together if self._overrides else fill_all

    def extend(self, field: MultiFab, first_vector: int) -> None:
        """Continue a source or a force beyond the domain. Mirroring it keeps walls tight."""
        if field.layout not in self._extensions:
            self._extensions[field.layout] = plan_boundaries(field.layout, self.mirrors)
        for fill in self._extensions[field.layout]:
            fill.run(field.data, self._signs(fill.face, len(field.data), first_vector))
