"""A white dwarf that should stand still (Almgren et al. 2010, section 8.4)."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

import castro
from castro import parameter


@dataclass
class StationaryStar(castro.Problem):
    """A star from a model file, or the paper's white dwarf, with an optional hot spot."""

    model_name: Path | None = parameter(None, "A 1D model file; by default the paper's star is built")
    pert_amplitude: float = parameter(0.0, "If positive, the relative excess of temperature in a hot spot")
    pert_dist: float = parameter(0.0, "The spot's distance from the centre, along y")
    pert_radius: float = parameter(0.0, "The spot's Gaussian radius", at_least=0)
    _model: castro.Model | None = field(default=None, init=False, repr=False)

    def defaults(self, domain: castro.Domain) -> dict[str, object]:
        if self.pert_amplitude > 0 and not self.pert_radius:
            raise castro.InputError("problem.pert_amplitude needs a problem.pert_radius.", "problem.pert_amplitude")
        self._model = castro.Model.read(self.model_name) if self.model_name else None
        center = domain.midpoint if domain.coordinates == "cartesian" else (0, *domain.midpoint[1:])
        species = self._model.species if self._model else "C12 O16 Mg24"
        return {"problem.center": center, "eos.name": "helmholtz", "network.species": species}

    def initial_state(self, cells: castro.Cells) -> castro.Primitive:
        self._model = self._model or castro.isentropic_model(cells.eos)
        offsets = [x - center for x, center in zip(cells.position, cells.center)]
        gas = self._model.at(cells.radius, [x / cells.radius.clip(1e-9 * cells.dx[0]) for x in offsets])
        if self.pert_amplitude <= 0:
            return gas
        x, y = offsets[0], cells.y - [*cells.center, 0][1]
        heating = 1 + self.pert_amplitude * np.exp(-(x**2 + (y - self.pert_dist) ** 2) / self.pert_radius**2)
        star = cells.evaluate(gas)
        return replace(gas, density=None, pressure=star.pressure, temperature=heating * star.temperature)
