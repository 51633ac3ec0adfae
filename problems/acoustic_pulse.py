"""A smooth pulse for measuring the order of convergence (McCorquodale & Colella 2011)."""

from dataclasses import dataclass

import numpy as np

import castro
from castro import parameter


@dataclass
class AcousticPulse(castro.Problem):
    """An isentropic bump in gas at rest."""

    rho0: float = parameter(1.4, "The density outside the pulse", above=0)
    drho0: float = parameter(0.14, "The excess density at its peak")
    init_as_1d: int = parameter(0, "1, 2 or 3 for a plane pulse along x, y or z", choices=(0, 1, 2, 3))

    def defaults(self, domain: castro.Domain) -> dict[str, object]:
        if self.init_as_1d > domain.dims:
            message = f"problem.init_as_1d = {self.init_as_1d}, but this run is {domain.dims}D."
            raise castro.InputError(message, "problem.init_as_1d")
        return {"problem.center": domain.midpoint}

    def initial_state(self, cells: castro.Cells) -> castro.Primitive:
        axis = self.init_as_1d - 1
        r = abs(cells.position[axis] - cells.center[axis]) if self.init_as_1d else cells.radius
        density = self.rho0 + self.drho0 * np.exp(-16 * r**2) * np.cos(np.pi * r) ** 6 * (r <= 0.5)
        return castro.Primitive(density=density, pressure=(density / self.rho0) ** cells.gamma)
