from collections.abc import Mapping

from ...arrays import Floats, Ints
from ..eos.model import Model

class Law:
    """A conductivity. This one is 1."""

class PowerLaw(Law):
    def __init__(self, coefficient: float, exponent: float, per_density: bool = False) -> None: ...

class Stellar(Law):
    def __init__(
        self, table: Floats, log_densities: Floats, log_temperatures: Floats, avogadro: float, radiative: float
    ) -> None:
        """The table is that of castro/conduction/degeneracy.py, and `radiative` is 16 sigma / 3."""

def find_conductivity(
    law: Law,
    scaling: Mapping[str, float],
    at: Mapping[str, int],
    species: Floats,
    tiles: Ints,
    state: Floats,
    temperature: Floats,
    out: Floats,
    threads: int,
) -> None:
    """k without the cutoff's factor, and the root of that factor. `species` has a struct Mixture for each."""

def find_capacity(
    model: Model | None,
    least_heat: float,
    at: Mapping[str, int],
    species: Floats,
    tiles: Ints,
    state: Floats,
    temperature: Floats,
    out: Floats,
    threads: int,
) -> None:
    """C and C T. Without a model, the gas is ideal, and the state must be clean."""
