"""An iron core that collapses and bounces."""

import math
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

import castro
from castro import parameter
from castro.constants import BOLTZMANN, GRAVITATIONAL_CONSTANT, MEV

POLYTROPIC_CONSTANT = 4.9348e14  # p / rho^(4/3) of relativistic electrons with Ye = 0.5
SURFACE = 6.8968  # of the Lane-Emden function for n = 3


@dataclass
class CoreCollapse(castro.Problem):
    """A progenitor from a model file, or a polytrope whose electrons are too few to hold it up."""

    model_name: Path | None = parameter(None, "A 1D model file with density, temperature, Ye and perhaps velocity")
    central_density: float = parameter(1e10, "That of the polytrope", at_least=1e8, at_most=1e12)
    central_temperature: float = parameter(0.7, "Its temperature there, in MeV; T goes as rho^(1/4)", above=0)
    least_density: float = parameter(1e5, "The density around it", at_least=1e3, at_most=1e7)
    _model: castro.Model = field(init=False, repr=False)

    def defaults(self, domain: castro.Domain) -> dict[str, object]:
        if (domain.coordinates, domain.dims) not in (("spherical", 1), ("cylindrical", 2), ("cartesian", 3)):
            raise castro.InputError("core_collapse needs a 1D spherical, r-z or 3D domain.", "geometry.coord_sys")
        return {
            "problem.center": [0.0] * domain.dims,
            "eos.name": "lattimer_swesty",
            "network.auxiliaries": "Ye",
            "gravity.gravity_type": "MonopoleGrav",
            "castro.grav_source_type": 4,  # it conserves energy best, and this star stays in place
            "collapse.enabled": 1,
            "collapse.stop_after_bounce": 5e-3,
        }

    def prepare_run(self, run: castro.Run) -> None:
        self._model = castro.Model.read(self.model_name, others=["ye"]) if self.model_name else self._polytrope()
        if self.model_name and "ye" not in self._model.columns:
            raise castro.InputError(f"{self.model_name} has no column Ye.", "problem.model_name")
        if not (self.model_name or run.setting("collapse.enabled")):
            raise castro.InputError("the polytrope takes its Ye from collapse.fit.", "collapse.enabled")

    def _polytrope(self) -> castro.Model:
        from scipy.integrate import solve_ivp

        xi = np.linspace(1e-6, SURFACE, 8000)
        theta = solve_ivp(
            lambda x, y: [y[1], -(y[0] ** 3) - 2 * y[1] / x], xi[[0, -1]], [1, 0], t_eval=xi, rtol=1e-10, atol=1e-12
        ).y[0]
        length = math.sqrt(POLYTROPIC_CONSTANT / (math.pi * GRAVITATIONAL_CONSTANT)) / self.central_density ** (1 / 3)
        density = np.maximum(self.central_density * theta**3, self.least_density)
        temperature = self.central_temperature * MEV / BOLTZMANN * (density / self.central_density) ** 0.25
        return castro.Model(length * xi, {"density": density, "temperature": temperature})

    def initial_state(self, cells: castro.Cells) -> castro.Primitive:
        """Beyond a model's rows, the gas is that of the nearest, and its speed falls to zero at the centre."""
        r, rows, columns = cells.radius, self._model.coordinate, self._model.columns
        speed = np.interp(r, np.append(0, rows), np.append(0, columns.get("velocity", 0 * rows)))
        gas = castro.Primitive(
            density=np.exp(np.interp(r, rows, np.log(columns["density"]))),
            temperature=np.interp(r, rows, columns["temperature"]),
            velocity=[speed * (x - center) / r.clip(1e-9) for x, center in zip(cells.position, cells.center)],
            auxiliaries={"Ye": np.interp(r, rows, columns.get("ye", 0.5 + 0 * rows))},
        )
        return gas if self.model_name else replace(gas, auxiliaries={"Ye": cells.evaluate(gas)["fitted_Ye"]})
