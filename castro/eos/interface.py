"""What every equation of state provides. All quantities are CGS, in flat arrays with one entry a cell."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats
from ..networks.species import Species


@dataclass(frozen=True)
class Composition:
    species: Sequence[Species]
    mass_fractions: Floats  # a row for each species
    auxiliaries: dict[str, Floats]

    def weighted(self, weights: Sequence[float]) -> Floats:
        """The sum of weight times mass fraction, in a fixed order."""
        return sum((weight * row for weight, row in zip(weights, self.mass_fractions)), np.zeros(1))

    @cached_property
    def abar(self) -> Floats:
        return 1 / self.weighted([1 / species.mass_number for species in self.species])

    @cached_property
    def electron_fraction(self) -> Floats:
        return self.weighted([species.charge / species.mass_number for species in self.species])


@dataclass(frozen=True)
class Thermodynamics:
    density: Floats
    temperature: Floats
    pressure: Floats
    energy: Floats  # specific, internal
    gamma_1: Floats


class EquationOfState(ABC):
    @abstractmethod
    def evaluate(
        self,
        composition: Composition,
        *,
        density: Floats | None = None,
        temperature: Floats | None = None,
        pressure: Floats | None = None,
        energy: Floats | None = None,
        guess: Floats | None = None,
    ) -> Thermodynamics:
        """The state from density and one other quantity, or from pressure and temperature.

        An iteration starts from `guess`, an estimate of whichever of temperature and density is unknown.
        """

    @abstractmethod
    def entropy(self, composition: Composition, density: Floats, temperature: Floats) -> Floats:
        """In erg / (g K)."""
