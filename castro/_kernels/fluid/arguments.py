"""The arrays that the kernels of this folder take together."""

from typing import NamedTuple

from ...arrays import Floats


class CleanedArrays(NamedTuple):
    state: Floats
    previous: Floats  # the state before its last change; they may be the same
    added: Floats  # gains the mass and the energy that floors supply
