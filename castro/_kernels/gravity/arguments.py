"""The arrays that the kernels of this folder take together."""

from typing import NamedTuple

from ...arrays import Floats, Ints


class States(NamedTuple):
    old: Floats
    new: Floats  # which gains the source
    work: Floats  # gains the change of the energy


class Accelerations(NamedTuple):
    old: Floats
    new: Floats
    storage: Ints  # of their layout, which the mass fluxes share
