"""The reaction network that the inputs ask for."""

import math
from collections.abc import Mapping
from numbers import Real
from pathlib import Path

import numpy as np

from ..errors import CastroError, InputError, abridged, suggestion
from ..networks.compiled import CompiledNetwork
from ..networks.description import Description
from ..networks.ignition_simple import ignition_simple
from ..networks.interface import Network
from ..package import Configuration
from ..parameters import groups
from ..parameters.inputs import Inputs
from ..parameters.text import has_extension
from ..user_code import load_class, located, reporting
from .parameters import NetworkChoice

SHIPPED = ("none", "ignition_simple", "alpha_chain")
DATA_FOLDER = Path(__file__).parent.parent / "networks"


def choose_network(inputs: Inputs, folder: Path | None) -> Network | None:
    choice, instruction_set = inputs.read(NetworkChoice, "network."), inputs.read(groups.Run, "castro.").instruction_set
    name, screened = choice.name, choice.screening != "none"
    if name == "none":
        return None
    if name == "ignition_simple":
        return ignition_simple(screened, instruction_set)
    if has_extension(name, ".py"):
        return _users_network(name, inputs, folder)
    if name not in SHIPPED and not has_extension(name, ".json"):
        message = f"network.name = {abridged(name)} is neither a .py or .json file nor one of {', '.join(SHIPPED)}."
        raise InputError(message + suggestion(name, SHIPPED), "network.name")
    path = DATA_FOLDER / f"{name}.json" if name in SHIPPED else located(name, "network.name", folder)
    try:
        description = Description.read(path)
    except CastroError as error:
        raise InputError(f"network.name: {error}", "network.name") from None
    return CompiledNetwork(description, screened, instruction_set)


def adopt_species(network: Network, configuration: Configuration) -> None:
    """A network's species take the place of a problem's, but not of those that the inputs ask for."""
    inputs, species = configuration.inputs, list(network.binding_energies)
    if "network.species" in inputs.given and list(configuration.settings.composition.species) != species:
        raise InputError(
            f"network.species must be {' '.join(species)}, as in the network. Leave it out, "
            "or set network.name = none.",
            "network.species",
        )
    inputs.set_defaults({"network.species": species}, inputs.origin("network.name"))


def _users_network(name: str, inputs: Inputs, folder: Path | None) -> Network:
    kind, source = load_class(name, Network, "network.name", folder)
    if kind.rates is Network.rates:
        raise InputError(f"{source}: {kind.__name__} needs a method rates(self, density, temperature, mass_fractions).")
    with reporting(source, f"in {kind.__name__}"):
        network = inputs.read(kind, "network.")
        energies = getattr(network, "binding_energies", None)
    items = energies.items() if isinstance(energies, Mapping) else ()
    if not (items and all(isinstance(key, str) and isinstance(e, Real) and math.isfinite(e) for key, e in items)):
        raise InputError(f"{source}: {kind.__name__} needs binding_energies, a dict of each species' name and MeV.")
    if not _is_range(network.temperature_range):
        raise InputError(f"{source}: {kind.__name__}.temperature_range must be two rising temperatures, in K.")
    network.rate_rows = reporting(source, f"in {kind.__name__}.rates")(network.rate_rows)  # type: ignore[method-assign]
    if _loses_mass(network):
        raise InputError(f"{source}: {kind.__name__}.rates must sum to zero, since they are those of mass fractions.")
    return network


def _is_range(ends: object) -> bool:
    match ends:
        case (Real() as low, Real() as high):
            return 0 <= float(low) < float(high)
    return False


def _loses_mass(network: Network) -> bool:
    """Tried in mixtures far from equilibrium, since near it the rates are all round-off."""
    density, temperature = np.logspace([0, 0], [9, 9.5], 20).T.copy()
    shares = np.sqrt(np.arange(2.0, 2 + len(network.binding_energies)))
    try:
        rates = network.rate_rows(density, temperature, np.outer(shares / shares.sum(), np.ones(len(density))))
    except CastroError:  # it need not cover these states; a real mistake will show in the run's own
        return False
    with np.errstate(all="ignore"):
        return bool((abs(rates.sum(axis=0)) > 1e-6 * abs(rates).sum(axis=0) + 1e-290).any())
