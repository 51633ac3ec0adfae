"""What every conductivity provides, and the simple ones."""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from ..arrays import Floats
from ..constants import STEFAN_BOLTZMANN
from ..eos.interface import Composition


class Conductivity:
    """Subclass this as a dataclass, whose fields become `conductivity.*` parameters, and write `at_temperature`."""

    def at_temperature(self, density: Floats, temperature: Floats, composition: Composition) -> ArrayLike:
        """k in erg/(cm s K), for a heat flux of -k grad T."""
        raise NotImplementedError


def radiative_conductivity(density: Floats, temperature: Floats, opacity: Floats | float) -> Floats:
    """That of photons that diffuse, with a Rosseland mean opacity in cm^2/g."""
    return 16 * STEFAN_BOLTZMANN / 3 * temperature * temperature * temperature / (density * opacity)


@dataclass
class Constant(Conductivity):
    const_conductivity: float

    def at_temperature(self, density: Floats, temperature: Floats, composition: Composition) -> float:
        return self.const_conductivity


@dataclass
class ConstantOpacity(Conductivity):
    const_opacity: float

    def at_temperature(self, density: Floats, temperature: Floats, composition: Composition) -> Floats:
        return radiative_conductivity(density, temperature, self.const_opacity)


@dataclass
class PowerLaw(Conductivity):
    cond_coeff: float
    cond_exponent: float

    def at_temperature(self, density: Floats, temperature: Floats, composition: Composition) -> Floats:
        return self.cond_coeff * temperature**self.cond_exponent
