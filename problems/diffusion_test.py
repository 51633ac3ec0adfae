"""A Gaussian of temperature that spreads by conduction, and stays a Gaussian."""

from dataclasses import dataclass

import numpy as np

import castro
from castro import parameter


@dataclass
class DiffusionTest(castro.Problem):
    """A hot spot in still gas of constant conductivity. The field `analytic` is the exact temperature."""

    T1: float = parameter(1.0, "The temperature far away", above=0)
    T2: float = parameter(2.0, "That of the peak at the start", above=0)
    t_0: float = parameter(1e-3, "The time in which a point would have spread to the initial Gaussian", above=0)
    diff_coeff: float = parameter(1.0, "The diffusivity k / (rho c_v), which sets the density", above=0)

    def defaults(self, domain: castro.Domain) -> dict[str, object]:
        center = domain.midpoint if domain.coordinates == "cartesian" else (0.0, *domain.midpoint[1:])
        return {
            "problem.center": center,
            "castro.do_hydro": 0,
            "castro.diffuse_temp": 1,
            "conductivity.name": "constant",
        }

    def temperature(self, cells: castro.Cells) -> np.ndarray:
        dimensions = cells.dims + ("cartesian", "cylindrical", "spherical").index(cells.domain.coordinates)
        age = self.t_0 + cells.time
        peak = (self.T2 - self.T1) * (self.t_0 / age) ** (dimensions / 2)
        return self.T1 + peak * np.exp(-(cells.radius**2) / (4 * self.diff_coeff * age))

    def initial_state(self, cells: castro.Cells) -> castro.Primitive:
        heat_capacity = cells.evaluate(castro.Primitive(density=1.0, temperature=1.0)).pressure / (cells.gamma - 1)
        conductivity = cells.run.setting("conductivity.const_conductivity")
        return castro.Primitive(
            density=conductivity / (self.diff_coeff * heat_capacity), temperature=self.temperature(cells)
        )

    def derive_analytic(self, cells: castro.Cells, state: castro.State) -> np.ndarray:
        return self.temperature(cells)

    def maximum_of_error(self, cells: castro.Cells, state: castro.State) -> np.ndarray:
        return abs(state.temperature - self.temperature(cells))
