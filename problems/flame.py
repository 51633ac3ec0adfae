"""A laminar flame, which conduction carries into its fuel."""

from dataclasses import dataclass

import numpy as np

import castro
from castro import parameter


def mixture(problem: castro.Problem, kind: str, fraction_key: str, run: castro.Run) -> dict[str, float]:
    """The mass fractions of all the run's species, from keys such as fuel1_name and those that follow a pattern."""
    fractions = dict.fromkeys(run.setting("network.species"), 0.0)
    for number in range(1, 5):
        key = f"{kind}{number}_name"
        if name := getattr(problem, key, ""):
            if castro.species_name(name) not in fractions:
                message = f"problem.{key} = {name}, but the network has {', '.join(fractions)}."
                raise castro.InputError(message, f"problem.{key}")
            fractions[castro.species_name(name)] += getattr(problem, fraction_key.format(f"{kind}{number}"))
    if abs(sum(fractions.values()) - 1) > 1e-6:
        message = f"the mass fractions of the {kind} sum to {sum(fractions.values()):g}, not to 1."
        raise castro.InputError(message, f"problem.{fraction_key.format(f'{kind}1')}")
    return fractions


@dataclass
class Flame(castro.Problem):
    """Hot ash at low x, and cold fuel at the same pressure beyond it."""

    rho_fuel: float = parameter(1.0, "The fuel's density", above=0)
    T_fuel: float = parameter(1.0, "Its temperature", above=0)
    T_ash: float = parameter(1.0, "The ash's temperature", above=0)
    pert_frac: float = parameter(0.2, "Where they meet, as a fraction of the length")
    pert_delta: float = parameter(0.02, "The width of the transition, likewise", above=0)
    v_inflow: float = parameter(0.0, "The fuel's velocity; the mass flux is the same everywhere")
    smallx_init: float = parameter(0.0, "The least mass fraction of any species", at_least=0, at_most=1e-4)
    fuel1_name: str = parameter("helium-4", "A species of the fuel")
    fuel2_name: str = parameter("", "Another")
    fuel3_name: str = parameter("", "Another")
    fuel4_name: str = parameter("", "Another")
    X_fuel1: float = parameter(1.0, "The mass fraction of the first", at_least=0)
    X_fuel2: float = parameter(0.0, "That of the second", at_least=0)
    X_fuel3: float = parameter(0.0, "That of the third", at_least=0)
    X_fuel4: float = parameter(0.0, "That of the fourth", at_least=0)
    ash1_name: str = parameter("oxygen-16", "A species of the ash")
    ash2_name: str = parameter("", "Another")
    ash3_name: str = parameter("", "Another")
    ash4_name: str = parameter("", "Another")
    X_ash1: float = parameter(1.0, "The mass fraction of the first", at_least=0)
    X_ash2: float = parameter(0.0, "That of the second", at_least=0)
    X_ash3: float = parameter(0.0, "That of the third", at_least=0)
    X_ash4: float = parameter(0.0, "That of the fourth", at_least=0)

    def defaults(self, domain: castro.Domain) -> dict[str, object]:
        return {
            "eos.name": "helmholtz",
            "network.name": "alpha_chain",
            "castro.diffuse_temp": 1,
            "conductivity.name": "stellar",
        }

    def prepare_run(self, run: castro.Run) -> None:
        self._fuel, self._ash = (mixture(self, kind, "X_{}", run) for kind in ("fuel", "ash"))

    def initial_state(self, cells: castro.Cells) -> castro.Primitive:
        place = (cells.x - cells.domain.lo[0]) / (cells.domain.hi[0] - cells.domain.lo[0])
        burnt = 0.5 * (1 - np.tanh((place - self.pert_frac) / self.pert_delta))
        parts = {name: (x + burnt * (self._ash[name] - x)).clip(self.smallx_init) for name, x in self._fuel.items()}
        fractions = {name: x / sum(parts.values()) for name, x in parts.items()}
        temperature = self.T_fuel + burnt * (self.T_ash - self.T_fuel)
        fuel = castro.Primitive(density=self.rho_fuel, temperature=self.T_fuel, mass_fractions=self._fuel)
        gas = castro.Primitive(
            pressure=cells.evaluate(fuel).pressure, temperature=temperature, mass_fractions=fractions
        )
        density = cells.evaluate(gas).density
        velocity = [self.rho_fuel * self.v_inflow / density]
        return castro.Primitive(density=density, temperature=temperature, velocity=velocity, mass_fractions=fractions)

    def integral_of_flame_speed(self, cells: castro.Cells, state: castro.State) -> np.ndarray:
        """The speed into the fuel at which a plane flame would consume the first species as fast as this one does."""
        name, domain = castro.species_name(self.fuel1_name), cells.domain
        if cells.run.setting("network.name") == "none" or cells.run.setting("castro.do_react") is False:
            return 0 * cells.x
        area = np.prod(np.subtract(domain.hi, domain.lo)[1:])
        return -state[f"rho_omegadot_{name}"] / (self.rho_fuel * self.X_fuel1 * area)

    def maximum_of_Temp(self, cells: castro.Cells, state: castro.State) -> np.ndarray:
        return state.temperature
