"""How a star's gas varies with its enthalpy H, the integral of dp / rho from the surface."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Floats
from ..eos.interface import Composition, EquationOfState
from ..errors import InputError

TABLE_ROWS = 4097


@dataclass(frozen=True)
class IdealIsentrope:
    """A polytrope. Its entropy is free, and so is its H_c."""

    gamma: float
    central_enthalpy = None

    def density(self, enthalpy: Floats) -> Floats:
        """rho / rho_c, from H / H_c."""
        return enthalpy ** (1 / (self.gamma - 1))

    def heat(self, enthalpy: Floats) -> dict[str, Any]:
        """What a Primitive needs besides the density, from H."""
        return {"internal_energy": enthalpy / self.gamma}


class Isotherm:
    """Any other gas, from the density of its surface to that of its centre."""

    def __init__(
        self, eos: EquationOfState, composition: Composition, temperature: float, surface: float, center: float
    ) -> None:
        density = np.geomspace(surface, center, TABLE_ROWS)
        gas = eos.evaluate(composition, density=density, temperature=temperature)
        if gas.status.any():
            raise InputError(
                f"the EOS does not cover a star of {surface:.3g} to {center:.3g} g/cm^3 at {temperature:.3g} K.",
                "castro.scf_maximum_density",
            )
        # Where the pressure does not rise with the density, the star's density jumps.
        rises = np.diff(np.maximum.accumulate(gas.pressure)) / np.sqrt(density[1:] * density[:-1])
        enthalpy = np.append(0, rises.cumsum())
        self._temperature, self.central_enthalpy = temperature, float(enthalpy[-1])
        self._table = enthalpy / self.central_enthalpy, density / center

    def density(self, enthalpy: Floats) -> Floats:
        return np.interp(enthalpy, *self._table) * (enthalpy > 0)

    def heat(self, enthalpy: Floats) -> dict[str, Any]:
        return {"temperature": np.full_like(enthalpy, self._temperature)}
