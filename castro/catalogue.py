"""Equations of state and networks by name, for a script that has no simulation."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from .eos.interface import EquationOfState
from .errors import InputError
from .networks.interface import Network
from .parameters.foreign import review_unread
from .parameters.inputs import Inputs, definitions_from
from .reactions.choice import choose_network
from .run.gas_choice import NUCLEAR, choose_eos

T = TypeVar("T")


def _make(choose: Callable[[Inputs, None], T], prefix: str, parameters: Mapping[str, Any], **others: Any) -> T:
    values = {prefix + key: value for key, value in parameters.items()} | others
    inputs = Inputs(definitions_from(values, "arguments"), "arguments")
    with inputs.locating_errors():
        chosen = choose(inputs, None)
        review_unread(inputs, True, [])
        inputs.raise_mistakes()
    return chosen


def equation_of_state(name: str, **parameters: Any) -> EquationOfState:
    """As eos.name and the other eos.* keys would give it: equation_of_state("gamma_law", eos_gamma=1.4)."""
    auxiliaries = {"network.auxiliaries": "Ye"} if name in NUCLEAR else {}
    return _make(choose_eos, "eos.", {"name": name} | parameters, **auxiliaries)()


def reaction_network(name: str, **parameters: Any) -> Network:
    """As network.name and the other network.* keys would give it: reaction_network("alpha_chain", screening="none")."""
    network = _make(choose_network, "network.", {"name": name} | parameters)
    if network is None:
        raise InputError("the network none has no reactions.")
    return network
