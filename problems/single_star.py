"""A star in rigid rotation, by the self-consistent field (Hachisu 1986)."""

from dataclasses import dataclass

import castro
from castro import parameter

ALPHA_CHAIN = "He4 C12 O16 Ne20 Mg24 Si28 S32 Ar36 Ca40 Ti44 Cr48 Fe52 Ni56"


@dataclass
class SingleStar(castro.Problem):
    """Thin gas with equal parts of every species, in which the castro.scf_* keys place a star of the same."""

    temperature: float = parameter(1e7, "That of the thin gas and, unless the gas is ideal, of the star", above=0)

    def defaults(self, domain: castro.Domain) -> dict[str, object]:
        center = domain.midpoint if domain.coordinates == "cartesian" else (0, *domain.midpoint[1:])
        matter = {"eos.name": "helmholtz", "network.species": ALPHA_CHAIN, "castro.ambient_density": 1e-4}
        # Below this density a white dwarf is an atmosphere, which weighs nothing but would set the radii.
        star = {"castro.do_scf_initial_model": 1, "castro.scf_surface_density": 100}
        return {"problem.center": center, **matter, **star}

    def prepare_run(self, run: castro.Run) -> None:
        if not run.setting("castro.do_scf_initial_model"):
            raise castro.InputError("single_star needs castro.do_scf_initial_model = 1.", "castro.do_scf_initial_model")

    def initial_state(self, cells: castro.Cells) -> castro.Primitive:
        count, density = len(cells.run.setting("network.species")), cells.run.setting("castro.ambient_density")
        return castro.Primitive(density=density, temperature=self.temperature, mass_fractions=[1 / count] * count)
