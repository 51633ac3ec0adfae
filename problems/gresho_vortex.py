"""The Gresho vortex, a steady flow at a low Mach number."""

from dataclasses import dataclass

import numpy as np

import castro
from castro import parameter


@dataclass
class GreshoVortex(castro.Problem):
    """A vortex whose pressure gradient balances its rotation."""

    M0: float = parameter(0.1, "The peak Mach number", above=0, at_most=1)
    rho0: float = parameter(1.0, "The density", above=0)
    t_r: float = parameter(1.0, "The time of one turn at the peak speed", above=0)

    def defaults(self, domain: castro.Domain) -> dict[str, object]:
        if domain.dims == 1 or domain.coordinates != "cartesian":
            raise castro.InputError("gresho_vortex needs a Cartesian domain of 2 or 3 dimensions.", "amr.n_cell")
        return {"problem.center": domain.midpoint}

    def initial_state(self, cells: castro.Cells) -> castro.Primitive:
        length = cells.domain.hi[0] - cells.domain.lo[0]
        x, y = (cells.x - cells.center[0]) / length, (cells.y - cells.center[1]) / length
        r, peak_speed = np.hypot(x, y).clip(1e-30, 0.4), 0.4 * np.pi * length / self.t_r
        turning = peak_speed * np.minimum(5, 2 / r - 5)
        # The rise from the centre, in rho0 peak_speed^2. Upstream leaves that factor out, and so is not steady.
        rise = 12.5 * r**2 + np.where(r < 0.2, 0, 4 * (1 - 5 * r + np.log(5 * r)))
        pressure = self.rho0 * peak_speed**2 * (1 / (cells.gamma * self.M0**2) - 0.5 + rise)
        return castro.Primitive(density=self.rho0, pressure=pressure, velocity=[-turning * y, turning * x])
