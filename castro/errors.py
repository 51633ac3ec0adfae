"""Failures that a user can act on. The commands print these without a traceback."""

import difflib
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

NEAR = 0.7  # the least similarity of a word and its suggested spelling


class CastroError(Exception):
    """A run or a tool cannot go on. In a parallel run, every rank raises it."""


class InputError(CastroError):
    """A setting cannot be used. Given a `key`, the message gains the file and line that set it."""

    def __init__(self, message: str, key: str | None = None) -> None:
        super().__init__(message)
        self.key = key
        self.others: list[InputError] = []  # further mistakes that were found with this one


def raise_together(errors: Sequence[InputError]) -> None:
    if errors:
        errors[0].others = list(errors[1:])
        raise errors[0]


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


def _similarity(word: str, known: str) -> float:
    """A shared prefix such as castro. counts for nothing, and a wrong one is forgiven only if the rest is right."""
    (prefix, _, name), (known_prefix, _, known_name) = word.rpartition("."), known.rpartition(".")
    prefixes, names = (
        difflib.SequenceMatcher(None, *pair).ratio() for pair in ((prefix, known_prefix), (name, known_name))
    )
    if word.replace(".", "_") == known.replace(".", "_"):
        return 1.0
    return max(prefixes, NEAR) if names == 1 else min(prefixes, names)


def nearest_spelling(word: str, known: Iterable[str]) -> str | None:
    scores = {name: _similarity(word.lower()[:200], name.lower()) for name in known}
    return max((name for name in scores if scores[name] >= NEAR), key=scores.__getitem__, default=None)


def suggestion(word: str, known: Iterable[str]) -> str:
    """ " Did you mean ...?" for the nearest known spelling, or nothing if none is near."""
    nearest = nearest_spelling(word, known)
    return f" Did you mean {nearest}?" if nearest else ""


def abridged(text: str, length: int = 60) -> str:
    """Users' text, made short and printable enough to quote in a message."""
    shown = text if len(text) <= length else text[:length] + "..."
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in shown)
