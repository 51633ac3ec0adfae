"""Ghost cells beyond the domain, filled by repeating or mirroring the cells inside it."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from .._kernels.mesh import copying
from ..arrays import Floats, Ints
from . import boxes as box
from . import regions
from .multifab import Layout


@dataclass(frozen=True)
class Face:
    """A face of the domain: side 0 is the low one along its axis, and side 1 the high one."""

    axis: int
    side: int


class BoundaryFill:
    """Some layers of ghost cells beyond one face, corners included unless they lie beyond a face filled `later`."""

    def __init__(self, layout: Layout, face: Face, mirror: bool, layers: range, later: Iterable[Face]) -> None:
        self.face, self.mirror, self._threads = face, mirror, layout.comm.threads
        axis, side = face.axis, face.side
        wall = side * layout.geometry.n_cell[axis]
        beyond = box.grow(layout.geometry.domain, 2**40)
        for other in later:
            beyond[0, other.side, other.axis] = layout.geometry.domain[0, other.side, other.axis]
        beyond[0, :, axis] = (wall + layers.start, wall + layers.stop) if side else (-layers.stop, -layers.start)
        ghosts = box.intersect(layout.grown_boxes, beyond)
        touching = np.flatnonzero(box.is_filled(ghosts))
        self.ghosts: Ints = layout.regions(touching, ghosts[touching])

        first = ghosts[touching, box.LO, axis]
        source = 2 * wall - 1 - first if mirror else wall - side
        self._origins = self.ghosts.copy()
        strides = self._origins[:, regions.STRIDES]
        self._origins[:, regions.OFFSET] += (source - first) * strides[:, axis]
        strides[:, axis] *= -1 if mirror else 0

    def run(self, data: Floats, signs: Floats) -> None:
        if len(self.ghosts):
            copying.copy_signed(self._origins, self.ghosts, data, signs, self._threads)


def plan_boundaries(layout: Layout, mirrors: dict[Face, bool]) -> list[BoundaryFill]:
    """Fills to run in order. Mirrors come last, so that the corners beside a wall are mirror images too.

    A domain narrower than the ghost cells is mirrored again and again, one width at a time.
    """
    beyond = (box.OUTWARD * (layout.grown_boxes - layout.geometry.domain) > 0).any(axis=0)
    mirrors = {face: mirror for face, mirror in mirrors.items() if beyond[face.side, face.axis]}
    passes = [(face, range(layout.ghosts[face.axis])) for face in mirrors if not mirrors[face]]
    for axis, (ghosts, width) in enumerate(zip(layout.ghosts, layout.geometry.n_cell)):
        faces = [face for face in mirrors if mirrors[face] and face.axis == axis]
        passes += [(face, range(start, start + width)) for start in range(0, ghosts, width) for face in faces]
    return [
        BoundaryFill(layout, face, mirrors[face], layers, (other for other, _ in passes[number + 1 :]))
        for number, (face, layers) in enumerate(passes)
    ]
