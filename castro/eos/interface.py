"""What every equation of state provides. All quantities are CGS, in flat arrays with one entry a cell."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Ints
from ..errors import CastroError
from ..networks.species import Species
from .inversion import Status, invert

DIFFERENCE_STEP = 1e-5  # relative


@dataclass(frozen=True)
class Composition:
    species: Sequence[Species]
    mass_fractions: Floats  # a row for each species
    auxiliaries: Mapping[str, Floats] = field(default_factory=dict)

    @classmethod
    def of(cls, mass_fractions: Mapping[str, ArrayLike], **auxiliaries: ArrayLike) -> "Composition":
        """For example, Composition.of({"C12": 0.3, "O16": 0.7})."""
        rows = np.array(np.broadcast_arrays(*map(np.atleast_1d, mass_fractions.values())), float)
        others = {name: np.array(value, float, ndmin=1) for name, value in auxiliaries.items()}
        return cls([Species.named(name) for name in mass_fractions], rows, others)

    def select(self, cells: Ints) -> "Composition":
        auxiliaries = {name: values[cells] for name, values in self.auxiliaries.items()}
        return Composition(self.species, self.mass_fractions[:, cells], auxiliaries)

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
    entropy: Floats
    gamma_1: Floats
    dp_dt: Floats  # these two at fixed density
    de_dt: Floats
    dp_drho: Floats  # these two at fixed temperature
    de_drho: Floats
    status: Ints

    @property
    def sound_speed(self) -> Floats:
        return np.sqrt(self.gamma_1 * self.pressure / self.density)

    @property
    def dp_de(self) -> Floats:
        """At fixed density: the paper's p_e."""
        return self.dp_dt / self.de_dt

    @property
    def dp_drho_at_fixed_energy(self) -> Floats:
        """The paper's p_rho."""
        return self.dp_drho - self.dp_de * self.de_drho


# The pairs that fix a state, in the order of _kernels/eos/model.pxd. The first is given as it is to the model.
KNOWN = (
    ("density", "temperature"),
    ("density", "energy"),
    ("density", "pressure"),
    ("density", "entropy"),
    ("temperature", "pressure"),
)


class EquationOfState:
    """Subclass this as a dataclass, whose fields become `eos.*` parameters, and write `at_temperature`.

    Derivatives and inversions are supplied. Energy must rise with temperature, and pressure with density.
    """

    density_range = (1e-100, 1e100)
    temperature_range = (1e-30, 1e30)
    auxiliary_ranges: Mapping[str, tuple[float, float]] = {}  # by name; only messages use these
    energy_shift = 0.0  # added to the energy, this must make it positive
    extra_fields: tuple[str, ...] = ()  # what else `extra` can tell; each becomes a derived field

    def at_temperature(self, density: Floats, temperature: Floats, composition: Composition) -> Sequence[Floats]:
        """The pressure, the specific internal energy and the specific entropy."""
        raise NotImplementedError

    def extra(self, name: str, density: Floats, temperature: Floats, composition: Composition) -> Floats:
        """One of `extra_fields`, such as a chemical potential."""
        known = f"only {', '.join(self.extra_fields)}" if self.extra_fields else "none"
        raise CastroError(f"this equation of state has no extra field {name!r}; it has {known}.")

    def evaluate(
        self, composition: Composition, *, guess: ArrayLike | None = None, **known: ArrayLike
    ) -> Thermodynamics:
        """The state from `density` and one of `temperature`, `energy`, `pressure` and `entropy`, or from
        `pressure` and `temperature`. An iteration starts from `guess`, and its `status` says how it ended.
        """
        pair = next((pair for pair in KNOWN if {*pair} == {*known}), None)
        if pair is None:
            raise CastroError(f"a state is fixed by one of {KNOWN}, not by {tuple(known)}.")
        values = (known[pair[0]], known[pair[1]], math.nan if guess is None else guess, composition.mass_fractions[0])
        given, wanted, start, *_ = np.broadcast_arrays(
            *(np.asarray(x, float) for x in (*values, *composition.auxiliaries.values()))
        )
        with np.errstate(all="ignore"):
            return self._solve(KNOWN.index(pair), given, wanted, start, composition)

    def pressure_by_fractions(self, composition: Composition, state: Thermodynamics) -> Floats:
        """The paper's p_X: a row for each species of dp/dX at fixed density and energy."""
        rows = []
        for step in DIFFERENCE_STEP * np.eye(len(composition.species))[:, :, None]:
            low, high = (
                self.evaluate(
                    replace(composition, mass_fractions=composition.mass_fractions + sign * step),
                    density=state.density,
                    temperature=state.temperature,
                )
                for sign in (-1, 1)
            )
            rows.append(high.pressure - low.pressure - state.dp_de * (high.energy - low.energy))
        return np.array(rows) / (2 * DIFFERENCE_STEP)

    def _solve(
        self, known: int, given: Floats, wanted: Floats, guess: Floats, composition: Composition
    ) -> Thermodynamics:
        def state(rho: Floats, t: Floats) -> Floats:
            return np.array(np.broadcast_arrays(*self.at_temperature(rho, t, composition), rho)[:3])

        rho, t, status = given, wanted, np.zeros(len(given), np.int64)
        row = {"pressure": 0, "energy": 1, "entropy": 2}.get(KNOWN[known][1])
        if KNOWN[known][0] == "temperature":
            t, (rho, status) = given, invert(lambda x: state(x, given)[0], wanted, guess, self.density_range)
        elif row is not None:
            t, status = invert(lambda x: state(given, x)[row], wanted, guess, self.temperature_range)
        pressure, energy, entropy = state(rho, t)
        up, down = 1 + DIFFERENCE_STEP, 1 - DIFFERENCE_STEP
        dp_dt, de_dt, _ = (state(rho, t * up) - state(rho, t * down)) / (2 * DIFFERENCE_STEP * t)
        dp_drho, de_drho, _ = (state(rho * up, t) - state(rho * down, t)) / (2 * DIFFERENCE_STEP * rho)
        dp_de = np.where(de_dt > 0, dp_dt / de_dt, 0)  # heat can be lost in the round-off of a cold energy
        gamma_1 = (rho * dp_drho + dp_de * (pressure / rho - rho * de_drho)) / pressure
        inside = [
            (low <= x) & (x <= high) for x, (low, high) in ((rho, self.density_range), (t, self.temperature_range))
        ]
        status[~(inside[0] & inside[1])] = Status.OUT_OF_RANGE
        return Thermodynamics(rho, t, pressure, energy, entropy, gamma_1, dp_dt, de_dt, dp_drho, de_drho, status)
