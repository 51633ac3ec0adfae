"""Sums over ranks that give the same bits however the cells are divided."""

import math
from fractions import Fraction

import numpy as np

from .._kernels import exact_sum
from ..arrays import Floats, Ints
from .communicator import Communicator


class ExactSums:
    """Several running sums, each rounded only once, at the end."""

    def __init__(self, count: int) -> None:
        self._digits = np.zeros((count, exact_sum.DIGITS), np.int64)

    def add(self, which: int, values: Floats) -> None:
        exact_sum.accumulate(np.ascontiguousarray(values), self._digits[which])

    def totals(self, comm: Communicator) -> list[float]:
        return [_rounded(digits) for digits in comm.add(self._digits)]


def _rounded(digits: Ints) -> float:
    *places, not_finite = digits.tolist()
    total = Fraction(sum(digit << 32 * place for place, digit in enumerate(places)), 2**1074)
    return math.nan if not_finite or abs(total) >= 2**1024 - 2**970 else float(total)
