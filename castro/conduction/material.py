"""The coefficients of C dT/dt = div(k grad T) in some cells, given as rows of the state."""

import numpy as np

from ..amounts import per_cell
from ..arrays import Floats
from ..eos.interface import Composition
from ..errors import CastroError
from ..fluid.gas import Gas
from ..fluid.layout import DENSITY, INTERNAL, PASSIVE
from .conductivity import Conductivity
from .parameters import Diffusion

LEAST_HEAT = 1e-10  # C T over rho e: below this, the EOS's round-off hides the heat


class Material:
    def __init__(self, model: Conductivity, settings: Diffusion, gas: Gas) -> None:
        self._model, self._settings, self.gas = model, settings, gas

    def composition(self, u: Floats) -> Composition:
        return self.gas.composition(u[PASSIVE : self.gas.layout.conserved] / u[DENSITY])

    def openness(self, density: Floats) -> Floats:
        """The root of the cutoff's factor on k. A face has the product of its cells', so no heat enters thin gas."""
        low, high = self._settings.diffuse_cutoff_density, self._settings.diffuse_cutoff_density_hi
        if high <= max(low, 0):
            return 1.0 * (density > low)
        return np.sqrt(((density - max(low, 0)) / (high - max(low, 0))).clip(0, 1))

    def conductivity(self, u: Floats, temperature: Floats) -> Floats:
        """k without the cutoff's factor. The model is not asked about gas that does not conduct."""
        conducts = u[DENSITY] > self._settings.diffuse_cutoff_density
        if conducts.all():
            return self._from_model(u, temperature)
        values = np.zeros(len(temperature))
        if conducts.any():
            values[conducts] = self._from_model(u[:, conducts], temperature[conducts])
        return values

    def _from_model(self, u: Floats, temperature: Floats) -> Floats:
        with np.errstate(all="ignore"):
            given = self._model.at_temperature(u[DENSITY].copy(), temperature.copy(), self.composition(u))
            values = per_cell("the conductivity", given, len(temperature))
            if not (values.min() >= 0 and values.max() < np.inf):
                cell = np.argmin(np.isfinite(values) & (values >= 0))
                raise CastroError(
                    f"conductivity.name gives {values[cell]:g} at density {u[DENSITY, cell]:.6g} and temperature "
                    f"{temperature[cell]:.6g}, but a conductivity must be finite and not negative."
                )
            return self._settings.diffuse_cond_scale_fac * values

    def capacity(self, u: Floats, temperature: Floats) -> Floats:
        """C = rho c_v, for cells of a clean state at another temperature."""
        eos = self.gas.eos
        if self.gas.ideal:
            return u[INTERNAL] / u[self.gas.layout.temperature]
        temperature = temperature.clip(*eos.temperature_range)
        found = eos.evaluate(self.composition(u), density=u[DENSITY], temperature=temperature)
        least = LEAST_HEAT * (u[INTERNAL] + eos.energy_shift * u[DENSITY]) / temperature
        return np.fmax(u[DENSITY] * found.de_dt, least)
