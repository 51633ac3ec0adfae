"""The file of totals: named columns with units, and one row a step however often the run restarts."""

import glob
import re
from collections.abc import Callable, Mapping
from pathlib import Path

from ..parameters.text import to_float
from . import directory

WIDTH = 24


class TotalsLog:
    """Only the root rank has one."""

    def __init__(
        self,
        path: Path,
        units: Mapping[str, str],
        restart_step: int | None,
        report: Callable[[str], None],
        last_row: str | None = None,
    ) -> None:
        """A restart goes on with the file if that holds the `last_row` of its checkpoint, or if the row is unknown."""
        self._path = path
        header = f"#{'step':>9}" + "".join(f" {f'{name}[{unit}]':>{WIDTH}}" for name, unit in units.items()) + "\n"
        kept = [header]
        with directory.writing(path):
            if directory.is_stream(path):
                path.write_text(header)
            else:
                path.parent.mkdir(parents=True, exist_ok=True)
                old = path.read_text(errors="replace").splitlines(keepends=True) if path.is_file() else []
                if restart_step is not None and old[:1] == kept and (last_row is None or last_row in old):
                    # Later rows are about to be computed again, and a kill may have cut the last one short.
                    kept += [row for row in old[1:] if row.endswith("\n") and 0 <= _step_of(row) <= restart_step]
                if kept != old:
                    self._replace("".join(kept), report)
            self._inode = path.stat().st_ino
        self.last_row = kept[-1] if len(kept) > 1 else ""
        self.earlier_rows = [[float(word) for word in row.split()] for row in kept[1:] if _is_whole(row, len(units))]

    def _replace(self, text: str, report: Callable[[str], None]) -> None:
        directory.discard_unfinished(self._path.parent, re.escape(self._path.name))
        partial = directory.partial_name(self._path)
        try:
            directory.write_text(partial, text)
            directory.publish(partial, self._path, report)
        finally:
            directory.discard(partial)

    def _own_file(self) -> Path:
        """If a later run has moved this one's file aside, the rows follow it."""
        path = self._path
        if path.exists() and path.stat().st_ino == self._inode:
            return path
        moved = path.parent.glob(f"{glob.escape(path.name)}.old.*")
        return next((other for other in moved if other.lstat().st_ino == self._inode), path)

    def append(self, step: int, values: list[float]) -> None:
        row = f"{step:10d}" + "".join(f" {value:{WIDTH}.16e}" for value in values) + "\n"
        with directory.writing(self._path), self._own_file().open("a") as file:
            file.write(row)
        self.last_row = row


def _is_whole(row: str, columns: int) -> bool:
    words = row.split()
    return len(words) == 1 + columns and all(
        word in ("nan", "inf", "-inf") or to_float(word) is not None for word in words
    )


def _step_of(row: str) -> int:
    first = row[:10].strip()
    return int(first) if first.isdecimal() else -1
