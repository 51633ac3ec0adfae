"""What the neutrinos see of the gas."""

import numpy as np

from ..amr.level import Level
from ..arrays import Floats
from ..constants import ATOMIC_MASS_UNIT, BOLTZMANN, MEV
from ..fluid.state import State
from ..mesh.multifab import MultiFab
from ..package import Account

K_PER_BARYON = BOLTZMANN / ATOMIC_MASS_UNIT  # the unit of entropy, in erg/g/K
NEUTRINOS = Account(("neutrino_energy",), ("erg",))  # what they have taken from the gas


def max_density(level: Level, state: MultiFab) -> float:
    """Collective."""
    local = level.contents.kernels.multigrid.largest(level.layout.tiles, state.data[:1], level.comm.threads)
    return level.comm.maximum(local)[0]


def temperature_in_mev(state: State) -> Floats:
    return state.temperature * (BOLTZMANN / MEV)


def entropy_per_baryon(state: State) -> Floats:
    return np.asarray(state["entropy"]) / K_PER_BARYON
