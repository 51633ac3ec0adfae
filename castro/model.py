"""One-dimensional models of stars and atmospheres, and Castro's files of them."""

import os
import re
import unicodedata
import warnings
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .arrays import Floats
from .constants import BOLTZMANN, MEV
from .errors import CastroError, Notice, abridged
from .fluid.gas import Primitive
from .networks.species import Species, long_name, short_name
from .parameters.text import read_lines, to_float

MAX_FILE_BYTES = 2**26
QUANTITIES = ("density", "temperature", "pressure", "velocity")
SUM_TOLERANCE = 1e-3  # of the mass fractions, which files give to a few digits
SPREADSHEET_ERROR = re.compile(r'\s*"?#(DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!)')  # which is no comment
UNITS = {
    "radius": {"cm": 1.0, "km": 1e5},
    "velocity": {"cm/s": 1.0, "km/s": 1e5},
    "density": dict.fromkeys(("g/cm^3", "g/cm3", "g/cc"), 1.0),
    "temperature": {"K": 1.0, "GK": 1e9, "MeV": MEV / BOLTZMANN},
}
SYMBOLS = {"r": "radius", "v": "velocity", "rho": "density", "t": "temperature"} | {name: name for name in UNITS}
ELEMENT_SPELLINGS = {"aluminium": "aluminum", "sulphur": "sulfur"}


def species_name(column: str) -> str:
    """C12 for c12, C-12, 12C, carbon-12, carbon_12, X(C12) or X_C12; nothing for what is not a species."""
    wrapped = re.fullmatch(r"x(?:\((.+)\)|\[(.+)\]|_(.+))", text := unicodedata.normalize("NFKC", column).lower())
    text = "".join(wrapped.groups("")).strip() if wrapped else text
    if isotope := re.fullmatch(r"([a-z]+)[-_ ]?([0-9]+)|([0-9]+)-?([a-z]+)", text):
        element = isotope[1] or isotope[4]
        text = ELEMENT_SPELLINGS.get(element, element) + (isotope[2] or isotope[3])
    name = short_name(text)
    if isotope and name and Species.named(name).mass_number != int(isotope[2] or isotope[3]):
        return ""  # such as p0, which is no isotope of phosphorus
    return name


@dataclass(frozen=True)
class Model:
    """Columns against a radius or a height: density, temperature, perhaps pressure and velocity, and mass
    fractions under their species' names, such as C12."""

    coordinate: Floats
    columns: dict[str, Floats]

    @property
    def species(self) -> list[str]:
        return [name for name in self.columns if species_name(name)]

    @property
    def _unused(self) -> list[str]:
        return [name for name in self.columns if name not in QUANTITIES and not species_name(name)]

    @cached_property
    def _worst_sum(self) -> float:
        """The sum of the mass fractions in the row where it is farthest from 1."""
        with np.errstate(over="ignore"):
            sums = sum((self.columns[name].clip(0) for name in self.species), np.zeros(len(self.coordinate)))
        return float(sums[np.argmax(abs(sums - 1))]) if self.species else 1.0

    def _doubts(self, others: Collection[str]) -> Iterator[str]:
        if unused := [name for name in self._unused if name not in others]:
            yield f"these columns are not used, and match no species: {abridged(', '.join(unused), 200)}."
        if abs(self._worst_sum - 1) > SUM_TOLERANCE:
            yield f"the mass fractions of {', '.join(self.species)} sum to {self._worst_sum:.4g} in a row, not to 1."

    def _check_composition(self) -> None:
        """Scaling the fractions to a sum of 1 must not hide a species that was missed, or a column taken for one."""
        if self._worst_sum < 1 - SUM_TOLERANCE:
            others = {name: self.columns[name] for name in self._unused if name not in ("ye", "y_e")}
            if missed := [name for name, x in others.items() if x.min() > -SUM_TOLERANCE and 0 < x.max() <= 1]:
                raise CastroError(
                    f"the model's mass fractions sum to {self._worst_sum:.4g} without "
                    f"{abridged(', '.join(missed), 200)}, which castro knows as no species. "
                    "Name a species as C12, carbon-12 or X(C12)."
                )
        if self._worst_sum > 200:  # more than any percentage
            name = max(self.species, key=lambda name: self.columns[name].max())
            raise CastroError(
                f"the model's column {name} names a species, but reaches {self.columns[name].max():.4g}. "
                f"If it is one of {', '.join(QUANTITIES)}, spell that out."
            )

    def interpolate(self, name: str, x: Floats) -> Floats:
        """Linear, and continued below the first row; beyond the last row, that row's value."""
        values, points = self.columns[name], self.coordinate
        slope = (values[1] - values[0]) / (points[1] - points[0])
        return np.interp(x, points, values) + slope * np.minimum(x - points[0], 0)

    def at(self, x: Floats, direction: Sequence[Floats | float] = ()) -> Primitive:
        """The gas at these coordinates. A velocity column points along `direction`; pressure is left to the EOS."""
        self._check_composition()
        fractions = {name: self.interpolate(name, x).clip(0) for name in self.species}
        total = sum(fractions.values())
        speed = self.interpolate("velocity", x) if "velocity" in self.columns else 0
        return Primitive(
            density=self.interpolate("density", x),
            temperature=self.interpolate("temperature", x),
            velocity=[speed * component for component in direction],
            mass_fractions={name: part / total for name, part in fractions.items() if self.columns[name].any()},
        )

    def mass_and_radius(self) -> tuple[float, float]:
        """As a star, whose surface lies where the density first has that of the last row."""
        x, density = self.coordinate, self.columns["density"]
        faces = np.concatenate([[max(1.5 * x[0] - 0.5 * x[1], 0)], 0.5 * (x[1:] + x[:-1]), [x[-1]]])
        surface = int(np.argmax(density <= density[-1]))
        return float(4 / 3 * np.pi * np.diff(faces**3)[:surface] @ density[:surface]), float(x[surface])

    def text(self) -> str:
        lines = [f"# npts = {len(self.coordinate)}", f"# num of variables = {len(self.columns)}"]
        lines += [f"# {long_name(name)}" for name in self.columns]
        lines += [" ".join(f"{value:.16e}" for value in row) for row in zip(self.coordinate, *self.columns.values())]
        return "\n".join([*lines, ""])

    def write(self, path: str | os.PathLike[str]) -> None:
        Path(path).write_text(self.text())

    @classmethod
    def read(cls, path: str | os.PathLike[str], others: Collection[str] = ()) -> "Model":
        """`others` are columns, in lower case, that the caller will use itself."""
        header: list[str] = []
        rows: dict[int, list[float]] = {}
        for number, line in enumerate(read_lines(Path(path), MAX_FILE_BYTES), start=1):
            words = _words(line if SPREADSHEET_ERROR.match(line) else line.partition("#")[0])
            values = [to_float(word) for word in words]
            is_like_a_row = bool(words) and (values[0] is not None or len(words) - values.count(None) > 1)
            if words and None not in values:
                rows[number] = [value for value in values if value is not None]
            elif words and (rows or (is_like_a_row and any(map(_names_density, header)))):
                raise CastroError(f"{path}:{number}: {abridged(words[values.index(None)])!r} is not a number.")
            elif not rows and line.strip("#,; \t"):
                header.append(" ".join(line.strip("#,; \t").split()))
        headings = _headings_with_units(header)
        names = _column_names(headings.header if headings else header, len(rows), path)
        for number, row in rows.items():
            if len(row) != len(names) + 1:
                hint = " If a comma is a decimal point there, write a point." if len(row) > len(names) + 1 else ""
                raise CastroError(f"{path}:{number}: expected {len(names) + 1} numbers, but found {len(row)}.{hint}")
        table = np.array(list(rows.values()))
        table = (table * headings.units)[:, headings.order] if headings else table
        model = cls(table[:, 0], dict(zip(names, table[:, 1:].T)))
        for holds, rule in (
            (np.isfinite(table).all(axis=1), "a number is too large"),
            (np.diff(table[:, 0], prepend=-np.inf) > 0, "the coordinate must increase"),
            (
                (model.columns["density"] > 0) & (model.columns["temperature"] > 0),
                "density and temperature must be positive",
            ),
        ):
            if not holds.all():
                raise CastroError(f"{path}:{list(rows)[np.argmin(holds)]}: {rule}.")
        for doubt in model._doubts(others):
            warnings.warn(f"{path}: {doubt}", Notice, stacklevel=2)
        return model


def _words(line: str) -> list[str]:
    return re.sub(r"[,;\"]", " ", line).split()


def _names_density(line: str) -> bool:
    """Whether a line of the header is that name, or the list of all names."""
    words = _words(line.lower())
    return words == ["density"] or {"density", "temperature"} <= {*words[1:]}


class _Headings(NamedTuple):
    header: list[str]  # as Castro would write it
    units: list[float]  # of each column, in CGS
    order: list[int]  # of the columns, with the coordinate first


def _headings_with_units(header: list[str]) -> _Headings | None:
    """From a last line such as `mass (Msun), r (km), rho (g/cm^3), T (MeV), Ye`."""
    found = [re.fullmatch(r"\s*([^()]*?)\s*(?:\(([^()]*)\))?\s*", part) for part in "".join(header[-1:]).split(",")]
    columns = [(SYMBOLS.get(each[1].lower(), each[1]), each[2]) for each in found if each]
    names = [name for name, unit in columns if unit]
    if len(columns) < len(found) or not {"radius", "density", "temperature"} <= {*names}:
        return None
    if unknown := [f"{name} ({unit})" for name, unit in columns if name in UNITS and unit not in UNITS[name]]:
        raise CastroError(f"a model cannot have {abridged(unknown[0])}. Give that column in CGS.")
    order = sorted(range(len(columns)), key=lambda number: columns[number][0] != "radius")
    lines = [f"num of variables = {len(order) - 1}", *(columns[number][0] for number in order[1:])]
    return _Headings(lines, [UNITS[name][unit] if name in UNITS else 1.0 for name, unit in columns], order)


def _column_names(header: list[str], rows: int, path: object) -> list[str]:
    """From a count and a name on each line, or from one line that also names the coordinate."""
    counts = {
        match[1].lower(): (at, int(match[2]))
        for at, line in enumerate(header)
        if (match := re.fullmatch(r"(npts|num of variables)\s*=\s*([0-9]{1,9})", line, re.IGNORECASE))
    }
    if "num of variables" in counts:
        at, count = counts["num of variables"]
        names = header[at + 1 : at + 1 + count]
    else:
        names = _words(next(filter(_names_density, reversed(header)), ""))[1:]
    names = [species_name(name) or name.lower() for name in names]
    if not {"density", "temperature"} <= {*names} or len({*names}) < len(names):
        found = f"It names {abridged(', '.join(names), 200)}" if names else "There is none"
        raise CastroError(
            f"{path}: a model needs a header that names each column once, density and temperature among them. {found}."
        )
    if rows < 2:
        raise CastroError(f"{path}: a model needs two rows or more, but this has {rows}.")
    if "npts" in counts and counts["npts"][1] != rows:
        raise CastroError(f"{path}: the header promises {counts['npts'][1]} rows, but there are {rows}.")
    return names
