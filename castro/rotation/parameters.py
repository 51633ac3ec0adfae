"""The parameters of the rotating frame, and of the self-consistent field."""

from typing import ClassVar

from ..parameters.declaration import parameter
from ..parameters.foreign import ANY_VALUE, Switch, UpstreamKeys
from ..parameters.groups import LARGEST, group

PERIOD = "castro.rotational_period"


@group
class Turning:
    """The rotating frame."""

    PREFIX: ClassVar = "castro."
    do_rotation: bool | None = parameter(None, "Work in a rotating frame; by default if it has a period")
    rotational_period: float = parameter(-1e200, "If positive, the frame's period, in s")
    rot_axis: int | None = parameter(
        None, "Its axis, through problem.center; by default 3, or in r-z 2", choices=(1, 2, 3)
    )
    rotation_include_centrifugal: bool = parameter(True, "Apply the centrifugal force")
    rotation_include_coriolis: bool = parameter(True, "Apply the Coriolis force")
    implicit_rotation_update: bool = parameter(True, "Centre the Coriolis force implicitly, so that it keeps the speed")
    rot_source_type: int = parameter(4, "The centrifugal work, as grav_source_type", choices=(1, 2, 3, 4))


@group
class Equilibrium:
    """A rotating star by the self-consistent field."""

    PREFIX: ClassVar = "castro."
    do_scf_initial_model: bool = parameter(False, "Replace the initial data with such a star, and find its period")
    scf_maximum_density: float = parameter(-1e6, "Its central density", at_most=LARGEST)
    scf_equatorial_radius: float = parameter(
        -1e9, "Its radius at the equator. Unless the gas is ideal, only the radii's ratio counts", at_most=LARGEST
    )
    scf_polar_radius: float = parameter(-1e9, "Its radius at the poles", at_most=LARGEST)
    scf_surface_density: float = parameter(
        0.0, "Unless the gas is ideal, it ends at this density, or at that of the gas around it", at_least=0
    )
    scf_relax_tol: float = parameter(1e-3, "The part of the mass that the last iteration may move", above=0)
    scf_max_iterations: int = parameter(30, "The most iterations", at_least=1, at_most=10000)


UPSTREAM_KEYS = UpstreamKeys(switches={"castro.fixed_rotational_latitude": Switch("a fixed latitude", ANY_VALUE)})
