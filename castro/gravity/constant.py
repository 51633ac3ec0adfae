"""A uniform acceleration along the last axis."""

from collections.abc import Callable

from ..amr.level import Level
from ..mesh.multifab import MultiFab

Extend = Callable[[MultiFab, int], None]  # continues a field beyond the domain, given its first vector component


class ConstantGravity:
    def __init__(self, acceleration: float, dims: int, extend: Extend) -> None:
        self._acceleration, self._extend = acceleration, extend
        self.axes: tuple[int, ...] = (dims - 1,)

    def before_step(self, level: Level, time: float) -> MultiFab:
        if "gravity" not in level.fields:
            field = level.field("gravity", 3)
            field.data[self.axes[0]] = self._acceleration
            self._extend(field, 0)
        return level.fields["gravity"]

    after_step = before_step
