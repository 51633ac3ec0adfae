"""From an inputs file to the checked parts that a run is made of. Nothing large is allocated here."""

import dataclasses
import importlib
import inspect
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import InputError, abridged, suggestion
from ..hydro.gas import Gas
from ..mesh.geometry import Geometry
from ..networks.interface import Network
from ..parameters import groups
from ..parameters.foreign import review_unread
from ..parameters.inputs import Inputs, definitions_from
from ..parameters.settings import Settings, per_dimension
from ..parameters.syntax import Parser
from ..problem import Domain, Problem
from .gas_choice import choose_eos, make_gas
from .network_choice import choose_network
from .user_code import load_problem, reporting

InputsSource = str | os.PathLike[str] | Mapping[str, Any]
Overrides = Mapping[str, Any] | Sequence[str]


def shipped_examples() -> dict[str, Path]:
    folder = Path(importlib.import_module("castro.inputs").__path__[0])
    return {path.name: path for path in sorted(folder.iterdir()) if path.is_file() and not path.suffix}


def read_inputs(source: InputsSource, overrides: Overrides) -> tuple[Inputs, Path | None]:
    """The definitions, and the folder of the inputs file if there is one."""
    parser, path = Parser(), None
    if isinstance(source, Mapping):
        parser.definitions += definitions_from(source, "inputs")
    else:
        path, examples = Path(source), shipped_examples()
        if not os.path.exists(path) or (os.path.isdir(path) and str(source) in examples):  # noqa: PTH110, PTH112
            if str(source) not in examples:
                raise InputError(
                    f"{abridged(str(source), 200)} is neither a file nor a shipped "
                    f"example.{suggestion(str(source), examples)}"
                )
            path = examples[str(source)]
        parser.read_file(path)
    if isinstance(overrides, Mapping):
        parser.definitions += definitions_from(overrides, "overrides")
    else:
        parser.read_arguments([overrides] if isinstance(overrides, str) else list(overrides))
    folder = path.parent if path else None
    return Inputs(parser.definitions, str(path or "inputs"), folder), folder


def _geometry(domain: groups.Domain, n_cell: Sequence[int]) -> Geometry:
    dims = domain.dims or len(n_cell)
    if not 1 <= dims <= 3:
        raise InputError(f"amr.n_cell has {dims} values, but a run has 1, 2 or 3 dimensions.", "amr.n_cell")
    geometry = Geometry(
        per_dimension("geometry.prob_lo", domain.prob_lo, dims),
        per_dimension("geometry.prob_hi", domain.prob_hi, dims),
        per_dimension("amr.n_cell", n_cell, dims),
        per_dimension("geometry.is_periodic", domain.is_periodic, dims),
        domain.coord_sys,
    )
    if any(hi - lo <= 1e-90 for lo, hi in zip(geometry.lo, geometry.hi)):
        raise InputError("geometry.prob_hi must exceed geometry.prob_lo along every axis.", "geometry.prob_hi")
    if dims > 3 - domain.coord_sys:
        raise InputError(
            f"geometry.coord_sys = {domain.coord_sys} is {geometry.coordinates}, which works in at most "
            f"{3 - domain.coord_sys}D, but this run is {dims}D. Shorten amr.n_cell, or set geometry.dims.",
            "geometry.coord_sys",
        )
    if domain.coord_sys and geometry.lo[0] < 0:
        raise InputError("geometry.prob_lo starts at a negative radius.", "geometry.prob_lo")
    if domain.coord_sys and geometry.periodic[0]:
        raise InputError("geometry.is_periodic cannot make a radius periodic.", "geometry.is_periodic")
    return geometry


def _problem(inputs: Inputs, folder: Path | None, given: Problem | type[Problem] | None) -> tuple[Problem, str]:
    """The problem with its parameters set, and the file that defines it."""
    if given is None:
        name = inputs.read(groups.Run, "castro.").problem
        if name is None and not (folder and (folder / "problem.py").is_file()):
            raise InputError("set castro.problem, or put a problem.py beside the inputs file.", "castro.problem")
        kind, source = load_problem(name or str(Path(folder or "", "problem.py")), Problem, folder)
    else:
        kind = given if inspect.isclass(given) else type(given)
        if not issubclass(kind, Problem):
            raise InputError(f"the problem must be a castro.Problem, not a {kind.__name__}.")
        source = getattr(getattr(kind.initial_state, "__code__", None), "co_filename", kind.__name__)
    if kind.initial_state is Problem.initial_state:
        raise InputError(f"{source}: {kind.__name__} needs a method initial_state(self, cells).")
    if inspect.get_annotations(kind) and "__dataclass_fields__" not in vars(kind):
        raise InputError(f"{source}: put @dataclass above {kind.__name__}, so that its fields become parameters.")
    with reporting(source, f"in {kind.__name__}"):
        if not isinstance(given, Problem):
            return inputs.read(kind, "problem."), source
        changes = inputs.read_values(kind, "problem.")
        return (dataclasses.replace(given, **changes) if changes else given), source  # type: ignore[type-var]


def _adopt_species(network: Network, inputs: Inputs, asked_for: Sequence[str] | None) -> None:
    """A network's species take the place of a problem's, but not of those that the inputs ask for."""
    species = list(network.binding_energies)
    if asked_for is not None and list(asked_for) != species:
        raise InputError(
            f"network.species must be {' '.join(species)}, as in the network. Leave it out, "
            "or set network.name = none.",
            "network.species",
        )
    if asked_for is None:
        inputs.defined.pop("network.species", None)
        inputs.set_defaults({"network.species": species}, inputs.origin("network.name"))


@dataclass(frozen=True)
class Setup:
    inputs: Inputs
    settings: Settings
    geometry: Geometry
    gas: Gas
    network: Network | None
    problem: Problem
    problem_file: str
    folder: Path | None  # of the inputs file
    notices: list[str]

    @classmethod
    def read(cls, source: InputsSource, overrides: Overrides, given: Problem | type[Problem] | None = None) -> "Setup":
        inputs, folder = read_inputs(source, overrides)
        with inputs.locating_errors():
            geometry = _geometry(inputs.read(groups.Domain, "geometry."), inputs.read(groups.Mesh, "amr.").n_cell)
            problem, problem_file = _problem(inputs, folder, given)
            users_species = "network.species" in inputs.defined
            with reporting(problem_file, f"in {type(problem).__name__}.defaults"):
                inputs.set_defaults(
                    problem.defaults(Domain(geometry.lo, geometry.hi, geometry.coordinates)), problem_file
                )
            settings = Settings.read(inputs)
            if settings.eos.name == "nuclear_table":
                inputs.set_defaults({"network.auxiliaries": "Ye"}, inputs.origin("eos.name"))
            if network := choose_network(settings, inputs, folder):
                _adopt_species(network, inputs, settings.network.species if users_species else None)
            settings = Settings.read(inputs)
            make_eos = choose_eos(settings, inputs, folder)
            notices = review_unread(inputs, settings.run.strict_inputs) + inputs.doubts()
            settings.check()
            gas = make_gas(settings, make_eos)
            return cls(inputs, settings, geometry, gas, network, problem, problem_file, folder, notices)
