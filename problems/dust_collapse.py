"""The homologous collapse of a ball of dust (Almgren et al. 2010, section 8.5)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

import castro
from castro import parameter


@dataclass
class DustCollapse(castro.Problem):
    """A uniform ball whose pressure is too weak to resist its gravity."""

    rho_0: float = parameter(1e9, "The density of the ball", above=0)
    r_0: float = parameter(6.5e8, "Its radius", above=0)
    p_0: float = parameter(1e10, "The pressure everywhere", above=0)
    rho_ambient: float = parameter(1.0, "The density outside", above=0)
    smooth_delta: float = parameter(1e-5, "The width of the ball's edge", above=0)
    r_offset: float = parameter(0.0, "If positive, the radius of a hollow at the centre")
    offset_smooth_delta: float = parameter(1.0, "The width of the hollow's edge", above=0)
    center_x: float = parameter(0.0, "With center_y and center_z, the default of problem.center")
    center_y: float = parameter(0.0, "See center_x")
    center_z: float = parameter(0.0, "See center_x")
    nsub: int = parameter(5, "Samples along each axis of a cell at an edge", at_least=1, at_most=100)

    def defaults(self, domain: castro.Domain) -> dict[str, object]:
        return {"problem.center": (self.center_x, self.center_y, self.center_z), "network.species": "C12 O16 Mg24"}

    def _density(self, cells: castro.Cells) -> NDArray[np.float64]:
        inside = 0.5 * (1 - np.tanh((cells.radius - self.r_0) / self.smooth_delta))
        if self.r_offset > 0:
            inside *= 0.5 * (1 - np.tanh((self.r_offset - cells.radius) / self.offset_smooth_delta))
        return self.rho_ambient + (self.rho_0 - self.rho_ambient) * inside

    def initial_state(self, cells: castro.Cells) -> castro.Primitive:
        density, reach = self._density(cells), np.linalg.norm(cells.dx) / 2
        varies = abs(cells.radius - self.r_0) < reach + 20 * self.smooth_delta
        varies |= (self.r_offset > 0) & (abs(cells.radius - self.r_offset) < reach + 20 * self.offset_smooth_delta)
        if varies.any():
            density[varies] = cells.select(varies).average(self._density, self.nsub)
        return castro.Primitive(density=density, pressure=self.p_0)

    def boundary_state(self, cells: castro.Cells, state: castro.State, face: castro.Face) -> castro.Primitive | None:
        """A radial flow that carries the same mass through every sphere. A plain copy could feed on itself."""
        if cells.dims == 1:
            return None
        offsets = [x - center for x, center in zip(cells.position, cells.center)]
        inside = list(cells.position)
        inside[face.axis] = np.full(len(cells), (cells.domain.lo, cells.domain.hi)[face.side][face.axis])
        inside[face.axis] += (0.5 - face.side) * cells.dx[face.axis]
        rate = sum(u * x for u, x in zip(state.velocity, offsets)) * (cells.at(*inside).radius / cells.radius**2) ** 2
        velocity = [rate * x for x in offsets]
        return castro.Primitive(density=state.density, internal_energy=state.internal_energy, velocity=velocity)
