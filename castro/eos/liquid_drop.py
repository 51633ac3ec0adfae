"""The baryons of Lattimer & Swesty (1991): nuclei in a vapour of nucleons and alphas, or the vapour alone.

The model itself is in _kernels/eos/liquid_drop.pyx.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._kernels.eos import liquid_drop as kernel
from ..arrays import Floats

ETAS = np.linspace(-30, 70, 5001)  # beyond these, Fermi integrals follow their limits to round-off


class Baryons(NamedTuple):
    """In MeV and fm, with k = 1. Energies are measured from the free neutron's rest mass."""

    free_energy: Floats  # these three for a unit volume
    pressure: Floats
    entropy: Floats
    mu_n: Floats
    mu_p: Floats
    x_n: Floats  # mass fractions
    x_p: Floats
    x_alpha: Floats
    x_heavy: Floats
    mass_number: Floats  # of the nuclei; zero where there are none
    charge: Floats


def fermi_integrals(etas: Floats) -> Floats:
    """A column for each of F_(-1/2), F_(1/2) and F_(3/2).

    In the momentum, the integrands are even and smooth, so the trapezoidal rule converges exponentially.
    """
    momenta, step = np.linspace(0, 11, 400, retstep=True)
    weights = np.where(momenta > 0, 2 * step, step)
    occupied = weights / (1 + np.exp(momenta**2 - etas[:, None]))
    return np.stack([(occupied * momenta**power).sum(axis=1) for power in (0, 2, 4)], axis=1)


class LiquidDrop:
    def __init__(self, incompressibility: float, alpha_binding_energy: float) -> None:
        self._kernel = kernel.LiquidDrop(incompressibility, alpha_binding_energy, ETAS, fermi_integrals(ETAS))

    def solve(self, densities: ArrayLike, temperatures: ArrayLike, ye: ArrayLike, threads: int = 1) -> Baryons:
        """The phase of least free energy on a grid, indexed [ye, density, temperature]. Axes rise, or are numbers.

        Nuclei spread from node to node. Those that are about to melt may be found only from a cooler node.
        """
        n, t, ye = (np.array(axis, float, ndmin=1) for axis in (densities, temperatures, ye))
        return Baryons(*np.moveaxis(self._kernel.solve(n, t, ye, threads), -1, 0))
