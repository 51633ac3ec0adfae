"""An equation of state whose model is a kernel."""

from collections.abc import Sequence

import numpy as np

from .._kernels.eos import gamma_law
from .._kernels.eos import model as kernel
from ..arrays import Floats
from ..constants import ATOMIC_MASS_UNIT, BOLTZMANN
from ..errors import InputError
from .gamma_law import GammaLaw
from .interface import KNOWN, Composition, EquationOfState, Thermodynamics
from .inversion import Status

MAX_AUXILIARIES = 8  # as in _kernels/eos/model.pxd


class CompiledEquationOfState(EquationOfState):
    """`model` is an instance of a Cython subclass of the Model in castro._kernels.eos."""

    def __init__(self, model: kernel.Model) -> None:
        self.model, self.energy_shift = model, model.energy_shift
        self.density_range = model.min_density, model.max_density
        self.temperature_range = model.min_temperature, model.max_temperature

    def at_temperature(self, density: Floats, temperature: Floats, composition: Composition) -> Sequence[Floats]:
        state = self.evaluate(composition, density=density, temperature=temperature)
        return state.pressure, state.energy, state.entropy

    def _solve(
        self, known: int, given: Floats, wanted: Floats, guess: Floats, composition: Composition
    ) -> Thermodynamics:
        check_auxiliaries(list(composition.auxiliaries))
        rows = composition.abar, composition.abar * composition.electron_fraction, *composition.auxiliaries.values()
        matter, status = np.empty((10, len(given))), np.empty(len(given), np.int64)
        matter[:2] = (guess, given) if KNOWN[known][0] == "temperature" else (given, guess if known else wanted)
        mixture = np.array([np.broadcast_to(row, len(given)) for row in rows])
        kernel.solve_arrays(self.model, known, np.ascontiguousarray(wanted), mixture, matter, status)
        matter[2:, status == Status.OUT_OF_RANGE] = np.nan
        return Thermodynamics(*matter, status=status)  # type: ignore[misc]


def compiled_model(eos: EquationOfState) -> kernel.Model | None:
    """The kernel of an equation of state, unless it is written in NumPy."""
    if type(eos) is GammaLaw:
        return gamma_law.GammaLaw(eos.gamma, eos.neutral, BOLTZMANN / ATOMIC_MASS_UNIT)
    return eos.model if isinstance(eos, CompiledEquationOfState) else None


def check_auxiliaries(names: Sequence[str]) -> None:
    if len(names) > MAX_AUXILIARIES:
        raise InputError(f"a compiled EOS takes at most {MAX_AUXILIARIES} network.auxiliaries.", "network.auxiliaries")
