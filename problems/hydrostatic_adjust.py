"""A star that is heated, and expands to a new balance (Almgren et al. 2010, the start of section 8)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

import castro
from castro import parameter

from .stationary_star import StationaryStar


@dataclass
class HydrostaticAdjust(StationaryStar):
    """The stationary star, heated for a while at its centre or in a shell."""

    heating_peak: float = parameter(1e16, "The peak heating, in erg/(g s)")
    heating_rad: float = parameter(0.0, "The radius of the peak")
    heating_sigma: float = parameter(1e7, "Its Gaussian width", above=0)
    heating_time: float = parameter(0.5, "When the heating ends")
    prob_type: int = parameter(1, "1 heats all the gas; 3 heats in proportion to its helium", choices=(1, 3))

    def defaults(self, domain: castro.Domain) -> dict[str, object]:
        ambient = {
            "castro.fill_ambient_bc": 1,
            "castro.ambient_fill_dir": domain.dims - 1,
            "castro.ambient_outflow_vel": 1,
        }
        return super().defaults(domain) | ambient

    def source(self, cells: castro.Cells, state: castro.State) -> castro.Source:
        heating = self.heating_peak * np.exp(-(((cells.radius - self.heating_rad) / self.heating_sigma) ** 2))
        heated = state["rho_He4"] if self.prob_type == 3 else state.density
        return castro.Source(energy=heated * heating * (cells.time <= self.heating_time))

    def derive_pi(self, cells: castro.Cells, state: castro.State) -> NDArray[np.float64]:
        return state.pressure - cells.evaluate(self.initial_state(cells)).pressure

    def derive_pioverp0(self, cells: castro.Cells, state: castro.State) -> NDArray[np.float64]:
        return state["pi"] / (state.pressure - state["pi"])
