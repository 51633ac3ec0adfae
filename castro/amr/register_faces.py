"""The faces of a level whose fluxes a step must record, as one table for the kernel."""

import numpy as np

from ..arrays import Floats
from ..mesh import boxes as box
from ..mesh import regions
from .interface import WatchedFaces

NO_FACES = WatchedFaces(box.NO_BOXES, np.empty(0, np.int64), np.empty((0, 2), np.int64))


class RegisterFaces:
    """`recorded` holds the level's outer faces, then its faces around the next finer level."""

    def __init__(self, outer: WatchedFaces, inner: WatchedFaces, local_boxes: int, components: int) -> None:
        cells, local_numbers, directions = (np.concatenate(pair) for pair in zip(outer, inner))
        packed, count = regions.packed(cells)
        order = np.argsort(local_numbers, kind="stable")
        self.table = np.column_stack([packed, directions])[order]
        self.first_of_box = np.searchsorted(local_numbers[order], np.arange(local_boxes + 1))
        self.recorded: Floats = np.zeros((components, count))
