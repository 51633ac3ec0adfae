"""A network joined to an EOS. If either is written in NumPy, this feeds the compiled integrator its rates."""

from dataclasses import replace

import numpy as np

from .._kernels.reactions.burner import Integrator, Progress, workspace_size
from ..arrays import Floats, Ints
from ..constants import ATOMIC_MASS_UNIT, BOLTZMANN
from ..eos.helmholtz_constants import AVOGADRO
from ..eos.interface import Composition, EquationOfState, Thermodynamics
from ..eos.inversion import Status
from ..networks.interface import Network
from ..networks.species import Species
from .parameters import Tolerances

MEV_A_NUCLEON = 1.60217648740e-6 * AVOGADRO  # erg/g
DIFFERENCE_STEP = 1e-7


class Kinetics:
    """A network, with the equation of state that gives its temperature."""

    def __init__(self, network: Network, eos: EquationOfState, accuracy: Tolerances) -> None:
        self.network, self._eos = network, eos
        nuclei = [(Species.named(name), energy) for name, energy in network.binding_energies.items()]
        table = np.array([np.array([MEV_A_NUCLEON * energy, 1, s.charge]) / s.mass_number for s, energy in nuclei])
        self._binding = table[:, 0].tolist()  # erg/g
        self.integrator = Integrator(table.T.copy(), BOLTZMANN / ATOMIC_MASS_UNIT, vars(accuracy))

    def energy_of(self, changes: Floats) -> Floats:
        """What some changes of the mass fractions release, in erg/g."""
        return sum((binding * row for binding, row in zip(self._binding, changes)), np.zeros(1))

    def burn(
        self, composition: Composition, density: Floats, temperature: Floats, energy: Floats, duration: float
    ) -> tuple[Floats, Ints]:
        """The change of the mass fractions, and how often each zone's rates were evaluated, or 0 if it failed."""
        start, count = composition.mass_fractions, len(density)
        workspaces, trial = np.empty((count, workspace_size(len(start)))), np.empty_like(start)
        progress, evaluations, guess = np.empty(count, np.int64), np.ones(count, np.int64), temperature.copy()
        rates = self.network.rate_rows(density, temperature, start)
        self.integrator.begin_zones(workspaces, start, rates, temperature, duration, progress, trial)
        while len(zones := np.flatnonzero(progress < Progress.FINISHED)):
            now = replace(composition.select(zones), mass_fractions=start[:, zones] + trial[:, zones])
            heated = energy[zones] + self.energy_of(trial[:, zones])
            gas = self._eos.evaluate(now, density=density[zones], energy=heated, guess=guess[zones])
            covered = gas.status != Status.OUT_OF_RANGE
            guess[zones] = np.where(covered, gas.temperature, guess[zones])
            rates = np.where(covered, self.network.rate_rows(density[zones], guess[zones], now.mass_fractions), np.nan)
            starting = np.flatnonzero(progress[zones] == Progress.WANTS_JACOBIAN)
            jacobians = self._jacobians(now, gas, rates, starting)
            self.integrator.resume_zones(workspaces, zones, rates, jacobians, gas.de_dt * guess[zones], progress, trial)
            evaluations[zones] += 1
        return trial, np.where(progress == Progress.FAILED, 0, evaluations)

    def _jacobians(self, composition: Composition, gas: Thermodynamics, rates: Floats, zones: Ints) -> Floats:
        """By differences, for some of the zones. A change of one fraction also changes the temperature."""
        composition, rates = composition.select(zones), rates[:, zones]
        density, temperature, fractions = gas.density[zones], gas.temperature[zones], composition.mass_fractions
        jacobians = np.empty((len(rates), *rates.shape))
        if not len(zones):
            return jacobians
        energy = self._eos.evaluate(composition, density=density, temperature=temperature).energy
        by_log_t = (
            self.network.rate_rows(density, temperature * (1 + DIFFERENCE_STEP), fractions) - rates
        ) / DIFFERENCE_STEP
        heat = np.where(gas.status == Status.SOLVED, gas.de_dt * gas.temperature, np.inf)[zones]
        for column, binding in enumerate(self._binding):
            moved = replace(composition, mass_fractions=fractions.copy())
            moved.mass_fractions[column] += DIFFERENCE_STEP
            stored = self._eos.evaluate(moved, density=density, temperature=temperature).energy - energy
            direct = self.network.rate_rows(density, temperature, moved.mass_fractions) - rates
            jacobians[:, column] = direct / DIFFERENCE_STEP + by_log_t * (binding - stored / DIFFERENCE_STEP) / heat
        return jacobians
