"""The parameters of the Godunov step."""

from typing import ClassVar

from ..parameters.declaration import parameter
from ..parameters.foreign import Switch, UpstreamKeys, switches
from ..parameters.groups import group


@group
class Scheme:
    """The hydrodynamics."""

    PREFIX: ClassVar = "castro."
    do_hydro: bool = parameter(True, "Advect the gas; 0 leaves only sources and reactions")
    ppm_type: int = parameter(2, "0 piecewise linear, 1 classic PPM, 2 extremum-preserving PPM", choices=(0, 1, 2))
    riemann_solver: int = parameter(
        0, "0 the paper's (Colella-Glaz-Ferguson), 1 Colella-Glaz, 2 HLLC", choices=(0, 1, 2)
    )
    split: bool = parameter(False, "Sweep one direction at a time instead of coupling the corners")
    use_flattening: bool = parameter(True, "Flatten the profiles in strong shocks")
    use_pslope: bool = parameter(False, "Remove the hydrostatic part of the pressure before limiting its profile")
    pslope_cutoff_density: float = parameter(-1e20, "use_pslope leaves thinner gas alone", at_most=1e100)
    low_mach: bool = parameter(False, "Damp slow flow at its own speed, not at that of sound")
    hybrid_riemann: bool = parameter(True, "Damp the flow along a strong shock's front, which keeps it plane")
    difmag: float = parameter(0.1, "The coefficient of the artificial viscosity", at_least=0, at_most=1e3)
    limit_fluxes_on_small_dens: bool = parameter(False, "Hold back outflows that would take a cell below small_dens")


UPSTREAM_KEYS = UpstreamKeys(
    harmless="""
        castro.hydro_tile_size castro.hydro_memory_footprint_ratio castro.cg_* castro.riemann_cg_blend
        castro.riemann_pstar_tol castro.riemann_shock_maxiter castro.transverse_reset_* castro.use_geom_source
        castro.use_reconstructed_gamma1
    """,
    switches={
        "castro.hybrid_hydro": Switch("hybrid angular momentum advection"),
        "castro.ppm_temp_fix": Switch("temperature-based reconstruction"),
        "castro.transverse_use_eos": Switch("EOS calls in the transverse corrections"),
        "castro.first_order_hydro": Switch("first-order hydrodynamics"),
        "castro.ppm_do_limiting": Switch("parabolas without limiters", 1, unless=("castro.ppm_type", 0)),
        "castro.ppm_well_balanced": Switch(
            "upstream's well-balanced PPM (see castro.well_balanced)", unless=("castro.ppm_type", 0)
        ),
    },
)
LINEAR_KEYS = UpstreamKeys(switches=switches("other linear slopes", {"castro.plm_iorder": 2, "castro.plm_limiter": 2}))
