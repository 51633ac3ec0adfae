"""The sponge's parameters."""

from typing import ClassVar

from ..parameters.declaration import parameter
from ..parameters.foreign import Switch, UpstreamKeys
from ..parameters.groups import LARGEST, group


@group
class Damping:
    """The sponge. Of those by radius, density and pressure, the last that is set acts."""

    PREFIX: ClassVar = "castro."
    do_sponge: bool = parameter(False, "Damp the velocity of thin gas")
    sponge_upper_density: float = parameter(-1.0, "The sponge starts below this density", at_most=LARGEST)
    sponge_lower_density: float = parameter(-1.0, "The sponge has full strength below this density", at_most=LARGEST)
    sponge_timescale: float = parameter(-1.0, "The damping time at full strength, in s", at_most=LARGEST)
    sponge_lower_radius: float = parameter(
        -1.0, "A radial sponge starts beyond this distance from the centre", at_most=LARGEST
    )
    sponge_upper_radius: float = parameter(-1.0, "It has full strength beyond this distance", at_most=LARGEST)
    sponge_upper_pressure: float = parameter(-1.0, "A sponge by pressure starts below this one", at_most=LARGEST)
    sponge_lower_pressure: float = parameter(-1.0, "It has full strength below this pressure", at_most=LARGEST)
    sponge_lower_factor: float = parameter(0.0, "The strength before the sponge starts", at_least=0, at_most=1e100)
    sponge_upper_factor: float = parameter(1.0, "The full strength", at_least=0, at_most=1e100)
    sponge_target_x_velocity: float = parameter(
        0.0, "The velocity along x that it damps towards", at_least=-1e100, at_most=1e100
    )
    sponge_target_y_velocity: float = parameter(
        0.0, "The velocity along y that it damps towards", at_least=-1e100, at_most=1e100
    )
    sponge_target_z_velocity: float = parameter(
        0.0, "The velocity along z that it damps towards", at_least=-1e100, at_most=1e100
    )


UPSTREAM_KEYS = UpstreamKeys(switches={"castro.sponge_implicit": Switch("an explicit sponge", 1)})
