"""Keys of upstream Castro that nothing here reads: each is harmless, or is refused by the name of its feature."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from typing import NamedTuple

from ..errors import InputError, abridged, suggestion
from .inputs import BOOLEANS, Inputs
from .text import to_float

ANY_VALUE = "\0"  # as the value that is off, for a key that always asks for its feature


class Switch(NamedTuple):
    """A key that asks for a feature, unless it has the value `off`."""

    feature: str
    off: float | str = 0
    off_below: bool = False  # any smaller value is off too
    off_above: bool = False  # likewise any larger one
    unless: tuple[str, float] | None = None  # another key, and a value of it with which this one does nothing

    def is_off(self, tokens: Sequence[str]) -> bool:
        if isinstance(self.off, str):
            return " ".join(tokens) == self.off
        values = [BOOLEANS.get(token.lower(), to_float(token)) for token in tokens]
        least, most = -math.inf if self.off_below else self.off, math.inf if self.off_above else self.off
        return all(x is not None and least <= x <= most for x in values)


@dataclass(frozen=True)
class UpstreamKeys:
    """Both hold patterns. The first that matches counts, and switches come first."""

    harmless: str = ""  # logging, checks, tuning, and the options of features that have a switch
    switches: Mapping[str, Switch] = field(default_factory=dict)

    def when_off(self) -> "UpstreamKeys":
        """For a package that is off, whose keys all do nothing."""
        return UpstreamKeys(" ".join([self.harmless, *self.switches]))


def switches(feature: str, off: Mapping[str, float | str], **options: object) -> dict[str, Switch]:
    return {key: Switch(feature, value)._replace(**options) for key, value in off.items()}  # type: ignore[arg-type]


def _is_set_to(inputs: Inputs, key: str, value: float) -> bool:
    if key in inputs.values:
        return inputs.values[key][1] == value
    return key in inputs.defined and Switch("", value).is_off(inputs.defined[key].tokens)


def review_unread(inputs: Inputs, strict: bool, known: Sequence[UpstreamKeys], unsure: Iterable[str] = ()) -> list[str]:
    """Add to the inputs' mistakes each key that nothing has read, unless it makes no difference. Returns notices.

    Keys that start as one of the `unsure` may belong to something that could not be loaded.
    """
    harmless = [pattern for keys in known for pattern in keys.harmless.split()]
    all_switches = {pattern: switch for keys in known for pattern, switch in keys.switches.items()}
    ignored, notices, asked_for = [], [], defaultdict(list)
    for key in inputs.unread():
        switch = next((found for pattern, found in all_switches.items() if fnmatchcase(key, pattern)), None)
        if switch and not (
            switch.is_off(inputs.defined[key].tokens) or (switch.unless and _is_set_to(inputs, *switch.unless))
        ):
            asked_for[switch.feature].append(key)
        elif switch or any(fnmatchcase(key, pattern) for pattern in harmless):
            ignored.append(key)
        elif not (inputs.used_as_symbol(key) or key.startswith(tuple(unsure))):
            unknown = f"unknown parameter {abridged(key)}.{suggestion(key, inputs.values)}"
            if strict:
                inputs.mistakes.add(InputError(unknown, key), unusable=key)
            else:
                notices.append(f"{inputs.origin(key)}: {unknown}")
    for feature, (key, *others) in asked_for.items():
        more = f" So {'do' if others[1:] else 'does'} {', '.join(others)}." if others else ""
        value = abridged(" ".join(inputs.defined[key].tokens))
        inputs.mistakes.add(InputError(f"{key} = {value} asks for {feature}, which castro does not have.{more}", key))
    if ignored:
        notices.append(f"these keys of upstream Castro make no difference here: {', '.join(ignored)}")
    return notices
