"""The Sedov-Taylor blast wave (Almgren et al. 2010, section 8.2)."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

import castro
from castro import parameter


@dataclass
class Blast(castro.Problem):
    """Energy released in a small sphere, or in a cylinder in 1D cylindrical and 2D Cartesian runs."""

    exp_energy: float = parameter(1.0, "The energy of the whole sphere, or of a unit length of cylinder", above=0)
    r_init: float = parameter(0.05, "The radius of the hot gas", above=0)
    nsub: int = parameter(4, "Samples along each axis of a cell at its edge", at_least=1, at_most=100)
    dens_ambient: float = parameter(1.0, "The density everywhere", above=0)
    p_ambient: float = parameter(1e-5, "The pressure outside", above=0)
    temp_ambient: float = parameter(-100.0, "If positive, the temperature outside, in place of p_ambient")
    _hot_regions: dict[tuple[float, ...], tuple[float, float]] = field(default_factory=dict, init=False, repr=False)

    def defaults(self, domain: castro.Domain) -> dict[str, object]:
        if domain.coordinates != "cartesian":
            return {}
        if domain.dims == 1:
            raise castro.InputError("sedov in 1D needs geometry.coord_sys = 1 or 2.", "geometry.coord_sys")
        return {"problem.center": domain.midpoint}

    def initial_state(self, cells: castro.Cells) -> castro.Primitive:
        pressure, temperature = (None, self.temp_ambient) if self.temp_ambient > 0 else (self.p_ambient, None)
        ambient = castro.Primitive(density=self.dens_ambient, pressure=pressure, temperature=temperature)
        cold = cells.select(np.arange(len(cells)) == 0).evaluate(ambient).internal_energy
        grid = cells.dx + cells.center + cells.domain.lo
        if grid not in self._hot_regions:
            self._hot_regions[grid] = self._hot_region(cells)
        radius, volume = self._hot_regions[grid]
        hot = self._fraction_within(radius, cells)
        energy = hot * self.exp_energy / (volume * self.dens_ambient) + (1 - hot) * cold
        return castro.Primitive(density=self.dens_ambient, internal_energy=energy)

    def _fraction_within(self, radius: float, cells: castro.Cells) -> NDArray[np.float64]:
        fraction = (cells.radius <= radius).astype(np.float64)
        cut = abs(cells.radius - radius) <= 0.5 * math.hypot(*cells.dx)
        if cut.any():
            fraction[cut] = cells.select(cut).average(lambda part: part.radius <= radius, self.nsub)
        return fraction

    def _hot_region(self, cells: castro.Cells) -> tuple[float, float]:
        """Its radius, and its volume as this level samples it, so that exactly exp_energy is released.

        A region that would fall between the samples is widened to reach the nearest.
        """
        radius = max(self.r_init, 0.5000001 * math.hypot(*cells.dx) / self.nsub)
        if radius > math.dist(cells.domain.lo, cells.domain.hi):
            raise castro.InputError("problem.r_init is larger than the domain.", "problem.r_init")
        axes = [
            lo + dx * (np.arange((center - radius - lo) // dx, (center + radius - lo) // dx + 1) + 0.5)
            for lo, dx, center in zip(cells.domain.lo, cells.dx, cells.center)
        ]
        if cells.domain.coordinates != "cartesian":
            axes[0] = axes[0][axes[0] > 0]
        volume, planes = 0.0, math.ceil(math.prod(map(len, axes)) / 2**20)
        for last in np.array_split(axes[-1], min(planes, len(axes[-1]))):
            around = cells.at(*(x.ravel() for x in np.meshgrid(*axes[:-1], last)))
            volume += math.fsum(self._fraction_within(radius, around) * around.volume)
        return radius, volume
