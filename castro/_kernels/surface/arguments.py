"""The arrays that the surface's kernel takes."""

from typing import NamedTuple

from ...arrays import Floats, Ints


class SurfaceArrays(NamedTuple):
    old: Floats  # with its ghost cells filled
    new: Floats  # just advected
    marks: Floats  # receives 1 in the surface, and 0 elsewhere
    held: Floats | None  # the background of a well-balanced run
    gravity: Floats
    mass_flux: Floats
    force_storage: Ints  # of the layout of those two
