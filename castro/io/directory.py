"""Output that appears under its final name only when it is whole and on the disk."""

import itertools
import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import CastroError
from ..mesh.communicator import Communicator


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


def partial_name(path: Path) -> Path:
    return path.with_name(f".{path.name}.partial")


def move_aside(path: Path, report: Callable[[str], None]) -> None:
    if os.path.lexists(path):
        names = (path.with_name(f"{path.name}.old.{number}") for number in itertools.count(1))
        report(f"moved the existing {path} to {path.rename(next(name for name in names if not os.path.lexists(name)))}")


def discard(path: Path) -> None:
    shutil.rmtree(path, ignore_errors=True)
    with suppress(OSError):
        path.unlink()


def remove(path: Path) -> None:
    """Hide it first, so that a kill cannot leave half of it under its name."""
    discard(partial_name(path))
    discard(path.rename(partial_name(path)))


@contextmanager
def staged(path: Path, comm: Communicator, report: Callable[[str], None], *, folder: bool = True) -> Iterator[Path]:
    """A hidden folder or file name to write to, which takes the place of `path` if all goes well."""
    if path.name in ("", ".."):
        raise CastroError(f"cannot write {path}: give the output a name of its own.")
    partial = partial_name(path)
    try:
        with comm.together(), writing(path):
            if comm.is_root:
                discard(partial)
                (partial if folder else path.parent).mkdir(parents=True, exist_ok=True)
        with writing(path):
            yield partial
        with comm.together(), writing(path):
            if comm.is_root:
                flush(partial)
                move_aside(path, report)
                partial.rename(path)
                flush(path.parent)
    except BaseException as error:
        if comm.is_root:
            discard(partial)
        if isinstance(error, CastroError) and str(partial) in str(error):
            raise CastroError(str(error).replace(str(partial), str(path))) from error.__cause__
        raise
