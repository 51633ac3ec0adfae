"""The ideal gas: p = (gamma - 1) rho e = rho k T / (mu m_u) (the paper's equation 7). Kernels have it inlined."""

import math
from collections.abc import Sequence

import numpy as np

from ..arrays import Floats
from ..constants import ATOMIC_MASS_UNIT, BOLTZMANN, PLANCK
from ..networks.species import Species
from .interface import KNOWN, Composition, EquationOfState, Thermodynamics
from .inversion import Status


class GammaLaw(EquationOfState):
    def __init__(self, gamma: float, neutral: bool = True) -> None:
        self.gamma, self.neutral = gamma, neutral

    def gas_constants(self, species: Sequence[Species]) -> list[float]:
        """p / (rho T) of each pure species. Their sum by mass gives 1 / mu of equation 8, if the gas is neutral."""
        return [BOLTZMANN / ATOMIC_MASS_UNIT * (1 if self.neutral else 1 + s.charge) / s.mass_number for s in species]

    def basics(self, composition: Composition, known: dict[str, Floats]) -> tuple[Floats, Floats, Floats]:
        """Density, temperature and energy, which is all that the state holds. Entropy cannot be among the known."""
        heat_capacity = composition.weighted(self.gas_constants(composition.species)) / (self.gamma - 1)
        if "temperature" in known:
            energy = heat_capacity * known["temperature"]
        else:
            energy = known["energy"] if "energy" in known else known["pressure"] / ((self.gamma - 1) * known["density"])
        density = known["density"] if "density" in known else known["pressure"] / ((self.gamma - 1) * energy)
        return density, energy / heat_capacity, energy

    def at_temperature(self, density: Floats, temperature: Floats, composition: Composition) -> Sequence[Floats]:
        """Entropy is Sackur and Tetrode's, with the heat capacity of this gamma so that an adiabat keeps it."""
        gas_constant = composition.weighted(self.gas_constants(composition.species))
        mass, heat_capacity = BOLTZMANN / gas_constant, gas_constant / (self.gamma - 1)
        quantum_density_at_1_kelvin = mass * (2 * math.pi * mass * BOLTZMANN / PLANCK**2) ** 1.5
        entropy = heat_capacity * (self.gamma + np.log(temperature)) + gas_constant * np.log(
            quantum_density_at_1_kelvin / density
        )
        return density * gas_constant * temperature, heat_capacity * temperature, entropy

    def _solve(
        self, known: int, given: Floats, wanted: Floats, guess: Floats, composition: Composition
    ) -> Thermodynamics:
        if KNOWN[known][1] == "entropy":
            _, heat_capacity, entropy_at_1_kelvin = self.at_temperature(given, np.ones(1), composition)
            known, wanted = 0, np.exp((wanted - entropy_at_1_kelvin) / heat_capacity)
        rho, t, _ = self.basics(composition, dict(zip(KNOWN[known], (given, wanted))))
        p, e, s = self.at_temperature(rho, t, composition)
        status = np.where((p > 0) & (e > 0), Status.SOLVED, Status.OUT_OF_RANGE)
        return Thermodynamics(rho, t, p, e, s, np.full(len(p), self.gamma), p / t, e / t, p / rho, 0 * p, status)
