"""castro.moving_center: after each coarse step, problem.center moves to the top of the density."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import numpy as np

from ..amr.level import Level
from ..arrays import Floats
from ..fluid.extremes import find_extreme
from ..fluid.state import State
from ..fluid.totals import integrate
from ..package import UNINVOLVED, Configuration, Context, Integral, Package
from ..parameters.declaration import parameter
from ..parameters.groups import group
from ..parameters.settings import SYMMETRY

# The centre is the mean position of the density above this part of the peak. A single densest cell would jump about,
# and on a flat top it could be any.
TOP = 0.9


@group
class Motion:
    """A moving centre."""

    PREFIX: ClassVar = "castro."
    moving_center: bool = parameter(False, "Move problem.center to the densest gas after each coarse step")


class MovingCenter(Package):
    PARAMETERS = (Motion,)
    traits = UNINVOLVED

    def __init__(self, configuration: Configuration) -> None:
        self.is_on = configuration.read(Motion).moving_center

    def connect(self, context: Context) -> None:
        self._catalog, self._geometry = context.catalog, context.geometry
        fixed = {face.axis for face, code in context.boundaries.codes.items() if code == SYMMETRY}
        radial = {0} if context.geometry.coord_sys else set()
        self._axes = [axis for axis in range(context.geometry.dims) if axis not in fixed | radial]
        self.other_columns = {f"center_{name}": "cm" for name in context.geometry.axis_names}

    def after_coarse_step(self, levels: Sequence[Level], dt: float) -> None:
        peak, place = find_extreme(lambda state: state.density, levels, self._catalog)
        lo, length = np.array(self._geometry.lo), np.subtract(self._geometry.hi, self._geometry.lo)

        def weight(state: State) -> Floats:
            return (state.density - TOP * peak).clip(0)

        def moment(axis: int) -> Integral:
            def density(state: State) -> Floats:
                offset = state._batch.position[axis] - place[axis]
                if self._geometry.periodic[axis]:  # to the nearest image
                    offset = offset - length[axis] * np.round(offset / length[axis])
                return weight(state) * offset

            return Integral(str(axis), "", density)

        sums = integrate([Integral("weight", "", weight), *map(moment, self._axes)], levels, self._catalog)
        center = list(self._catalog.center)
        for axis in self._axes:
            center[axis] = float(lo[axis] + (place[axis] + sums[str(axis)] / sums["weight"] - lo[axis]) % length[axis])
        self._catalog.center = tuple(center)

    def other_totals(self, levels: Sequence[Level], totals: Mapping[str, float]) -> Mapping[str, float]:
        return dict(zip(self.other_columns, self._catalog.center))

    def saved_state(self) -> dict[str, Any]:
        return {"center": list(self._catalog.center)}

    def restore_state(self, saved: Mapping[str, Any]) -> None:
        self._catalog.center = tuple(saved["center"])
