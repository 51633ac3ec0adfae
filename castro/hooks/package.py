"""The problem's source, which acts first, and its other methods, which act last."""

from dataclasses import replace
from typing import ClassVar

from ..amr.level import Level
from ..arrays import Bools, Floats
from ..errors import InputError
from ..fluid.gas import Source
from ..fluid.state import State
from ..mesh.batch import Batch
from ..mesh.boundary_plan import Face
from ..package import UNINVOLVED, Configuration, Context, Package, SourcePackage, Step, StepLimit
from ..parameters.declaration import parameter
from ..parameters.groups import group
from .calls import ProblemCalls, defines

# The problem's method behind each of these.
OPTIONAL_METHODS = {
    "fill_boundary": "boundary_state",
    "tag": "tag",
    "step_limit": "max_time_step",
    "finish_step": "modify_state",
}


@group
class ExternalSource:
    """The problem's source."""

    PREFIX: ClassVar = "castro."
    add_ext_src: bool | None = parameter(None, "Apply the problem's source; by default if it defines one")


class ProblemSource(SourcePackage):
    PARAMETERS = (ExternalSource,)
    description = "the problem's source"

    def __init__(self, configuration: Configuration) -> None:
        self._configuration, self._problem = configuration, configuration.problem
        self._is_wanted = configuration.read(ExternalSource).add_ext_src
        self.is_on = defines(self._problem, "source") and self._is_wanted is not False

    def check(self) -> None:
        is_loaded = bool(self._configuration.problem_file)
        if self._is_wanted and is_loaded and not self.is_on:
            raise InputError("castro.add_ext_src = 1, but the problem has no source method.", "castro.add_ext_src")

    def connect(self, context: Context) -> None:
        super().connect(context)
        self._calls = ProblemCalls(self._configuration, context)

    def evaluate(self, state: State) -> tuple[Source, Floats]:
        return self._calls.source(state)


class ProblemMethods(Package):
    def __init__(self, configuration: Configuration) -> None:
        self._configuration, self._problem = configuration, configuration.problem
        self.traits = replace(
            UNINVOLVED,
            reads_fields=any(map(self.offers, ("tag", "step_limit", "finish_step"))),
            changes_density=self.offers("finish_step"),
            sends_gas_in=self.offers("fill_boundary"),
        )

    def offers(self, method: str) -> bool:
        return (
            defines(self._problem, OPTIONAL_METHODS[method]) if method in OPTIONAL_METHODS else super().offers(method)
        )

    def connect(self, context: Context) -> None:
        self._cleaner, self._calls = context.cleaner, ProblemCalls(self._configuration, context)
        context.catalog.derived |= self._calls.with_prefix("derive_")
        self.stored_components = len(context.gas.layout.names) if self.offers("finish_step") else 0

    def initialize(self, level: Level) -> None:
        self._calls.initialize(level)

    def fill_boundary(self, cells: Batch, data: Floats, face: Face, time: float) -> None:
        self._calls.boundary_state(cells, data, face, time)

    def tag(self, state: State) -> Bools:
        return self._calls.tag(state)

    def step_limit(self, level: Level, time: float) -> StepLimit:
        return StepLimit(self._calls.max_time_step(level, time), "the problem's max_time_step")

    def finish_step(self, step: Step) -> None:
        self._calls.modify_state(step.level, step.end, step.dt)
        self._cleaner.clean_state(step.level, step.level.old)
