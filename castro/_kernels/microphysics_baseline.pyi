from collections.abc import Mapping
from types import ModuleType

from ..arrays import Floats, Ints
from .burner import Rates
from .eos import Model

class Helmholtz(Model):
    def __init__(
        self, densities: Floats, temperatures: Floats, free_energy: Floats, coulomb: bool, constants: ModuleType
    ) -> None:
        """`free_energy` is indexed [order in d, order in T, temperature, density]."""

class Reactions(Rates):
    def __init__(self, tables: Mapping[str, Floats | Ints], carbon_fusion: bool) -> None:
        """With `carbon_fusion`, the one rate is that of Caughlan & Fowler (1988) rather than a ReacLib fit."""
