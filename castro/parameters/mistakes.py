"""Everything that is wrong with a run's inputs, gathered so that one message can tell it all."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..errors import CastroError, InputError

MOST_LISTED = 100


class Mistakes:
    def __init__(self) -> None:
        self._errors: list[CastroError] = []
        self.unusable: set[str] = set()  # keys whose values could not be read; their defaults stand in

    def __len__(self) -> int:
        return len(self._errors)

    def add(self, error: CastroError, unusable: str | None = None) -> None:
        """An error that speaks of an unusable key would only follow from that one's mistake, and is dropped."""
        for each in (error, *getattr(error, "others", ())):
            is_new = not any(str(each) == str(known) for known in self._errors[:MOST_LISTED])
            words = {word.rstrip(".") for word in re.findall(r"[\w.]+", str(each))}
            if is_new and (unusable or not words & self.unusable):
                self._errors.append(each)
        if unusable:
            self.unusable.add(unusable)

    @contextmanager
    def noting(self) -> Iterator[None]:
        """A mistake ends this block, but not the search for others."""
        try:
            yield
        except CastroError as error:
            self.add(error)

    def raise_any(self, origin: Callable[[str], str]) -> None:
        """`origin` gives the place where a key was set."""
        if not self._errors:
            return
        lines = [f"{origin(key)}: {e}" if (key := getattr(e, "key", None)) else str(e) for e in self._errors]
        if len(lines) == 1:
            raise type(self._errors[0])(lines[0]) from self._errors[0].__cause__
        rest = [f"and {len(lines) - MOST_LISTED} more."] if len(lines) > MOST_LISTED else []
        raise InputError("\n  ".join([f"the inputs have {len(lines)} mistakes:", *lines[:MOST_LISTED], *rest]))
