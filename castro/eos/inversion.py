"""The inversion for equations of state written in NumPy.

The one in _kernels/eos/model.pyx takes a cell at a time with exact derivatives. These models give neither, so this
one moves all cells together, by differences.
"""

from collections.abc import Callable
from enum import IntEnum

import numpy as np

from ..arrays import Floats, Ints

TOLERANCE = 1e-12  # on the logarithm of the unknown
MAX_ITERATIONS = 200


class Status(IntEnum):
    """How an inversion ended, as in _kernels/eos/model.pxd."""

    SOLVED = 0
    IN_A_GAP = 1  # the model jumps over the value asked for; the state is at the jump
    TOO_LOW = 2  # the state is at the least temperature, or density, that the model covers
    OUT_OF_RANGE = 3


def invert(
    function: Callable[[Floats], Floats], wanted: Floats, guess: Floats, limits: tuple[float, float]
) -> tuple[Floats, Ints]:
    """Where a rising function of a positive unknown takes each wanted value, and a Status for each.

    Newton's method bisects whenever a step would leave the bracket or gains too little. A cell stops
    changing once it converges, so its answer does not depend on the others.
    """
    low, high = (np.full(len(wanted), limit) for limit in limits)
    x, moving = np.where(guess > 0, guess.clip(*limits), np.sqrt(low * high)), np.isfinite(wanted)
    stride = last_stride = np.full(len(wanted), np.inf)
    for _ in range(MAX_ITERATIONS):
        excess = function(x) - wanted
        low, high = np.where(excess < 0, x, low), np.where(excess < 0, high, x)
        step = -1e-6 * excess / (function(x * (1 + 1e-6)) - wanted - excess)  # relative
        moving &= ~(
            (np.abs(step) < TOLERANCE) | (np.abs(excess) <= 1e-14 * np.abs(wanted)) | (high - low < TOLERANCE * x)
        )
        if not moving.any():
            break
        newton = (low < x * (1 + step)) & (x * (1 + step) < high) & (np.abs(step) < 0.5 * last_stride.clip(max=4))
        following = np.where(moving, np.where(newton, x * (1 + step), np.sqrt(low * high)), x)
        x, last_stride, stride = following, stride, np.maximum(following / x, x / following) - 1
    solved = (np.abs(excess) <= 1e-8 * np.abs(wanted)) | (np.abs(step) < 1e-8)
    cases = [solved, ~np.isfinite(excess), low == limits[0], high < limits[1]]
    status = np.select(
        cases, [Status.SOLVED, Status.OUT_OF_RANGE, Status.TOO_LOW, Status.IN_A_GAP], Status.OUT_OF_RANGE
    )
    return np.where(status == Status.TOO_LOW, limits[0], x), status
