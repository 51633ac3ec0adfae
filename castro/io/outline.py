"""What a plotfile or a checkpoint holds, apart from its boxes and their data."""

import math
from dataclasses import dataclass
from functools import cached_property

from ..mesh.geometry import Geometry
from .headers import MAX_FIELDS, MAX_LEVELS


@dataclass(frozen=True)
class Outline:
    fields: tuple[str, ...]
    time: float
    geometry: Geometry  # of the base level
    ratios: tuple[int, ...]  # one fewer than the levels
    steps: tuple[int, ...]  # of each level

    @cached_property
    def geometries(self) -> list[Geometry]:
        return [self.geometry.refined(math.prod(self.ratios[:level])) for level in range(len(self.ratios) + 1)]

    def validate(self) -> None:
        """For an outline that was read from a file. Raises ValueError."""
        base = self.geometry
        rules = {
            "the list of fields": 0 < len(self.fields) <= MAX_FIELDS and all(isinstance(n, str) for n in self.fields),
            "the time": math.isfinite(self.time),
            "the dimension": 1 <= base.dims <= 3 and len(base.lo) == len(base.hi) == len(base.periodic) == base.dims,
            "the domain": all(0 < hi - lo < math.inf for lo, hi in zip(base.lo, base.hi)),
            "the coordinate system": base.coord_sys in (0, 1, 2) and base.dims <= 3 - base.coord_sys,
            "the number of levels": len(self.steps) == len(self.ratios) + 1 <= MAX_LEVELS,
            "a refinement ratio": all(isinstance(ratio, int) and 2 <= ratio <= 32 for ratio in self.ratios),
            "a step count": all(isinstance(steps, int) and steps >= 0 for steps in self.steps),
            "the number of cells": all(
                isinstance(n, int) and 0 < n * math.prod(self.ratios) <= 2**31 for n in base.n_cell
            ),
        }
        for what, holds in rules.items():
            if not holds:
                raise ValueError(f"{what} is impossible or unsupported")
