"""The sponge's parameters."""

from typing import ClassVar

from ..parameters.declaration import parameter
from ..parameters.groups import LARGEST, group


@group
class Damping:
    """The sponge."""

    PREFIX: ClassVar = "castro."
    do_sponge: bool = parameter(False, "Damp the velocity of thin gas")
    sponge_upper_density: float = parameter(-1.0, "The sponge starts below this density", at_most=LARGEST)
    sponge_lower_density: float = parameter(-1.0, "The sponge has full strength below this density", at_most=LARGEST)
    sponge_timescale: float = parameter(-1.0, "The damping time at full strength, in s", at_most=LARGEST)
