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
from ..fluid.gas import Gas
from ..mesh.geometry import Geometry
from ..package import Configuration, Package
from ..parameters import groups
from ..parameters.foreign import review_unread
from ..parameters.inputs import Inputs, definitions_from
from ..parameters.settings import Settings, per_dimension
from ..parameters.syntax import Parser
from ..problem import Domain, Problem
from ..user_code import load_class, load_problem, reporting, reporting_instance
from .gas_choice import choose_eos, make_gas
from .integrators import IntegratorKind, StrangSplitting
from .packages import SHIPPED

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


def _package_kinds(configuration: Configuration, given: Sequence[type[Package]]) -> list[type[Package]]:
    names = configuration.settings.run.packages
    kinds = [
        *SHIPPED,
        *(load_class(name, Package, "castro.packages", configuration.folder)[0] for name in names),
        *given,
    ]
    for number, kind in enumerate(kinds):
        if not (inspect.isclass(kind) and issubclass(kind, Package)):
            raise InputError(f"a package must be a subclass of castro.package.Package, which {kind!r} is not.")
        if kind.__name__ in (other.__name__ for other in kinds[:number]):
            raise InputError(f"two packages are named {kind.__name__}.", "castro.packages")
    return kinds


def _make_package(kind: type[Package], configuration: Configuration) -> Package:
    if kind in SHIPPED:
        return kind(configuration)
    return reporting_instance(kind, configuration)


@dataclass(frozen=True)
class Setup:
    inputs: Inputs
    settings: Settings
    geometry: Geometry
    gas: Gas
    packages: list[Package]
    problem: Problem
    problem_file: str
    folder: Path | None  # of the inputs file
    notices: list[str]
    integrator: IntegratorKind = StrangSplitting

    @classmethod
    def read(
        cls,
        source: InputsSource,
        overrides: Overrides,
        given: Problem | type[Problem] | None = None,
        extra_packages: Sequence[type[Package]] = (),
    ) -> "Setup":
        inputs, folder = read_inputs(source, overrides)
        with inputs.locating_errors():
            geometry = _geometry(inputs.read(groups.Domain, "geometry."), inputs.read(groups.Mesh, "amr.").n_cell)
            problem, problem_file = _problem(inputs, folder, given)
            with reporting(problem_file, f"in {type(problem).__name__}.defaults"):
                inputs.set_defaults(
                    problem.defaults(Domain(geometry.lo, geometry.hi, geometry.coordinates)), problem_file
                )
            settings = Settings.read(inputs)
            if settings.eos.name == "nuclear_table" and "network.auxiliaries" not in inputs.defined:
                inputs.set_defaults({"network.auxiliaries": "Ye"}, inputs.origin("eos.name"))
            configuration = Configuration(inputs, folder, settings, geometry, problem, problem_file, notices=[])
            packages = [_make_package(kind, configuration) for kind in _package_kinds(configuration, extra_packages)]
            settings = Settings.read(inputs)  # with any defaults that the packages have set
            make_eos = choose_eos(settings, inputs, folder)
            notices = review_unread(inputs, settings.run.strict_inputs, [each.UPSTREAM_KEYS for each in packages])
            settings.check()
            for package in packages:
                package.check()
            notices += inputs.doubts() + configuration.notices
            gas = make_gas(settings, make_eos)
            return cls(inputs, settings, geometry, gas, packages, problem, problem_file, folder, notices)
