"""Failures that a user can act on. The commands print these without a traceback."""

import difflib
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any


class CastroError(Exception):
    """A run or a tool cannot go on. In a parallel run, every rank raises it."""


class InputError(CastroError):
    """A setting cannot be used. Given a `key`, the message gains the file and line that set it."""

    def __init__(self, message: str, key: str | None = None) -> None:
        super().__init__(message)
        self.key = key


class Notice(UserWarning):
    """Input that can be used, but perhaps not as it was meant. It is for code that has no console."""


@contextmanager
def reporting_notices(report: Callable[[str], None]) -> Iterator[None]:
    """Pass each distinct Notice to `report`, and leave other warnings alone."""
    show, seen = warnings.showwarning, set()

    def divert(message: Warning | str, category: type[Warning], *place: Any, **options: Any) -> None:
        if not issubclass(category, Notice):
            show(message, category, *place, **options)
        elif str(message) not in seen:
            seen.add(str(message))
            report(str(message))

    with warnings.catch_warnings():
        warnings.simplefilter("always", Notice)
        warnings.showwarning = divert
        yield


def suggestion(word: str, known: Iterable[str]) -> str:
    """ " Did you mean ...?" for the nearest known spelling, or nothing if none is near."""
    by_lower_case = {name.lower(): name for name in known}
    nearest = difflib.get_close_matches(word.lower()[:200], by_lower_case, n=1)
    return f" Did you mean {by_lower_case[nearest[0]]}?" if nearest else ""


def abridged(text: str, length: int = 60) -> str:
    """Users' text, made short and printable enough to quote in a message."""
    shown = text if len(text) <= length else text[:length] + "..."
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in shown)
