"""The parameters of thermal conduction."""

from typing import ClassVar

from ..parameters.declaration import parameter
from ..parameters.foreign import UpstreamKeys
from ..parameters.groups import group


@group
class Diffusion:
    """Thermal conduction, and where it acts."""

    PREFIX: ClassVar = "castro."
    diffuse_temp: bool = parameter(False, "Conduct heat")
    diffuse_cond_scale_fac: float = parameter(1.0, "Multiplies the conductivity", at_least=0, at_most=1e100)
    diffuse_cutoff_density: float = parameter(-1e200, "Gas that is this thin does not conduct", at_most=1e100)
    diffuse_cutoff_density_hi: float = parameter(
        -1e200, "If this is larger, the conductivity rises linearly from that density to this", at_most=1e100
    )


@group
class ConductivityChoice:
    """The thermal conductivity k, in erg/(cm s K)."""

    PREFIX: ClassVar = "conductivity."
    name: str | None = parameter(
        None, "constant, constant_opacity, power_law, stellar, or a .py file; a problem may set a default"
    )
    const_conductivity: float = parameter(1.0, "k, if it is constant", at_least=0, at_most=1e100)
    const_opacity: float = parameter(0.07, "The opacity of constant_opacity, in cm^2/g", above=0, at_most=1e100)
    cond_coeff: float = parameter(1.0, "The a of power_law, k = a T^n", at_least=0, at_most=1e200)
    cond_exponent: float = parameter(1.0, "Its n", at_least=-100, at_most=100)


@group
class SuperStepping:
    """The steps of thermal conduction."""

    PREFIX: ClassVar = "diffusion."
    max_step_ratio: float | None = parameter(
        None,
        "Keep a level's step within this many explicit limits; by default 4 if nothing else sets the step, or no limit",
        above=0,
        at_most=1e100,
    )
    max_stages: int = parameter(199, "Of one super-step; 2 gives explicit substeps", at_least=2, at_most=1000)
    tolerance: float = parameter(
        0.05, "Shorten a super-step whose T differs from a first-order one's by this part", at_least=1e-8, at_most=0.5
    )


UPSTREAM_KEYS = UpstreamKeys("diffusion.v diffusion.mlmg_maxorder castro.diffuse_use_amrex_mlmg")
KEYS_WHEN_OFF = UpstreamKeys("castro.diffuse_* diffusion.* conductivity.*")
