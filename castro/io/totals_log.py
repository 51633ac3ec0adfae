"""The file of totals: named columns with units, and one row a step however often the run restarts."""

from collections.abc import Callable, Mapping
from pathlib import Path

from .directory import move_aside, partial_name, write_text, writing

WIDTH = 24


class TotalsLog:
    """Only the root rank has one."""

    def __init__(
        self, path: Path, units: Mapping[str, str], restart_step: int | None, report: Callable[[str], None]
    ) -> None:
        self._path = path
        header = f"#{'step':>9}" + "".join(f" {f'{name}[{unit}]':>{WIDTH}}" for name, unit in units.items()) + "\n"
        with writing(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            old = path.read_text(errors="replace").splitlines(keepends=True) if path.is_file() else []
            kept = [header]
            if restart_step is not None and old[:1] == kept:
                # Later rows are about to be computed again, and a kill may have cut the last one short.
                kept += [row for row in old[1:] if row.endswith("\n") and 0 <= _step_of(row) <= restart_step]
            if kept != old:
                write_text(partial_name(path), "".join(kept))
                move_aside(path, report)
                partial_name(path).rename(path)

    def append(self, step: int, values: list[float]) -> None:
        with writing(self._path), self._path.open("a") as file:
            file.write(f"{step:10d}" + "".join(f" {value:{WIDTH}.16e}" for value in values) + "\n")


def _step_of(row: str) -> int:
    first = row[:10].strip()
    return int(first) if first.isdecimal() else -1
