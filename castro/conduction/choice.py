"""The conductivity that the inputs ask for."""

from dataclasses import fields

from ..errors import InputError, abridged, suggestion
from ..package import Configuration
from ..parameters.text import has_extension
from ..user_code import load_class, reporting
from .conductivity import Conductivity, Constant, ConstantOpacity, PowerLaw
from .parameters import ConductivityChoice
from .stellar import Stellar

KEY = "conductivity.name"
SHIPPED: dict[str, type] = {
    "constant": Constant,
    "constant_opacity": ConstantOpacity,
    "power_law": PowerLaw,
    "stellar": Stellar,
}


def choose_conductivity(configuration: Configuration) -> Conductivity:
    choice = configuration.read(ConductivityChoice)
    name, names = choice.name, ", ".join(SHIPPED)
    if name is None:
        raise InputError(f"castro.diffuse_temp = 1 needs {KEY}: a .py file or one of {names}.", "castro.diffuse_temp")
    if has_extension(name, ".py"):
        return _users_conductivity(name, configuration)
    if name not in SHIPPED:
        raise InputError(
            f"{KEY} = {abridged(name)} is neither a .py file nor one of {names}.{suggestion(name, SHIPPED)}", KEY
        )
    own = {field.name: getattr(choice, field.name) for field in fields(SHIPPED[name])}
    others = (f"conductivity.{key}" for key in vars(choice) if key not in ("name", *own))
    if unused := [key for key in others if key in configuration.inputs.given]:
        configuration.notices.append(f"{KEY} is {name}, which does not use {', '.join(unused)}.")
    return SHIPPED[name](**own)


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
