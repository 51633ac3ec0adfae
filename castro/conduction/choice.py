"""The conductivity that the inputs ask for."""

from collections.abc import Callable
from functools import partial

from .._kernels.conduction.coefficients import Law, PowerLaw, Stellar
from ..constants import AVOGADRO, STEFAN_BOLTZMANN
from ..errors import InputError, abridged, suggestion
from ..package import Configuration
from ..parameters.text import has_extension
from ..user_code import load_class, reporting
from .conductivity import Conductivity
from .degeneracy import LOG_DENSITIES, LOG_TEMPERATURES, degeneracy_table
from .parameters import ConductivityChoice

KEY = "conductivity.name"
RADIATIVE = 16 * STEFAN_BOLTZMANN / 3  # photons that diffuse have k = RADIATIVE T^3 / (rho opacity)

# Each law, with the keys that are its arguments.
SHIPPED: dict[str, tuple[Callable[..., Law], tuple[str, ...]]] = {
    "constant": (lambda k: PowerLaw(k, 0), ("const_conductivity",)),
    "constant_opacity": (lambda opacity: PowerLaw(RADIATIVE / opacity, 3, per_density=True), ("const_opacity",)),
    "power_law": (PowerLaw, ("cond_coeff", "cond_exponent")),
    "stellar": (lambda: Stellar(degeneracy_table(), LOG_DENSITIES, LOG_TEMPERATURES, AVOGADRO, RADIATIVE), ()),
}


def choose_conductivity(configuration: Configuration) -> Callable[[], Law | Conductivity]:
    """Reads the parameters now. A table is slow to make, so that waits for the call."""
    choice = configuration.read(ConductivityChoice)
    name, names = choice.name, ", ".join(SHIPPED)
    if name is None:
        raise InputError(f"castro.diffuse_temp = 1 needs {KEY}: a .py file or one of {names}.", "castro.diffuse_temp")
    if has_extension(name, ".py"):
        model = _users_conductivity(name, configuration)
        return lambda: model
    if name not in SHIPPED:
        raise InputError(
            f"{KEY} = {abridged(name)} is neither a .py file nor one of {names}.{suggestion(name, SHIPPED)}", KEY
        )
    law, own = SHIPPED[name]
    others = (f"conductivity.{key}" for key in vars(choice) if key not in ("name", *own))
    if unused := [key for key in others if key in configuration.inputs.given]:
        configuration.notices.append(f"{KEY} is {name}, which does not use {', '.join(unused)}.")
    return partial(law, *(getattr(choice, key) for key in own))


def _users_conductivity(name: str, configuration: Configuration) -> Conductivity:
    kind, source = load_class(name, Conductivity, KEY, configuration.folder)
    if kind.at_temperature is Conductivity.at_temperature:
        raise InputError(
            f"{source}: {kind.__name__} needs a method at_temperature(self, density, temperature, composition)."
        )
    with reporting(source, f"in {kind.__name__}"):
        model = configuration.inputs.read(kind, "conductivity.")
    model.at_temperature = reporting(source, f"in {kind.__name__}.at_temperature")(model.at_temperature)  # type: ignore[method-assign]
    return model
