"""What the neutrinos see of the gas."""

import numpy as np

from ..arrays import Floats
from ..constants import ATOMIC_MASS_UNIT, BOLTZMANN, MEV
from ..fluid.state import State
from ..package import Account

K_PER_BARYON = BOLTZMANN / ATOMIC_MASS_UNIT  # the unit of entropy, in erg/g/K
NEUTRINOS = Account(("neutrino_energy",), ("erg",))  # what they have taken from the gas


def temperature_in_mev(state: State) -> Floats:
    return state.temperature * (BOLTZMANN / MEV)


def entropy_per_baryon(state: State) -> Floats:
    return np.asarray(state["entropy"]) / K_PER_BARYON
