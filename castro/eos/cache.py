"""A cache of computed tables that many ranks and jobs can share."""

import fcntl
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

Table = NDArray[Any]  # of numbers, or of records


def _folders() -> Iterator[Path]:
    """Best first. The last is for a home folder that is read-only."""
    if os.environ.get("CASTRO_CACHE"):
        yield Path(os.environ["CASTRO_CACHE"])
    else:
        yield Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "castro")  # noqa: PTH111
    with suppress(OSError):
        scratch = Path(tempfile.gettempdir(), f"castro-cache-{os.getuid()}")
        scratch.mkdir(mode=0o700, exist_ok=True)
        if scratch.lstat().st_uid == os.getuid():
            yield scratch


def _read(path: Path) -> Table | None:
    import h5py

    with suppress(OSError, KeyError, RuntimeError), path.open("rb") as raw, h5py.File(raw) as file:
        return file["table"][:]  # which checks its checksums
    return None


def _write(path: Path, table: Table) -> None:
    import h5py

    partial = path.with_name(f".{path.name}.{os.uname().nodename}.{os.getpid()}")
    try:
        with partial.open("w+b") as raw, h5py.File(raw, "w") as file:
            file.create_dataset("table", data=table, fletcher32=True, chunks=(1, *table.shape[1:]))
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def cached(name: str, compute: Callable[[], Table]) -> Table:
    """One process computes the table while the others wait. With nowhere to write, each computes its own."""
    table = None
    for folder in _folders():
        if (stored := _read(folder / name)) is not None:
            return stored
        with suppress(OSError, RuntimeError):
            folder.mkdir(parents=True, exist_ok=True)
            with (folder / f"{name}.lock").open("w") as lock:
                with suppress(OSError):  # some file systems have no locks; the file is still replaced whole
                    fcntl.flock(lock, fcntl.LOCK_EX)
                if (stored := _read(folder / name)) is not None:
                    return stored
                table = compute() if table is None else table
                _write(folder / name, table)
                return table
    return compute() if table is None else table
