from collections.abc import Mapping

from ...arrays import Floats, Ints
from .interface import Rates

class Reactions(Rates):
    def __init__(self, tables: Mapping[str, Floats | Ints], carbon_fusion: bool) -> None:
        """With `carbon_fusion`, the one rate is that of Caughlan & Fowler (1988) rather than a ReacLib fit."""
