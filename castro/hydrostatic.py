"""Isentropic stars and atmospheres in discrete hydrostatic balance (Almgren et al. 2010, sections 8.4 and 8.6)."""

import math
from collections.abc import Mapping

import numpy as np

from .arrays import Floats
from .constants import GRAVITATIONAL_CONSTANT
from .eos.interface import Composition, EquationOfState
from .eos.inversion import Status
from .errors import CastroError
from .model import Model

CARBON_OXYGEN = {"C12": 0.3, "O16": 0.7, "Mg24": 0.0}
ADIABAT_POINTS = 20000


def isentropic_model(
    eos: EquationOfState,
    *,
    gravity: float | None = None,
    density: float = 2.6e9,
    temperature: float = 6e8,
    mass_fractions: Mapping[str, float] = CARBON_OXYGEN,
    start: float = 0.0,
    stop: float = 5e8,
    zones: int = 2560,
    least_density: float = 1e-4,
    least_temperature: float = 1e7,
) -> Model:
    """A self-gravitating star, or with a signed `gravity` a plane atmosphere. The defaults give the paper's star.

    The first zone has the given density and temperature. Entropy is constant until the temperature
    falls to its least, and balance holds until the density does.
    """
    from scipy.optimize import brentq

    composition, width = Composition.of(mass_fractions), (stop - start) / zones
    base = eos.evaluate(composition, density=density, temperature=temperature)
    if base.status[0] or not (0 < least_density < density and width > 0 and zones > 1 and (gravity or 0) <= 0):
        raise CastroError(
            "a model needs a first zone that the EOS covers and that is denser than the last, two or more zones of "
            "positive width, and gravity that points down."
        )

    def temperatures(densities: Floats) -> Floats:
        state = eos.evaluate(composition, density=densities, entropy=base.entropy, guess=temperature)
        return np.where(state.status == Status.OUT_OF_RANGE, np.nan, np.maximum(state.temperature, least_temperature))

    def pressures(densities: Floats) -> Floats:
        return eos.evaluate(composition, density=densities, temperature=temperatures(densities)).pressure

    adiabat = np.geomspace(least_density, density, ADIABAT_POINTS)
    logs = np.log(adiabat), np.log(pressures(adiabat))
    if not np.isfinite(logs[1]).all():
        raise CastroError("the model's least density or temperature is outside the range of the EOS.")

    def pressure_at(rho: float) -> float:
        return math.exp(np.interp(math.log(rho), *logs))

    def imbalance(rho: float, below: float, pull: float) -> float:
        """The paper's equation 49."""
        return pressure_at(rho) - pressure_at(below) - 0.5 * width * (rho + below) * pull

    densities, mass = np.full(zones, least_density), 0.0
    densities[0] = density
    for zone in range(1, zones):
        face, below = start + zone * width, densities[zone - 1]
        mass += 4 * math.pi / 3 * (face**3 - (face - width) ** 3) * below
        pull = -GRAVITATIONAL_CONSTANT * mass / face**2 if gravity is None else gravity
        if imbalance(least_density, below, pull) >= 0:
            break
        densities[zone] = brentq(imbalance, least_density, below, (below, pull), xtol=1e-300, rtol=1e-14)
    columns = {"density": densities, "temperature": temperatures(densities), "pressure": pressures(densities)}
    columns |= {name: np.full(zones, float(fraction)) for name, fraction in mass_fractions.items()}
    return Model(start + (np.arange(zones) + 0.5) * width, columns)
