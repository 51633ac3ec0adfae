"""The totals as a run goes on: in its logs, and in memory."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from ..arrays import Floats
from ..errors import CastroError
from ..io.series import Series
from ..io.totals_log import TotalsLog
from .driver import Driver
from .resuming import Resumed


class TotalsReport:
    """Methods are collective. Only the root rank has files and rows."""

    def __init__(self, run: Driver, warn: Callable[[str], None]) -> None:
        self._run, self._warn, settings = run, warn, run.settings.run
        self.schedule = Series(
            "", settings.sum_interval > 0 or settings.sum_per > 0, settings.sum_interval, settings.sum_per
        )
        self._units = {"time": "s", "dt": "s"} | run.physics.totals.units
        species = [f"mass_{each.name}" for each in run.setup.gas.layout.species]
        selections = [list(self._units), ["time", "dt", *run.physics.totals.users_columns], ["time", "dt", *species]]
        names = run.settings.output.data_log if self.schedule.enabled else ()
        self.files = {Path(name): columns for name, columns in zip(names, selections)}
        self.spare_names = names[len(selections) :]
        self._logs: list[TotalsLog] = []
        self._rows: list[list[float]] = []

    def open(self, resumed: Resumed | None) -> None:
        if not self._run.comm.is_root:
            return
        step = self._run.hierarchy.steps[0] if resumed else None
        for path, columns in self.files.items():
            last_row = resumed.last_totals if resumed and not self._logs else None
            self._logs.append(
                TotalsLog(path, {name: self._units[name] for name in columns}, step, self._warn, last_row)
            )
        self._rows = self._logs[0].earlier_rows if self._logs else []

    @property
    def last_row(self) -> str | None:
        return self._logs[0].last_row if self._logs else None

    def record(self, dt: float) -> dict[str, float]:
        hierarchy = self._run.hierarchy
        row = {"time": hierarchy.time, "dt": dt} | self._run.physics.totals.measure(hierarchy.levels)
        with self._run.comm.together():
            for log, columns in zip(self._logs, self.files.values()):
                log.append(hierarchy.steps[0], [row[name] for name in columns])
        if self._run.comm.is_root:
            self._rows.append([hierarchy.steps[0], *row.values()])
        return row

    def history(self) -> dict[str, Floats]:
        if not self.schedule.enabled:
            raise CastroError("the totals are not being recorded. Set castro.sum_interval = 1.")
        names = ["step", *self._units]
        table = self._run.comm.broadcast(np.array(self._rows, float).reshape(-1, len(names)))
        return dict(zip(names, table.T.copy()))
