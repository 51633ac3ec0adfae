"""Random numbers that are a function of a cell, so that they need no generator's state."""

from collections.abc import Iterable
from numbers import Integral, Real

import numpy as np
import xxhash
from numpy.typing import NDArray

from .arrays import Floats
from .errors import CastroError


def _seed_text(seed: object) -> str:
    if isinstance(seed, tuple | list):
        return f"({','.join(map(_seed_text, seed))})"
    if not isinstance(seed, Real | str):
        raise CastroError(f"a seed must be a number, text or a tuple of those, not a {type(seed).__name__}")
    return seed if isinstance(seed, str) else str(int(seed)) if isinstance(seed, Integral) else float(seed).hex()


def _mix(bits: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """SplitMix64 (Steele, Lea & Flood 2014)."""
    bits = bits + np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ bits >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ bits >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return bits ^ bits >> np.uint64(31)


def uniform(seed: object, keys: Iterable[Floats], count: int) -> Floats:
    """Numbers in [0, 1), from a seed and some arrays of whole numbers."""
    bits = np.full(count, xxhash.xxh3_64_intdigest(_seed_text(seed).encode()), np.uint64)
    for key in keys:
        bits = _mix(bits ^ key.astype(np.int64).view(np.uint64))
    return (bits >> np.uint64(11)) * 2.0**-53
