"""The settings that the hydro kernels take, as the Scheme struct of _kernels/rows/planes.h."""

from ..parameters import groups
from .gas import Gas

DEFAULT_FLOOR = 1e-100


def kernel_scheme(settings: groups.Hydro, gas: Gas) -> dict[str, float]:
    layout = gas.layout
    floors = ("small_dens", "small_temp", "small_pres", "small_ener")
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
        **{name: max(getattr(settings, name), DEFAULT_FLOOR) for name in floors},
    }
