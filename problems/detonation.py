"""A plane detonation in helium, carbon and oxygen."""

from dataclasses import dataclass

import numpy as np

import castro
from castro import parameter


@dataclass
class Detonation(castro.Problem):
    """Uniform fuel whose low end is hot enough to ignite."""

    dens: float = parameter(1e8, "The density", above=0)
    T_l: float = parameter(1e9, "The temperature of the hot end", above=0)
    T_r: float = parameter(5e7, "The temperature of the fuel", above=0)
    center_T: float = parameter(0.3, "Where they meet, as a fraction of the length")
    w_T: float = parameter(5e-4, "The width of the transition, likewise", above=0)
    vel: float = parameter(0.0, "The speed at which the two sides run into each other")
    cfrac: float = parameter(0.5, "The mass fraction of C12", at_least=0, at_most=1)
    nfrac: float = parameter(0.0, "That of N14", at_least=0, at_most=1)
    ofrac: float = parameter(0.0, "That of O16; the rest is He4", at_least=0, at_most=1)
    smallx: float = parameter(1e-12, "That of every other species", at_least=0, at_most=1e-4)
    idir: int = parameter(1, "It runs along 1 x, 2 y or 3 z", choices=(1, 2, 3))

    def defaults(self, domain: castro.Domain) -> dict[str, object]:
        if self.idir > domain.dims:
            raise castro.InputError(f"problem.idir = {self.idir}, but this run is {domain.dims}D.", "problem.idir")
        if self.cfrac + self.nfrac + self.ofrac > 1 + 1e-12:
            raise castro.InputError("problem.cfrac, nfrac and ofrac sum to more than 1.", "problem.cfrac")
        return {"eos.name": "helmholtz", "network.name": "alpha_chain"}

    def initial_state(self, cells: castro.Cells) -> castro.Primitive:
        axis = self.idir - 1
        place = (cells.position[axis] - cells.domain.lo[axis]) / (cells.domain.hi[axis] - cells.domain.lo[axis])
        hot = 0.5 * (1 - np.tanh(0.5 * (place - self.center_T) / self.w_T))
        fuel = {
            "C12": self.cfrac,
            "N14": self.nfrac,
            "O16": self.ofrac,
            "He4": 1 - self.cfrac - self.nfrac - self.ofrac,
        }
        fractions = dict.fromkeys(cells.run.setting("network.species"), self.smallx)
        fractions |= {name: x for name, x in fuel.items() if x > max(self.smallx, 1e-12)}
        return castro.Primitive(
            density=self.dens,
            temperature=self.T_r + hot * (self.T_l - self.T_r),
            velocity=[*[0.0] * axis, self.vel * (2 * hot - 1)],
            mass_fractions={name: x / sum(fractions.values()) for name, x in fractions.items()},
        )

    def maximum_of_Temp(self, cells: castro.Cells, state: castro.State) -> np.ndarray:
        return state.temperature
