"""The conductivity of ionised stellar matter above 1e6 K, by photons and by degenerate electrons (Timmes 2000).

The opacities are the fits of Iben (1975). The electrons scatter off ions (Yakovlev & Urpin 1980) and off each other
(Potekhin, Chabrier & Yakovlev 1997).
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats
from ..constants import BOLTZMANN, MEV
from ..eos.interface import Composition
from .conductivity import Conductivity, radiative_conductivity
from .degeneracy import Degeneracy

THOMSON_CROSS_SECTION = 6.652e-25
LARGEST_EXPONENT = 200.0  # of factors that only make the photons' share vanish, or scattering's


def absorption(density: Floats, temperature: Floats, composition: Composition) -> Floats:
    """Bound-free and free-free, in cm^2/g: a blend of the fit for metals with that for hydrogen and helium."""
    species, log_t6, log_density = composition.species, np.log(1e-6 * temperature), np.log(density)
    hydrogen = composition.weighted([each.charge == 1 for each in species])
    metals = composition.weighted([each.charge > 2 for each in species])
    mu = (composition.weighted([each.charge**2 / each.mass_number for each in species]) - 1).clip(0)

    root = np.sqrt(mu)
    log_rho_1 = (3.86 + 0.252 * root + 0.018 * mu) * log_t6 - 3.437 * (1.25 + 0.488 * root + 0.092 * mu)
    c = np.exp(2.425 * (math.log(2.019e-4) + log_density - 1.7 * log_t6))
    of_metals = (1 + c + c * c / 24.55) * np.exp(0.67 * (log_density - log_rho_1))
    log_rho_2 = np.minimum(4.833 * log_t6 - 5.296, 3.86 * log_t6 - 4.283 - 0.7196 * hydrogen)
    weight = np.where(hydrogen < 1e-5, np.minimum(10 * metals, 1), 0)
    return weight * of_metals + (1 - weight) * np.exp(0.67 * (log_density - log_rho_2))


def scattering(density: Floats, temperature: Floats, eta: Floats, number: Floats) -> Floats:
    """Thomson's, lessened by recoil and by degeneracy."""
    kev = np.minimum(1e3 * BOLTZMANN / MEV * temperature, 511)
    blocking = 1 + np.exp(np.minimum(0.522 * eta - 1.563, LARGEST_EXPONENT))
    return THOMSON_CROSS_SECTION * number / (density * (1 + (0.0275 - 4.88e-5 * kev) * kev) * blocking)


def electron_conductivity(temperature: Floats, number: Floats, mean_charge: Floats) -> Floats:
    """x is the Fermi momentum over m c, gamma its Lorentz factor, and y sqrt(3) times T_plasma / T."""
    x = 1.19465e-10 * np.cbrt(number)
    x2 = x * x
    gamma = np.sqrt(1 + x2)
    y = 7.4635e-7 * np.sqrt(number / gamma) / temperature
    hot = (y / (1 + 0.07414 * y)) ** 3 / 3 * np.log1p((2.81 - 0.81 * x2 / (1 + x2)) / y)
    j = (1 + (1.2 + 0.4 / x2) / x2) * (hot + math.pi**5 / 6 * (y / (13.91 + y)) ** 4)
    off_ions, off_electrons = 1.75458e16 * mean_charge * gamma, 0.511 * temperature**2 * x**1.5 * j / gamma**2.5
    return 6.8843e-5 * number * temperature / (gamma * (off_ions + off_electrons))


@dataclass
class Stellar(Conductivity):
    @cached_property
    def _degeneracy(self) -> Degeneracy:
        return Degeneracy()

    def at_temperature(self, density: Floats, temperature: Floats, composition: Composition) -> Floats:
        eta, number = self._degeneracy.at(density * composition.electron_fraction, temperature)
        opacity = absorption(density, temperature, composition) + scattering(density, temperature, eta, number)
        plasma_temperature = 1.0773e-7 * np.sqrt(number)  # photons of less energy do not propagate
        opacity *= np.exp((plasma_temperature / temperature - 1).clip(0, LARGEST_EXPONENT))
        electrons = electron_conductivity(temperature, number, composition.abar * composition.electron_fraction)
        return radiative_conductivity(density, temperature, opacity) + electrons
