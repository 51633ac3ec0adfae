"""Gravity's parameters."""

from typing import ClassVar

from ..parameters.declaration import parameter
from ..parameters.foreign import Switch, UpstreamKeys
from ..parameters.groups import group


@group
class Solver:
    """Gravity."""

    PREFIX: ClassVar = "gravity."
    gravity_type: str | None = parameter(
        None, "The kind of gravity", choices=("ConstantGrav", "MonopoleGrav", "PoissonGrav")
    )
    const_grav: float = parameter(
        0.0, "For ConstantGrav, the signed acceleration along the last axis, in cm/s^2", at_least=-1e100, at_most=1e100
    )
    effective_potential: bool = parameter(False, "Replace the monopole of self-gravity with that of general relativity")
    drdxfac: int = parameter(1, "Shells of the radial profile, and samples, in a cell's width", at_least=1, at_most=64)
    max_multipole_order: int = parameter(
        0, "The highest multipole in PoissonGrav's boundary values", at_least=0, at_most=40
    )
    direct_sum_bcs: bool = parameter(False, "In 3D, sum those values over every cell of level 0 instead")
    abs_tol: float = parameter(
        1e-11, "A solve ends when its residual is this fraction of 4 pi G rho at its peak", at_least=0, at_most=1
    )
    rel_tol: float = parameter(0.0, "Acts as abs_tol if it is larger", at_least=0, at_most=1)
    max_cycles: int = parameter(50, "The most V-cycles in one solve", at_least=1)
    v: int = parameter(0, "1 or more reports each solve")


@group
class Coupling:
    """Gravity's sources."""

    PREFIX: ClassVar = "castro."
    do_grav: bool | None = parameter(None, "Apply gravity; by default if gravity.gravity_type is set")
    grav_source_type: int = parameter(
        5,
        "Gravity's work: 1 time-centred, 2 the same with the corrected momentum, "
        "3 the change in kinetic energy (first order), "
        "4 conservative, from the mass fluxes, 5 as 4 in rough flow and as 2 in smooth",
        choices=(1, 2, 3, 4, 5),
    )
    use_point_mass: bool = parameter(False, "Add a point mass at problem.center to any kind of gravity")
    point_mass: float = parameter(0.0, "Its mass, in g", at_least=0, at_most=1e100)
    point_mass_fix_solution: bool = parameter(
        False, "What the cells within two of the centre gain joins the point mass"
    )


@group
class Hydrostatic:
    """Hydrostatic boundaries."""

    PREFIX: ClassVar = "castro."
    xl_ext_bc_type: int = parameter(-1, "1 makes the low x face, an inflow face, hydrostatic", choices=(-1, 1))
    xr_ext_bc_type: int = parameter(-1, "1 makes the high x face, an inflow face, hydrostatic", choices=(-1, 1))
    yl_ext_bc_type: int = parameter(-1, "1 makes the low y face, an inflow face, hydrostatic", choices=(-1, 1))
    yr_ext_bc_type: int = parameter(-1, "1 makes the high y face, an inflow face, hydrostatic", choices=(-1, 1))
    zl_ext_bc_type: int = parameter(-1, "1 makes the low z face, an inflow face, hydrostatic", choices=(-1, 1))
    zr_ext_bc_type: int = parameter(-1, "1 makes the high z face, an inflow face, hydrostatic", choices=(-1, 1))
    hse_interp_temp: bool = parameter(
        False, "Beyond a hydrostatic face, extrapolate the temperature instead of copying it"
    )
    hse_fixed_temp: float = parameter(-1e200, "If positive, the temperature beyond a hydrostatic face", at_most=1e100)
    hse_zero_vels: bool = parameter(False, "Beyond a hydrostatic face, the gas is at rest")
    hse_reflect_vels: bool = parameter(
        False, "Beyond a hydrostatic face, mirror the normal velocity instead of copying it"
    )


UPSTREAM_KEYS = UpstreamKeys(
    harmless="""
        gravity.mlmg_* gravity.get_g_from_phi gravity.verbose gravity.do_composite_phi_correction gravity.no_sync
    """,
    switches={
        "castro.point_mass_offset_is_true": Switch("a point mass away from the centre"),
        "castro.point_mass_location_offset": Switch(
            "a point mass away from the centre", unless=("castro.point_mass_offset_is_true", 0)
        ),
    },
)
