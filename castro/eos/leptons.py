"""The electrons, positrons and photons of nuclear matter, in MeV and fm. The electrons' rest mass is counted."""

import math

import numpy as np

from ..arrays import Floats
from ..constants import MEV
from .electrons import REST_ENERGY, electron_gas, find_eta
from .helmholtz_constants import AVOGADRO, BOLTZMANN, LIGHT_SPEED, PLANCK

FM3 = 1e-39  # in cm^3
HBAR_C = 1e13 * PLANCK * LIGHT_SPEED / (2 * math.pi * MEV)
NODES_A_DECADE = 10


def _isotherm(n: Floats, temperature: float) -> tuple[Floats, Floats]:
    """The free energy of a unit volume and the electrons' chemical potential, at some net densities of electrons."""
    d, t = n / (FM3 * AVOGADRO), np.full(len(n), temperature * MEV / BOLTZMANN)
    gas = electron_gas(find_eta(d, t), t, d)
    kinetic_mu = gas.eta * temperature
    electrons = gas.f * gas.d * FM3 / MEV + kinetic_mu * n * (1 - gas.d / d)  # with those that the iteration missed
    photons = -(math.pi**2) / 45 * temperature**4 / HBAR_C**3
    return electrons + n * REST_ENERGY / MEV + photons, kinetic_mu + REST_ENERGY / MEV


class Leptons:
    """At some temperatures, for any net density of electrons between two bounds.

    The integrals are slow and the results smooth, so they are interpolated in density, to about 1e-8.
    """

    def __init__(self, least: float, most: float, temperatures: Floats) -> None:
        from scipy.interpolate import make_interp_spline

        step = math.log(10) / NODES_A_DECADE
        log_n = np.arange(math.log(least) - 3 * step, math.log(most) + 4 * step, step)
        with np.errstate(under="ignore"):
            values = np.array([_isotherm(np.exp(log_n), t) for t in temperatures])
        self._spline = make_interp_spline(log_n, values.T, k=5)

    def at(self, densities: Floats) -> tuple[Floats, Floats]:
        """The free energy of a unit volume and mu_e, each indexed [density, temperature]."""
        values = self._spline(np.log(densities))
        return values[:, 0], values[:, 1]
