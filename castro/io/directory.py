"""Output that appears under its final name only when it is whole and on the disk."""

import errno
import itertools
import os
import re
import secrets
import shutil
import stat
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import xxhash

from ..errors import CastroError
from ..mesh.communicator import Communicator

SILENT_SECONDS = 3600
PUBLISHING_TRIES = 20


@contextmanager
def writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise CastroError(f"cannot write {path}: {error.strerror or error}.") from error


def flush(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    except OSError:
        if not path.is_dir():  # some file systems cannot flush a folder
            raise
    finally:
        os.close(descriptor)


def write_text(path: Path, text: str) -> None:
    path.write_bytes(text.encode(errors="replace"))
    flush(path)


def _host() -> str:
    return xxhash.xxh32_hexdigest(os.fsencode(os.uname().nodename))[:6]


def partial_name(path: Path) -> Path:
    """A new hidden name, which no other process on any machine will choose."""
    return path.with_name(f".{path.name[:200]}.{_host()}-{os.getpid()}-{secrets.token_hex(3)}.partial")


def _is_abandoned(partial: Path, host: str | None, process: str | None) -> bool:
    """Whether its writer has died. Of one on another machine, only a long silence tells."""
    try:
        if process is None:  # the name that castro once gave to every run's
            return True
        if host == _host():
            os.kill(int(process), 0)  # which sends no signal
        return time.time() - max(path.lstat().st_mtime for path in (partial, *partial.rglob("*"))) > SILENT_SECONDS
    except OSError as error:
        return isinstance(error, ProcessLookupError)


def discard_unfinished(folder: Path, pattern: str) -> None:
    """Delete what killed runs were writing, to the names that match a regular expression."""
    names = re.compile(rf"\.(?:{pattern})(?:\.([0-9a-f]{{6}})-([0-9]{{1,9}})-[0-9a-f]{{6}})?\.partial")
    with suppress(OSError):
        for path in list(folder.iterdir()):
            if (match := names.fullmatch(path.name)) and _is_abandoned(path, *match.groups()):
                discard(path)


def move_aside(path: Path, report: Callable[[str], None]) -> None:
    if os.path.lexists(path):
        names = (path.with_name(f"{path.name}.old.{number}") for number in itertools.count(1))
        report(f"moved the existing {path} to {path.rename(next(name for name in names if not os.path.lexists(name)))}")


def publish(partial: Path, path: Path, report: Callable[[str], None]) -> None:
    """Give output its name. Another process may take or free that name, or the one to move aside to, meanwhile."""
    for tries_left in reversed(range(PUBLISHING_TRIES)):
        try:
            move_aside(path, report)
            partial.rename(path)
            return
        except OSError as error:
            if not (tries_left and error.errno in (errno.ENOENT, errno.EEXIST, errno.ENOTEMPTY)):
                raise


def is_stream(path: Path) -> bool:
    """Whether a name leads to a device or a pipe, which can be written to but must never be moved."""
    try:
        mode = path.stat().st_mode  # once, since another writer may move it aside at any time
    except (OSError, ValueError):
        return False
    return not (stat.S_ISREG(mode) or stat.S_ISDIR(mode))


def discard(path: Path) -> None:
    shutil.rmtree(path, ignore_errors=True)
    with suppress(OSError):
        path.unlink()


def remove(path: Path) -> None:
    """Hide it first, so that a kill cannot leave half of it under its name."""
    with suppress(FileNotFoundError):
        discard(path.rename(partial_name(path)))


@contextmanager
def staged(path: Path, comm: Communicator, report: Callable[[str], None], *, folder: bool = True) -> Iterator[Path]:
    """A hidden folder or file name to write to, which takes the place of `path` if all goes well."""
    if path.name in ("", ".."):
        raise CastroError(f"cannot write {path}: give the output a name of its own.")
    partial = comm.broadcast(partial_name(path))
    try:
        with comm.together(), writing(path):
            if comm.is_root:
                if is_stream(path):
                    raise OSError(0, "it is a device or a pipe")
                discard_unfinished(path.parent, re.escape(path.name))
                (partial if folder else path.parent).mkdir(parents=True, exist_ok=True)
        with writing(path):
            yield partial
        with comm.together(), writing(path):
            if comm.is_root:
                flush(partial)
                publish(partial, path, report)
                flush(path.parent)
    except BaseException as error:
        if comm.is_root:
            discard(partial)
        if isinstance(error, CastroError) and str(partial) in str(error):
            raise CastroError(str(error).replace(str(partial), str(path))) from error.__cause__
        raise
