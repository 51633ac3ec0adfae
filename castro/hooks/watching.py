"""A problem's own columns of the totals, what it makes of them, and the state that it keeps."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType
from typing import Any

from ..amr.level import Level
from ..errors import CastroError
from ..fluid.extremes import find_extreme
from ..fluid.totals import integrate
from ..package import UNINVOLVED, Configuration, Context, Integral, Package
from ..problem import PREFIXES, names_used_by
from .calls import ProblemCalls, defines

UNIT = "cgs"
EXTREMES = {"maximum_of_": ("max", 1), "minimum_of_": ("min", -1)}


def _as_plain_data(value: Any) -> Any:
    if not hasattr(value, "tolist"):
        raise CastroError(f"run.saved can hold numbers, text, lists and dicts, but has a {type(value).__name__}.")
    return value.tolist()


class ProblemWatch(Package):
    is_users = True

    def __init__(self, configuration: Configuration) -> None:
        self._configuration, problem = configuration, configuration.problem
        has_columns = any(name.startswith(PREFIXES[1:]) for name in dir(problem))
        self._sees_totals = defines(problem, "after_coarse_step") or {"run", "totals"} <= names_used_by(problem)
        self.traits = replace(UNINVOLVED, reads_fields=has_columns)

    def offers(self, method: str) -> bool:
        return self._sees_totals if method == "see_totals" else super().offers(method)

    def connect(self, context: Context) -> None:
        self._context, self._run, self._calls = context, context.run, ProblemCalls(self._configuration, context)
        self._integrals = [
            Integral(name, UNIT, density) for name, density in self._calls.with_prefix("integral_of_").items()
        ]
        self._extremes = {
            f"{short}_{name}": (quantity, sign)
            for prefix, (short, sign) in EXTREMES.items()
            for name, quantity in self._calls.with_prefix(prefix).items()
        }
        columns = {integral.name: UNIT for integral in self._integrals}
        for name in self._extremes:
            columns |= {name: UNIT} | {f"{name}_{axis}": "cm" for axis in context.geometry.axis_names}
        self.other_columns = columns
        self._run._totals = {} if self._sees_totals else None

    def prepare(self) -> None:
        self._calls.tell("prepare_run")
        self._keep_plain()

    def _keep_plain(self) -> None:
        """A run that goes on must see what one that restarts would."""
        try:
            self._run.saved = json.loads(json.dumps(self._run.saved, default=_as_plain_data))
        except (TypeError, ValueError) as error:
            raise CastroError(f"run.saved cannot go into a checkpoint: {error}.") from None

    def other_totals(self, levels: Sequence[Level], totals: Mapping[str, float]) -> Mapping[str, float]:
        catalog = self._context.catalog
        found = integrate(self._integrals, levels, catalog) if self._integrals else {}
        for name, (quantity, sign) in self._extremes.items():
            found[name], place = find_extreme(quantity, levels, catalog, sign)
            found |= {f"{name}_{axis}": x for axis, x in zip(self._context.geometry.axis_names, place)}
        return found

    def see_totals(self, levels: Sequence[Level], totals: Mapping[str, float]) -> None:
        run, comm = self._run, levels[0].comm
        run._totals = MappingProxyType(dict(totals))
        with comm.together():
            self._calls.tell("after_coarse_step")
            self._keep_plain()
        self.stop_reason = next(filter(None, comm.gather_all(run._stop_reason)), "")

    def saved_state(self) -> dict[str, Any]:
        self._keep_plain()
        return {"saved": self._run.saved, "totals": dict(self._run._totals or {})}

    def restore_state(self, saved: Mapping[str, Any]) -> None:
        self._run.saved |= saved["saved"]
        if self._sees_totals:
            self._run._totals = MappingProxyType(saved["totals"])
