"""A polytrope with heat. This is the worked example of an equation of state written in NumPy."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from castro.arrays import Floats
from castro.constants import ATOMIC_MASS_UNIT, BOLTZMANN
from castro.eos.interface import Composition, EquationOfState
from castro.parameters.declaration import parameter


@dataclass
class Polytrope(EquationOfState):
    """p = K rho^gamma, plus an ideal gas that takes up the heat of shocks."""

    polytrope_K: float = parameter(4.93e14, "K; the default is for relativistic electrons with Ye = 0.5", above=0)
    polytrope_gamma: float = parameter(4 / 3, "The exponent", above=1)
    thermal_gamma: float = parameter(5 / 3, "The ratio of specific heats of the ideal gas", above=1)

    def at_temperature(self, density: Floats, temperature: Floats, composition: Composition) -> Sequence[Floats]:
        cold = self.polytrope_K * density**self.polytrope_gamma
        gas_constant = BOLTZMANN / (ATOMIC_MASS_UNIT * composition.abar)
        heat_capacity = gas_constant / (self.thermal_gamma - 1)
        pressure = cold + density * gas_constant * temperature
        energy = cold / ((self.polytrope_gamma - 1) * density) + heat_capacity * temperature
        return pressure, energy, heat_capacity * np.log(temperature) - gas_constant * np.log(density)
