"""The composition and chemical potentials of nuclear matter, under the names of stellarcollapse.org."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from .._kernels.eos.nuclear_table import interpolate
from ..arrays import Floats
from ..errors import CastroError
from .interface import Composition

# Mass fractions of neutrons, protons, alphas and nuclei; A and Z of the nuclei; and chemical potentials in MeV.
EXTRA_FIELDS = ("Xn", "Xp", "Xa", "Xh", "Abar", "Zbar", "mu_e", "mu_p", "mu_n", "munu")


def electron_fraction(composition: Composition) -> Floats:
    if "Ye" not in composition.auxiliaries:
        raise CastroError('nuclear matter needs the auxiliary Ye, as in Composition.of({"X": 1}, Ye=0.4).')
    return composition.auxiliaries["Ye"]


@dataclass(frozen=True)
class NuclearFields:
    log_densities: Floats  # natural logarithms, of CGS
    log_temperatures: Floats
    electron_fractions: Floats
    tables: Mapping[str, Floats]  # of 32-bit numbers, indexed [ye, temperature, density]

    def at(self, name: str, density: Floats, temperature: Floats, composition: Composition) -> Floats:
        """Interpolated trilinearly, or NaN off the table."""
        cells = (np.array(x, float, ndmin=1) for x in (density, temperature, electron_fraction(composition)))
        axes = self.log_densities, self.log_temperatures, self.electron_fractions
        return interpolate(*axes, self.tables[name], *np.broadcast_arrays(*cells))
