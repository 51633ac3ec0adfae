"""The double Mach reflection of Woodward & Colella (1984)."""

from dataclasses import dataclass

import numpy as np

import castro
from castro import parameter

CORNER, SHOCK_SPEED = 1 / 6, 10.0


@dataclass
class DoubleMachReflection(castro.Problem):
    """A Mach 10 shock that meets a wall at 60 degrees."""

    rho_l: float = parameter(8.0, "Density behind the shock", above=0)
    u_l: float = parameter(7.1447096, "Velocity along x there")
    v_l: float = parameter(-4.125, "Velocity along y there")
    p_l: float = parameter(116.5, "Pressure there", above=0)
    rho_r: float = parameter(1.4, "Density ahead of the shock", above=0)
    u_r: float = parameter(0.0, "Velocity along x there")
    v_r: float = parameter(0.0, "Velocity along y there")
    p_r: float = parameter(1.0, "Pressure there", above=0)

    def defaults(self, domain: castro.Domain) -> dict[str, object]:
        if domain.dims == 1 or domain.coordinates != "cartesian":
            raise castro.InputError(
                "double_mach_reflection needs a Cartesian domain of 2 or 3 dimensions.", "amr.n_cell"
            )
        return {"eos.eos_gamma": 1.4}

    def initial_state(self, cells: castro.Cells) -> castro.Primitive:
        """The undisturbed shock at the cells' time. A cell that it cuts gets the mean of the conserved quantities."""
        behind = cells.average(lambda part: part.x < CORNER + (part.y + 2 * SHOCK_SPEED * cells.time) / np.sqrt(3), 4)
        density = behind * self.rho_l + (1 - behind) * self.rho_r
        share, jump = behind * self.rho_l / density, np.array([self.u_l - self.u_r, self.v_l - self.v_r])
        mixing_heat = 0.5 * density * share * (1 - share) * (jump @ jump)
        return castro.Primitive(
            density=density,
            pressure=behind * self.p_l + (1 - behind) * self.p_r + (cells.gamma - 1) * mixing_heat,
            velocity=[self.u_r + share * jump[0], self.v_r + share * jump[1]],
        )

    def boundary_state(self, cells: castro.Cells, state: castro.State, face: castro.Face) -> castro.Primitive | None:
        if face == castro.Face(0, 0):
            return castro.Primitive(density=self.rho_l, pressure=self.p_l, velocity=[self.u_l, self.v_l])
        if face == castro.Face(1, 1):
            return self.initial_state(cells)
        if face != castro.Face(1, 0):
            return None
        wall, image = cells.x >= CORNER, state.mirrored
        return castro.Primitive(
            density=np.where(wall, image.density, self.rho_l),
            pressure=np.where(wall, image.pressure, self.p_l),
            velocity=[np.where(wall, u, inflow) for u, inflow in zip(image.velocity, (self.u_l, self.v_l, 0))],
        )
