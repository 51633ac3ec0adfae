"""The settings that the hydro kernels take, as the Scheme struct of _kernels/rows/planes.h."""

from ..parameters import groups
from .gas import Gas

DEFAULT_FLOOR = 1e-100
FRONT_VISCOSITY = 0.1  # see _kernels/rows/shocks.h; split sweeps apply it in every other step, and so get twice this


def kernel_scheme(settings: groups.Hydro, gas: Gas) -> dict[str, float]:
    layout = gas.layout
    floors = {
        name: max(getattr(settings, name), DEFAULT_FLOOR)
        for name in ("small_dens", "small_temp", "small_pres", "small_ener")
    }
    if not gas.ideal:  # floors rise to the least that the EOS covers, and its energy can be negative
        floors["small_dens"] = max(floors["small_dens"], gas.eos.density_range[0])
        floors["small_temp"] = max(floors["small_temp"], gas.eos.temperature_range[0])
        floors["small_ener"] = settings.small_ener if settings.small_ener > 0 else -gas.eos.energy_shift
    return {
        "reconstruction": settings.ppm_type,
        "riemann_solver": settings.riemann_solver,
        "flatten": settings.use_flattening,
        "ideal": layout.ideal,
        "n_scalars": len(layout.passives) - len(layout.species),
        "n_species": len(layout.species),
        "n_transported": len(layout.passives) - (len(layout.species) == 1),
        "gamma": gas.ideal.gamma if gas.ideal else 0.0,
        "viscosity": settings.difmag,
        "dual_energy_threshold": min(settings.dual_energy_eta1, settings.dual_energy_eta2),
        "balance": settings.use_pslope,
        "balance_cutoff": settings.pslope_cutoff_density,
        "front_viscosity": FRONT_VISCOSITY * (1 + settings.split) if settings.hybrid_riemann else 0.0,
        "cap_outflow": settings.limit_fluxes_on_small_dens and settings.small_dens > 0,
        "speed_limit": settings.speed_limit,
        "thinnest_at_small_pres": 0.0,  # until the initial data give a scale of speed
        "energy_shift": gas.eos.energy_shift,
        **floors,
    }
