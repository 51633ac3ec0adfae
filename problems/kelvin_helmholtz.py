"""The Kelvin-Helmholtz instability, in upstream Castro's five variants."""

from dataclasses import dataclass

import numpy as np

import castro
from castro import parameter

WAVES = {1: (4, 0.1), 2: (2, 0.1), 3: (4, 0.01), 4: (2, 0.01), 5: (2, 0.01)}  # half waves in unit length, amplitude


@dataclass
class KelvinHelmholtz(castro.Problem):
    """A band of gas that slides along x through the gas around it."""

    problem: int = parameter(
        2,
        "The band's edges: 1 sharp, 2 logistic, 3 and 4 exponential, 5 tanh with a dye in adv_0",
        choices=tuple(WAVES),
    )
    rho1: float = parameter(1.0, "The density outside the band", above=0)
    rho2: float = parameter(2.0, "The density inside the band", above=0)
    pressure: float = parameter(2.5, "The pressure everywhere; variant 5 uses 10", above=0)
    bulk_velocity: float = parameter(0.0, "A velocity along y of all the gas")

    def defaults(self, domain: castro.Domain) -> dict[str, object]:
        if domain.dims == 1:
            raise castro.InputError("kelvin_helmholtz needs 2 or 3 dimensions.", "amr.n_cell")
        return {"problem.center": domain.midpoint, "castro.n_advected": int(self.problem == 5)}

    def initial_state(self, cells: castro.Cells) -> castro.Primitive:
        quarter = (cells.domain.hi[1] - cells.domain.lo[1]) / 4
        above, below = cells.y - (cells.center[1] - quarter), (cells.center[1] + quarter) - cells.y
        depth = np.minimum(above, below)  # into the band; negative outside it
        if self.problem == 1:
            band = 1.0 * (depth > 0)
        elif self.problem == 2:
            band = 1 / ((1 + np.exp(-40 * above)) * (1 + np.exp(-40 * below)))
        elif self.problem == 5:
            band = 0.5 * (np.tanh(20 * above) + np.tanh(20 * below))
        else:
            band = np.where(depth > 0, 1 - 0.5 * np.exp(-40 * depth), 0.5 * np.exp(40 * depth))

        half_waves, amplitude = WAVES[self.problem]
        ripple = amplitude * np.sin(half_waves * np.pi * cells.x)
        if width := {1: 0.05, 5: 0.2}.get(self.problem):
            ripple *= np.exp(-((above / width) ** 2)) + np.exp(-((below / width) ** 2))
        dyed = self.problem == 5
        return castro.Primitive(
            density=self.rho1 + band * (self.rho2 - self.rho1),
            pressure=10.0 if dyed else self.pressure,
            velocity=[(band - 0.5) * (2 if dyed else 1), self.bulk_velocity + ripple],
            advected=[1 - band] if dyed else [],
        )
