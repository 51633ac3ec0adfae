"""A run's definitions, and their conversion to the declared parameters."""

import math
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from ..errors import InputError, abridged, nearest_spelling
from . import expressions
from .declaration import Declaration, declarations
from .mistakes import Mistakes
from .syntax import EVERY_DIMENSION, Definition, Unquoted, tokenize
from .text import find_file, to_float

Group = TypeVar("Group")
BOOLEANS = {"true": True, "t": True, "false": False, "f": False}
INFINITIES = {"inf": math.inf, "+inf": math.inf, "-inf": -math.inf, "nan": math.nan}


class Phrase(str):
    """A string from Python: one value, unless the parameter takes a list or a number."""


def definitions_from(values: Mapping[str, Any], origin: str) -> list[Definition]:
    """Definitions from Python values: numbers, strings, paths, or sequences of them."""
    found = []
    for key, value in values.items():
        if isinstance(value, str | os.PathLike):
            tokens: tuple[str, ...] = (Phrase(value),)
        else:
            tokens = tuple(map(str, value if isinstance(value, Iterable) else [value]))
        found.append(Definition(key, tokens, origin))
    return found


class Inputs:
    """The last definition of each key wins. Reading a group of parameters makes its keys known.

    A value that cannot be used joins the `mistakes`, and its default, or None, stands in for it.
    """

    def __init__(
        self, definitions: list[Definition], name: str, folder: Path | None = None, mistakes: Mistakes | None = None
    ) -> None:
        self.name, self._folder, self.mistakes = name, folder, Mistakes() if mistakes is None else mistakes
        self.values: dict[str, tuple[Declaration, Any]] = {}
        self.defined = _for_dimension(definitions)
        self.given = frozenset(self.defined)  # the keys that the user has set
        self._numbers: dict[tuple[str, bool], float | None] = {}

    def set_defaults(self, values: Mapping[str, Any], origin: str) -> None:
        """They take the place of earlier defaults, but not of what the user has set."""
        self.defined |= {item.key: item for item in definitions_from(values, origin) if item.key not in self.given}

    def origin(self, key: str) -> str:
        return self.defined[key].origin if key in self.defined else self.name

    @contextmanager
    def locating_errors(self) -> Iterator[None]:
        """Prefix an InputError that names a key with the place where that key was set."""
        try:
            yield
        except InputError as error:
            if error.key is None and not error.others:
                raise
            self.mistakes.add(error)
            self.raise_mistakes()

    def raise_mistakes(self) -> None:
        mistakes, self.mistakes = self.mistakes, Mistakes()
        mistakes.raise_any(self.origin)

    def read_values(self, group: type, prefix: str) -> dict[str, Any]:
        """The values that the inputs give to a dataclass's fields."""
        given = {}
        for declaration in declarations(group, prefix):
            if declaration.key in self.defined:
                try:
                    given[declaration.field] = self._convert(declaration)
                except InputError as error:
                    self.mistakes.add(error, unusable=declaration.key)
            self.values[declaration.key] = declaration, given.get(declaration.field, declaration.default)
        return given

    def read(self, group: type[Group], prefix: str) -> Group:
        given = self.read_values(group, prefix)
        for declaration in declarations(group, prefix):
            if declaration.required and declaration.field not in given:
                given[declaration.field] = None
                if declaration.key not in self.mistakes.unusable:
                    stray = nearest_spelling(declaration.key, self.unread())
                    hint = f" There is a {stray}; is that a misspelling?" if stray else ""
                    self.mistakes.add(
                        InputError(f"{declaration.key} is required.{hint}", declaration.key), declaration.key
                    )
        return group(**given)

    def described(self, prefix: str) -> list[str]:
        """Each key with this prefix that is set, with its value and its place."""
        items = (item for item in self.defined.values() if item.key.startswith(prefix))
        return [f"{item.key} = {abridged(' '.join(item.tokens))} ({item.origin})" for item in items]

    def doubts(self) -> list[str]:
        """Notices of values that may not have been read as they were meant."""
        return [
            f"{item.origin}: the # in {key} = {abridged(token)} is part of the name. Put a space before a comment."
            for key, item in self.defined.items()
            for token in item.tokens
            if isinstance(token, Unquoted) and "#" in token
        ]

    def unread(self) -> list[str]:
        return [key for key in self.defined if key not in self.values]

    def used_as_symbol(self, key: str) -> bool:
        return any(name == key for name, _ in self._numbers)

    def _convert(self, declaration: Declaration) -> Any:
        key, tokens = declaration.key, self.defined[declaration.key].tokens
        if tokens and isinstance(tokens[0], Phrase) and declaration.is_list and not declaration.keeps_spaces:
            tokens = tuple(token or "" for token in tokenize(tokens[0], self.origin(key)))
        shown = f"{key} = {abridged(' '.join(tokens))}"
        if not declaration.is_list and (not tokens or (declaration.kind in (str, Path) and len(tokens) > 1)):
            raise InputError(f"{shown}, but it takes one value. Put a value with spaces in double quotes.", key)
        values = []
        for token in tokens:
            try:
                values.append(self._parse(token, declaration.kind))
            except ValueError as reason:
                wanted = "an integer" if declaration.kind is int else f"a {declaration.type_name.split()[0]}"
                raise InputError(f"{shown}, but {abridged(token)!r} is not {wanted}: {reason}.", key) from None
        for value in values if declaration.is_list else values[:1]:
            if objection := declaration.limits.objection(value):
                raise InputError(f"{shown}, but it {objection}", key)
        return tuple(values) if declaration.is_list else values[0]

    def _parse(self, token: str, kind: type) -> Any:
        if kind is str:
            return str(token)
        if kind is Path:
            if path := find_file(token, self._folder):
                return path
            raise ValueError("there is none of that name in the working folder or beside the inputs file")
        if token.lower() in BOOLEANS and kind is not float:
            return kind(BOOLEANS[token.lower()])
        number = self._number(token, kind is int)
        if kind is int and not (abs(number) < 2**53 and number.is_integer()):
            raise ValueError("it has a fraction" if abs(number) < 2**53 else "it is too large")
        return kind(number)

    def _number(self, token: str, integer: bool) -> float:
        number = INFINITIES.get(token.lower(), to_float(token))
        if number is not None:
            return number
        if re.fullmatch(r"[-+\d.eE]*[,;][-+\d.,;eE]*", token[:100]):
            raise ValueError("write a decimal point rather than a comma, and separate values with spaces")
        return expressions.evaluate(token, lambda key: self._symbol(key, integer), integer)

    def _symbol(self, key: str, integer: bool) -> float:
        if not (key in self.defined and self.defined[key].tokens):
            raise ValueError(f"{abridged(key)} is not a number or the name of a parameter that is set")
        if (key, integer) not in self._numbers:
            self._numbers[key, integer] = None
            self._numbers[key, integer] = self._number(self.defined[key].tokens[0], integer)
        value = self._numbers[key, integer]
        if value is None:
            raise ValueError(f"{key} is defined in terms of itself")
        return value


def _for_dimension(definitions: list[Definition]) -> dict[str, Definition]:
    """Keep the #if blocks that apply. geometry.dims decides, or else the length of amr.n_cell."""
    if all(item.dims == EVERY_DIMENSION for item in definitions):
        return {item.key: item for item in definitions}
    consistent = []
    for dims in (3, 2, 1):
        defined = {item.key: replace(item, dims=EVERY_DIMENSION) for item in definitions if dims in item.dims}
        if "geometry.dims" in defined:
            applies = defined["geometry.dims"].tokens == (str(dims),)
        else:
            applies = "amr.n_cell" in defined and len(" ".join(defined["amr.n_cell"].tokens).split()) == dims
        if applies:
            consistent.append(defined)
    if len(consistent) != 1:
        origin = next(item.origin for item in definitions if item.dims != EVERY_DIMENSION)
        raise InputError(f"{origin}: this depends on AMREX_SPACEDIM, so set geometry.dims to 1, 2 or 3.")
    return consistent[0]
