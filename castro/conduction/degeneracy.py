"""The electrons' degeneracy and the number of pairs, from a table, so that any EOS can have a stellar conductivity."""

import numpy as np

from ..arrays import Floats
from ..eos.cache import cached
from ..eos.electrons import electron_gas, find_eta
from ..eos.helmholtz_constants import AVOGADRO

CACHE_NAME = "degeneracy-1.h5"  # the number changes whenever the table would
LOG_DENSITIES = np.linspace(-12, 15, 217)  # of rho Ye
LOG_TEMPERATURES = np.linspace(3, 13, 401)
NO_PAIRS = 1e-12


def _compute_table() -> Floats:
    """asinh(eta), and ln(4 n_- n_+ / (n_- - n_+)^2), which is smooth where pairs set in. [temperature, density]"""
    d, isotherms = 10**LOG_DENSITIES, []
    for log_t in LOG_TEMPERATURES:
        t = np.full(len(d), 10**log_t)
        with np.errstate(all="ignore"):
            gas = electron_gas(find_eta(d, t), t, d)
        pairs = (gas.number / (AVOGADRO * gas.d)) ** 2 - 1
        isotherms.append([np.arcsinh(gas.eta), np.log(pairs.clip(NO_PAIRS))])
    return np.ascontiguousarray(np.swapaxes(isotherms, 0, 1))


def _interval(nodes: Floats, values: Floats) -> tuple[np.ndarray, Floats]:
    place = ((np.log10(values) - nodes[0]) / (nodes[1] - nodes[0])).clip(0, len(nodes) - 1 - 1e-9)
    first = place.astype(int)
    return first, place - first


class Degeneracy:
    def __init__(self) -> None:
        self._table = cached(CACHE_NAME, _compute_table).reshape(2, -1)

    def at(self, electron_density: Floats, temperature: Floats) -> tuple[Floats, Floats]:
        """From rho Ye: eta, and the electrons and positrons in a cm^3."""
        (i, x), (j, y) = _interval(LOG_DENSITIES, electron_density), _interval(LOG_TEMPERATURES, temperature)
        colder, hotter = (
            (1 - x) * self._table.take(corner, axis=1) + x * self._table.take(corner + 1, axis=1)
            for corner in (i + j * len(LOG_DENSITIES), i + (j + 1) * len(LOG_DENSITIES))
        )
        asinh_eta, log_pairs = colder + y * (hotter - colder)
        return np.sinh(asinh_eta), AVOGADRO * electron_density * np.sqrt(1 + np.exp(log_pairs))
