"""The refinement criteria of an inputs file (Almgren et al. 2010, section 6.1.2)."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import reduce
from typing import Protocol

import numpy as np

from .._kernels.amr import cluster
from ..arrays import Bools, Floats
from ..errors import InputError, raise_together, suggestion
from ..mesh.batch import Batch
from ..parameters.groups import Indicator
from ..parameters.settings import for_level, per_dimension

TESTS = ("value_greater", "value_less", "gradient", "relative_gradient", "second_difference")  # in order of precedence


class Sampler(Protocol):
    """The fields of a batch of cells, and of that batch grown by one."""

    def __getitem__(self, name: str) -> Floats: ...

    @property
    def _grown(self) -> "Sampler": ...


def _test_of(indicator: Indicator) -> str | None:
    return next((test for test in TESTS if getattr(indicator, test)), None)


class Criteria:
    """An indicator holds where all that it states holds: its test, its region, its times and its lists."""

    def __init__(
        self, indicators: Mapping[str, Indicator], order: Sequence[str], fields: Collection[str], dims: int
    ) -> None:
        self._indicators, self._fields, self._dims = indicators, fields, dims
        self._checked: set[str] = set()
        self._order = [name for name in order if name in indicators]
        self.undefined = [name for name in order if name not in indicators]
        errors = self._mistakes_in(self._order)
        # Upstream ships a file that lists names it never defines. Beside an unused criterion, one is a misspelling.
        if {*indicators} - self._checked - {*self._order}:
            errors += self._mistakes_in(self.undefined)
        raise_together(errors)
        self.fields = {indicators[name].field_name for name in self._checked}

    def _mistakes_in(self, names: Sequence[str]) -> list[InputError]:
        errors = []
        for name in names:
            try:
                self._check(name, "amr.refinement_indicators", ())
            except InputError as error:
                errors.append(error)
        return errors

    def _check(self, name: str, named_by: str, path: tuple[str, ...]) -> None:
        if name in self._checked:
            return
        if name not in self._indicators:
            hint = suggestion(name, self._indicators)
            raise InputError(f"{named_by} names {name}, but no amr.refine.{name}.* key is set.{hint}", named_by)
        if name in path or len(path) > 50:
            raise InputError(f"these criteria refer to each other without end: {' -> '.join((*path, name))}", named_by)
        indicator, prefix = self._indicators[name], f"amr.refine.{name}."
        test, field = _test_of(indicator), indicator.field_name
        if test and field is None:
            raise InputError(f"{prefix}{test} needs {prefix}field_name.", prefix + test)
        if field is not None and field not in self._fields:
            message = f"{prefix}field_name = {field} is not a field.{suggestion(field, self._fields)}"
            raise InputError(message, prefix + "field_name")
        if not test and (
            field or not (indicator.in_box_lo + indicator.in_box_hi or indicator.all_of + indicator.any_of)
        ):
            options = ", ".join(TESTS if field else (*TESTS, "in_box_lo", "in_box_hi", "all_of", "any_of"))
            raise InputError(f"amr.refine.{name} tests nothing. Give it one of {options}.", named_by)
        for corner in ("in_box_lo", "in_box_hi"):
            if getattr(indicator, corner):
                per_dimension(prefix + corner, getattr(indicator, corner), self._dims)
        for members in ("all_of", "any_of"):
            for member in getattr(indicator, members):
                self._check(member, prefix + members, (*path, name))
        self._checked.add(name)

    def tags(self, level: int, time: float, batch: Batch, sample: Sampler, already: Bools | None = None) -> Bools:
        """Apply the criteria in order, starting from the cells that are `already` tagged."""
        known: dict[str, Bools] = {}

        def conditions(indicator: Indicator) -> Iterator[Bools]:
            if not (indicator.start_time <= time <= indicator.end_time and level < indicator.max_level):
                yield np.zeros(batch.count, bool)
                return
            if (test := _test_of(indicator)) and indicator.field_name:
                yield _passes(test, indicator.field_name, indicator, level, batch, sample)
            yield from _within_walls(indicator, batch)
            yield from map(holds, indicator.all_of)
            if indicator.any_of:
                yield reduce(np.logical_or, map(holds, indicator.any_of))

        def holds(name: str) -> Bools:
            if name not in known:
                known[name] = reduce(np.logical_and, conditions(self._indicators[name]))
            return known[name]

        tags = np.zeros(batch.count, bool) if already is None else already
        for name in self._order:
            tags = tags & ~holds(name) if self._indicators[name].derefine else tags | holds(name)
        return tags


def _passes(test: str, field: str, indicator: Indicator, level: int, batch: Batch, sample: Sampler) -> Bools:
    threshold = for_level(getattr(indicator, test), level)
    if test.startswith("value"):
        here = sample[field] * batch.volumes if indicator.volume_weighting else sample[field]
        return here >= threshold if test == "value_greater" else here <= threshold
    steps = np.empty(batch.count)
    around = np.ascontiguousarray(sample._grown[field])
    cluster.differences(batch.within_grown, around, batch.geometry.dims, test == "second_difference", steps)
    return np.abs(steps) >= (threshold * np.abs(sample[field]) if test == "relative_gradient" else threshold)


def _within_walls(indicator: Indicator, batch: Batch) -> Iterator[Bools]:
    """A condition for each wall of the indicator's box. A cell that only touches the box is outside it."""
    reach, dx = 0.5 * (1 - 1e-9), batch.geometry.dx
    for axis, wall in enumerate(indicator.in_box_lo[: batch.geometry.dims]):
        yield batch.position[axis] + reach * dx[axis] > wall
    for axis, wall in enumerate(indicator.in_box_hi[: batch.geometry.dims]):
        yield batch.position[axis] - reach * dx[axis] < wall
