"""The bounce: the first time that the core holds shocked gas (Liebendoerfer 2005)."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..amr.level import Level
from ..arrays import Floats
from ..constants import SOLAR_MASS
from ..fluid.extremes import find_extreme
from ..fluid.state import State
from ..fluid.totals import integrate
from ..package import Context, Integral
from .matter import entropy_per_baryon, max_density

SHOCKED_ENTROPY = 3.0  # for each baryon
CORE_DENSITY, CORE_RADIUS = 1e12, 3e6


def _with_coarser(level: Level | None) -> Iterator[Level]:
    while level:
        yield level
        level = level.coarser


@dataclass
class Bounce:
    """These are columns of the totals. Each but the first is zero until it has happened."""

    peak_density: float = 0.0  # so far
    trapping_time: float = 0.0  # when it passed CORE_DENSITY
    bounce_time: float = 0.0
    inner_core_mass: float = 0.0  # within the first shocked cell's centre

    def watch(self, levels: Sequence[Level], time: float, context: Context) -> None:
        """Look at some levels that end with the finest. Their newest states are at that time."""
        self.peak_density = max(self.peak_density, *(max_density(level, level.new) for level in levels))
        if self.bounce_time or self.peak_density < CORE_DENSITY:
            return
        self.trapping_time = self.trapping_time or time

        def core_entropy(state: State) -> Floats:
            in_core = (state.density > CORE_DENSITY) & (state["radius"] < CORE_RADIUS)
            return np.where(in_core, entropy_per_baryon(state), 0) if in_core.any() else 0 * state.density

        catalog = context.catalog
        entropy, place = find_extreme(core_entropy, levels, catalog)
        if entropy > SHOCKED_ENTROPY:
            radius = math.dist(place, catalog.center[: len(place)])

            def inside(state: State) -> Floats:
                return state.density * (0.5 + (radius - state["radius"]) / state._batch.geometry.dx[0]).clip(0, 1)

            mass = integrate([Integral("mass", "g", inside)], [*_with_coarser(levels[-1])], catalog)["mass"]
            self.bounce_time, self.inner_core_mass = time, mass * context.boundaries.copies_about(catalog.center)

    def describe(self) -> str:
        plunge = self.bounce_time - self.trapping_time
        return (
            f"bounce at t = {1e3 * self.bounce_time:.2f} ms, {1e3 * plunge:.2f} ms after "
            f"{CORE_DENSITY:g} g/cm^3; peak density {self.peak_density:.3e} g/cm^3; "
            f"inner core {self.inner_core_mass / SOLAR_MASS:.3f} solar masses"
        )
