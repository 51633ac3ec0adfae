"""What several tools need."""

import re
import sys
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager
from pathlib import Path

from castro import CastroError
from castro.errors import suggestion
from castro.io.directory import staged
from castro.mesh.communicator import Communicator


def note(text: str) -> None:
    print(f"note: {text}", file=sys.stderr)


def output_file(path: Path) -> AbstractContextManager[Path]:
    """A hidden name to write to. When the file is whole it becomes `path`, and any old one is moved aside."""
    if path.is_dir():
        raise CastroError(f"{path} is a folder; the output needs a file's name.")
    return staged(path, Communicator(), note, folder=False)


def chosen_fields(wanted: Sequence[str] | None, available: Sequence[str]) -> list[str]:
    for name in wanted or ():
        if name not in available:
            hint = suggestion(name, available) or f" The fields are {', '.join(available)}."
            raise CastroError(f"there is no field {name!r}.{hint}")
    return list(dict.fromkeys(wanted or available))


def distinct(names: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    """The names, with underscores after any that would repeat another."""
    used, found = {*taken}, []
    for name in names:
        while name in used:
            name += "_"
        used.add(name)
        found.append(name)
    return found


def plain_names(fields: Sequence[str], taken: Iterable[str] = ()) -> dict[str, str]:
    """For each field, a name that is no path, for a file or an entry in one. A plotfile may call a field anything."""
    names = (re.sub(r"[/\\\x00-\x1f]|^\.|^$", "_", field) for field in fields)
    return dict(zip(fields, distinct(names, taken)))
