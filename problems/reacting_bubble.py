"""Three burning bubbles in a white dwarf's atmosphere (Almgren et al. 2010, section 8.6)."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

import castro
from castro import parameter

BUBBLES = ((5.0e7, 6.5e7, 0.150), (1.2e8, 8.5e7, 0.300), (2.0e8, 7.5e7, 0.225))  # across, height, amplitude
WIDTH = 2.5e6
ATMOSPHERE: dict[str, Any] = {"gravity": -1.5e10, "start": 5.00625e7, "stop": 3.740625e8, "zones": 576}


@dataclass
class ReactingBubble(castro.Problem):
    """Hot spots at the pressure of their surroundings, in an atmosphere that the last axis climbs."""

    model_name: Path | None = parameter(None, "A 1D model file; by default the paper's atmosphere is built")
    pert_temp_factor: float = parameter(1.0, "Scales the bubbles' excess of temperature", above=-1.6)
    pert_rad_factor: float = parameter(1.0, "Scales their radius", above=0)
    _model: castro.Model | None = field(default=None, init=False, repr=False)

    def defaults(self, domain: castro.Domain) -> dict[str, object]:
        self._model = castro.Model.read(self.model_name) if self.model_name else None
        return {"eos.name": "helmholtz", "network.name": "ignition_simple", "network.species": "C12 O16 Mg24"}

    def initial_state(self, cells: castro.Cells) -> castro.Primitive:
        self._model = self._model or castro.isentropic_model(cells.eos, **ATMOSPHERE)
        *horizontal, height = cells.position
        gas, excess = self._model.at(height), np.zeros(len(cells))
        for across, altitude, amplitude in BUBBLES:
            distance = np.sqrt(sum((x - across) ** 2 for x in horizontal) + (height - altitude) ** 2)
            excess += self.pert_temp_factor * amplitude * (1 + np.tanh(2 - distance / (WIDTH * self.pert_rad_factor)))
        if not excess.any():
            return gas
        calm = cells.evaluate(gas)
        hot = replace(gas, density=None, pressure=calm.pressure, temperature=(1 + excess) * calm.temperature)
        density = np.where(excess != 0, cells.evaluate(hot).density, calm.density)
        return replace(hot, density=density, pressure=None)
