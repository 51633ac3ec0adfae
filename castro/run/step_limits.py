"""All that limits a level's step. Covered cells limit nothing."""

import math
from collections.abc import Callable
from typing import NamedTuple
from weakref import WeakKeyDictionary

from ..amr.level import Level
from ..hydro.boundaries import Boundaries
from ..hydro.external import ExternalSources
from ..hydro.settling import Settler
from ..hydro.stiffness import SourceLimits
from ..mesh.batch import batches

SOURCE = "the problem's source"

# The longest step that a level's newest state allows, at a time. Its ghost cells are filled.
Stated = Callable[[Level, float], float]


class Limit(NamedTuple):
    dt: float = math.inf
    cause: str = ""
    sources: SourceLimits = SourceLimits()


class StepLimits:
    """Methods are collective."""

    def __init__(
        self,
        stated: dict[str, Stated],
        external: ExternalSources | None,
        open_faces: Boundaries | None,
        settler: Settler,
    ) -> None:
        """`open_faces` is given if the gas beyond them is more than a copy of the gas inside."""
        self._stated, self._external, self._open_faces, self._settler = stated, external, open_faces, settler
        self._chosen: WeakKeyDictionary[Level, tuple[object, float, Limit]] = WeakKeyDictionary()

    def at(self, level: Level, time: float) -> Limit:
        """What no step may pass, even a fixed one. The newest state is at that time, with its ghost cells filled."""
        limits = [Limit(limit(level, time), cause) for cause, limit in self._stated.items()]
        sources = self._external.limits(level, time) if self._external else SourceLimits()
        return min([Limit(sources.stable, SOURCE), *limits])._replace(sources=sources)

    def now(self, level: Level) -> Limit:
        """The same, between steps. Choosing the coarse step and taking it both ask."""
        if not (self._stated or self._external):
            return Limit()
        if self._chosen.get(level, ())[:2] != (level.inner, level.time):
            level.with_ghosts()
            self._chosen[level] = level.inner, level.time, self.at(level, level.time)
        return self._chosen[level][2]

    def signal_rate(self, level: Level) -> float:
        """That of the level's cells, and of the gas that is about to flow in."""
        if not self._open_faces:
            return level.signal_rate
        beyond = self._settler.local_signal_rate(level, level.with_ghosts(), self._open_faces.first_layer(level.layout))
        return max(level.signal_rate, *level.comm.maximum(beyond))

    def later_inflow_rate(self, level: Level, time: float) -> float:
        """The signal rate that the first cells beyond the open faces would have at a later time."""
        if not self._open_faces:
            return 0.0
        state, layer = level.with_ghosts(), self._open_faces.first_layer(level.layout)
        kept = [(batch, batch.gather(state.data)) for batch in batches(level.geometry, layer)]
        try:
            self._open_faces.fill_first_layer(state, time)
            return level.comm.maximum(self._settler.local_signal_rate(level, state, layer))[0]
        finally:
            for batch, values in kept:
                batch.scatter(values, state.data)


def speed_up_limit(reach: float, acceleration: float, warming: float = 0.0) -> float:
    """The step in which the speeds that a force or a heating builds up cover a distance: a dt^2, or sqrt(w dt) dt."""
    by_force = math.sqrt(reach / acceleration) if acceleration else math.inf
    return min(by_force, (reach**2 / warming) ** (1 / 3) if warming else math.inf)
