"""Stopping a run once a field passes a value."""

from collections.abc import Sequence
from typing import ClassVar

from ..amr.level import Level
from ..errors import InputError, suggestion
from ..fluid.extremes import find_extreme
from ..package import Configuration, Context, Package, Predicted, Traits
from ..parameters.declaration import parameter
from ..parameters.groups import group

KEY = "castro.stopping_criterion_field"


@group
class Criterion:
    """Stopping on a condition."""

    PREFIX: ClassVar = "castro."
    stopping_criterion_field: str = parameter("", "If set, stop when this field reaches the value below anywhere")
    stopping_criterion_value: float = parameter(1e200, "That value")


class StoppingCriterion(Package):
    PARAMETERS = (Criterion,)
    INCIDENTAL_KEYS = ("castro.stopping_criterion_*",)
    traits = Traits(predicted_state=Predicted.UNUSED, changes_density=False)

    def __init__(self, configuration: Configuration) -> None:
        criterion = configuration.read(Criterion)
        self._field, self._value = criterion.stopping_criterion_field, criterion.stopping_criterion_value
        self.is_on = bool(self._field)

    def connect(self, context: Context) -> None:
        self._catalog = context.catalog

    def start(self, levels: Sequence[Level]) -> None:
        if self._field not in self._catalog.names:
            raise InputError(
                f"{KEY} = {self._field} is not a field.{suggestion(self._field, self._catalog.names)}", KEY
            )

    def see_totals(self, levels: Sequence[Level], totals: object) -> None:
        largest = find_extreme(lambda state: state[self._field], levels, self._catalog)[0]
        if largest >= self._value:
            self.stop_reason = f"{self._field} has reached {largest:.6g}"
