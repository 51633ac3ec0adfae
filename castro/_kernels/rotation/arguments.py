"""The arrays that the kernels of this folder take together."""

from typing import NamedTuple

from ...arrays import Floats


class States(NamedTuple):
    old: Floats
    new: Floats  # which gains the source
    work: Floats  # gains the change of the energy
