"""The ideal gas: p = (gamma - 1) rho e = rho k T / (mu m_u). The hydro kernels have it inlined."""

import math
from collections.abc import Sequence

import numpy as np

from ..arrays import Floats
from ..constants import ATOMIC_MASS_UNIT, BOLTZMANN, PLANCK
from ..networks.species import Species
from .interface import Composition, EquationOfState, Thermodynamics


class GammaLaw(EquationOfState):
    def __init__(self, gamma: float, neutral: bool = True) -> None:
        self.gamma, self.neutral = gamma, neutral

    def gas_constants(self, species: Sequence[Species]) -> list[float]:
        """p / (rho T) of each pure species."""
        return [BOLTZMANN / ATOMIC_MASS_UNIT * (1 if self.neutral else 1 + s.charge) / s.mass_number for s in species]

    def evaluate(
        self,
        composition: Composition,
        *,
        density: Floats | None = None,
        temperature: Floats | None = None,
        pressure: Floats | None = None,
        energy: Floats | None = None,
        guess: Floats | None = None,
    ) -> Thermodynamics:
        gas_constant = composition.weighted(self.gas_constants(composition.species))
        if temperature is not None:
            energy = gas_constant * temperature / (self.gamma - 1)
        if density is None:
            assert pressure is not None and energy is not None
            density = pressure / ((self.gamma - 1) * energy)
        if energy is None:
            assert pressure is not None
            energy = pressure / ((self.gamma - 1) * density)
        temperature = (self.gamma - 1) * energy / gas_constant
        pressure = (self.gamma - 1) * density * energy
        return Thermodynamics(density, temperature, pressure, energy, np.broadcast_to(self.gamma, len(pressure)))

    def entropy(self, composition: Composition, density: Floats, temperature: Floats) -> Floats:
        """Sackur-Tetrode, with the heat capacity of this gamma so that entropy is constant on an adiabat."""
        gas_constant = composition.weighted(self.gas_constants(composition.species))
        mass = BOLTZMANN / gas_constant
        quantum_density_at_1_kelvin = mass * (2 * math.pi * mass * BOLTZMANN / PLANCK**2) ** 1.5
        heat = (self.gamma + np.log(temperature)) / (self.gamma - 1)
        return gas_constant * (heat + np.log(quantum_density_at_1_kelvin / density))
