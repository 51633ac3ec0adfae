"""Evrard's (1988) collapse, a test of how well energy is conserved under self-gravity."""

from dataclasses import dataclass

import numpy as np

import castro
from castro import parameter
from castro.constants import GRAVITATIONAL_CONSTANT, SOLAR_MASS


@dataclass
class EvrardCollapse(castro.Problem):
    """A cold ball whose density falls as 1/r. It collapses, bounces and settles."""

    sphere_mass: float = parameter(1.0, "The ball's mass, in solar masses", above=0)
    sphere_radius: float = parameter(9e8, "Its radius", above=0)
    ambient_density: float = parameter(1.0, "The density outside", above=0)
    smallu: float = parameter(1e-12, "Each component of the velocity")
    smallx: float = parameter(1e-10, "Unused; upstream's inputs file sets it")

    def initial_state(self, cells: castro.Cells) -> castro.Primitive:
        mass, r = self.sphere_mass * SOLAR_MASS, cells.radius.clip(0.25 * cells.dx[0])
        density = np.where(
            r <= self.sphere_radius, mass / (2 * np.pi * self.sphere_radius**2 * r), self.ambient_density
        )
        energy = 0.05 * GRAVITATIONAL_CONSTANT * mass / r  # as upstream has it; Evrard divides by the ball's radius
        return castro.Primitive(density=density, internal_energy=energy, velocity=[self.smallu] * 3)
