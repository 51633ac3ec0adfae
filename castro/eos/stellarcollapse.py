"""Writing an equation of state of nuclear matter in the HDF5 format of stellarcollapse.org (O'Connor & Ott 2010)."""

import math
from pathlib import Path

import numpy as np

from ..arrays import Floats
from ..constants import ATOMIC_MASS_UNIT, BOLTZMANN, MEV
from .interface import Composition, EquationOfState

KELVIN_A_MEV = MEV / BOLTZMANN
ROUND_OFF = 1e-12  # the end nodes lie this far inside the model's range, in their logarithms


def _log_axis(least: float, most: float, points_a_decade: float) -> Floats:
    start, stop = math.log10(least) + ROUND_OFF, math.log10(most) - ROUND_OFF
    return np.linspace(start, stop, 1 + math.ceil((stop - start) * points_a_decade))


def _datasets(eos: EquationOfState, density: Floats, temperature: Floats, ye: float) -> dict[str, Floats]:
    composition = Composition.of({"X": 1}, Ye=ye)
    state = eos.evaluate(composition, density=density, temperature=temperature)
    extras = {name: eos.extra(name, density, temperature, composition) for name in eos.extra_fields}
    return extras | {
        "logpress": np.log10(state.pressure),
        "logenergy": np.log10(state.energy + eos.energy_shift),
        "entropy": state.entropy * ATOMIC_MASS_UNIT / BOLTZMANN,
        "gamma": state.gamma_1,
        "cs2": state.sound_speed**2,  # Newtonian, as in a file with no have_rel_cs2
        "dedt": state.de_dt * KELVIN_A_MEV,
        "dpdrhoe": state.dp_drho_at_fixed_energy,
        "dpderho": state.dp_de,
        "muhat": extras["mu_n"] - extras["mu_p"],
    }


def write_table(path: Path, eos: EquationOfState, electron_fractions: Floats, points_a_decade: float) -> None:
    """Over the whole range of density and temperature. Other codes' readers need evenly spaced axes."""
    import h5py

    coldest, hottest = eos.temperature_range
    log_rho = _log_axis(*eos.density_range, points_a_decade)
    log_t = _log_axis(coldest / KELVIN_A_MEV, hottest / KELVIN_A_MEV, points_a_decade)
    density, temperature = (x.ravel() for x in np.meshgrid(10**log_rho, 10**log_t * KELVIN_A_MEV))
    shape = len(electron_fractions), len(log_t), len(log_rho)
    with path.open("w+b") as raw, h5py.File(raw, "w") as file:
        file.update(logrho=log_rho, logtemp=log_t, ye=electron_fractions, energy_shift=[eos.energy_shift])
        for name, size in zip(("pointsye", "pointstemp", "pointsrho"), shape):
            file[name] = np.array([size], np.int32)
        for k, ye in enumerate(electron_fractions):
            for name, values in _datasets(eos, density, temperature, ye).items():
                file.require_dataset(name, shape, float)[k] = values.reshape(shape[1:])
