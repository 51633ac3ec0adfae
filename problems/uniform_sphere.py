"""A uniform sphere, whose potential is known, for testing the gravity solvers."""

from dataclasses import dataclass

import numpy as np

import castro
from castro import parameter


@dataclass
class UniformSphere(castro.Problem):
    """A sphere in the middle of thin gas, with unit internal energy in each cubic centimetre."""

    density: float = parameter(1.0, "The density of the sphere", above=0)
    diameter: float = parameter(1.0, "Its diameter", above=0)
    ambient_dens: float = parameter(1e-8, "The density outside", above=0)
    nsub: int = parameter(1, "Samples along each axis of a cell", at_least=1, at_most=100)
    problem: int = parameter(1, "Unused; upstream's inputs file sets it")

    def initial_state(self, cells: castro.Cells) -> castro.Primitive:
        density = cells.average(
            lambda part: np.where(part.radius < self.diameter / 2, self.density, self.ambient_dens), self.nsub
        )
        return castro.Primitive(density=density, internal_energy=1 / density)
