"""How a parameter is declared: as a dataclass field with a type, a default, a range and a line of help."""

import dataclasses
import math
import types
import typing
from collections.abc import Sequence
from dataclasses import MISSING, dataclass
from pathlib import Path
from typing import Any

from ..errors import InputError, suggestion

KINDS = {bool: "boolean", int: "integer", float: "real", str: "string", Path: "file"}


@dataclass(frozen=True)
class Limits:
    choices: Sequence[Any] | None = None
    above: float | None = None
    at_least: float | None = None
    at_most: float | None = None

    def __str__(self) -> str:
        if self.choices is not None:
            return "one of " + ", ".join(map(str, self.choices))
        bounds = {"above": self.above, "at least": self.at_least, "at most": self.at_most}
        return " and ".join(f"{word} {bound:g}" for word, bound in bounds.items() if bound is not None)

    def objection(self, value: Any) -> str:
        """Why a value is out of range, or nothing."""
        if self.choices is not None and value not in self.choices:
            return f"must be {self}." + (suggestion(value, self.choices) if isinstance(value, str) else "")
        if isinstance(value, float) and math.isnan(value):
            return "must be a number."
        fits = (
            (self.above is None or value > self.above)
            and (self.at_least is None or value >= self.at_least)
            and (self.at_most is None or value <= self.at_most)
        )
        return "" if fits else f"must be {self}."


def parameter(
    default: Any = MISSING,
    help: str = "",
    *,
    choices: Sequence[Any] | None = None,
    above: float | None = None,
    at_least: float | None = None,
    at_most: float | None = None,
) -> Any:
    """A dataclass field with a line of help and a range. Without a default, the parameter is required."""
    return dataclasses.field(
        default=default, metadata={"help": help, "limits": Limits(choices, above, at_least, at_most)}
    )


def file_names(default: tuple[str, ...], help: str) -> Any:
    """A parameter that lists files to write."""
    return dataclasses.field(default=default, metadata={"help": help, "keeps_spaces": True})


@dataclass(frozen=True)
class Declaration:
    key: str
    field: str
    kind: type
    is_list: bool
    default: Any
    help: str
    limits: Limits
    keeps_spaces: bool = False  # one string from Python is one entry of the list, as a file's name must be

    @property
    def required(self) -> bool:
        return self.default is MISSING

    @property
    def type_name(self) -> str:
        return KINDS[self.kind] + (" list" if self.is_list else "")


def declarations(group: type, prefix: str) -> list[Declaration]:
    """The parameters that a dataclass declares."""
    found = []
    hints = typing.get_type_hints(group)
    for field in dataclasses.fields(group) if dataclasses.is_dataclass(group) else ():
        if not field.init:
            continue
        kind = hints[field.name]
        if typing.get_origin(kind) in (types.UnionType, typing.Union):
            kind = next(option for option in typing.get_args(kind) if option is not types.NoneType)
        is_list = typing.get_origin(kind) in (tuple, list, Sequence)
        kind = typing.get_args(kind)[0] if is_list else kind
        if kind not in KINDS:
            raise InputError(
                f"{group.__name__}.{field.name} cannot be a parameter: its type must be bool, int, float, str or Path, "
                "or a tuple of one of those, such as tuple[float, ...]."
            )
        default = field.default if field.default_factory is MISSING else field.default_factory()
        help, limits = field.metadata.get("help", ""), field.metadata.get("limits", Limits())
        keeps_spaces = field.metadata.get("keeps_spaces", False)
        found.append(Declaration(prefix + field.name, field.name, kind, is_list, default, help, limits, keeps_spaces))
    return found


def as_text(value: Any) -> str:
    """A value as it would be written in an inputs file."""
    if isinstance(value, tuple | list):
        return " ".join(map(as_text, value))
    if isinstance(value, Path):
        return as_text(str(value.absolute()))
    if isinstance(value, str):
        return value if value and not any(char.isspace() or char in "#=(" for char in value) else f'"{value}"'
    return str(int(value) if isinstance(value, bool) else value)
