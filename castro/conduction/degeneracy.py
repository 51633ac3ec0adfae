"""A table of the electrons' degeneracy and the number of pairs, so that any EOS can have a stellar conductivity."""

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


def degeneracy_table() -> Floats:
    return cached(CACHE_NAME, _compute_table)
