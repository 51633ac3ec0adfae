"""Telling the user when the Poisson equation's boundary values leave out something that matters."""

import math

import numpy as np

from ..amr.level import Level
from ..arrays import Floats
from ..mesh.batch import batches
from ..mesh.exact_sum import ExactSums
from .far_field import FarField
from .symmetry import Symmetry

TOLERATED_ERROR = 0.01
MORE_ROOM = "leave more room between the mass and the open faces."


def ripple_error(level: Level, density: Floats, symmetry: Symmetry) -> float:
    """Collective. Rods and slabs are taken to be uniform along their closed axes. This is the pull at an open face of
    the longest wave along one, which falls as exp(-k d) with the distance d, over the pull of the whole mass."""
    geometry = level.geometry
    faces = [face for face, flat in symmetry.mirrors.items() if not flat]
    closed = [axis for axis, n in enumerate(geometry.n_cell) if axis not in symmetry.open_axes and n > 1]
    pairs = [(axis, face) for axis in closed for face in faces]
    if not pairs:
        return 0.0
    sums = ExactSums(1 + 2 * len(pairs))
    for batch in batches(geometry, level.layout.valid):
        mass = batch.gather(density)[0] * batch.volumes
        sums.add(0, mass)
        for n, (axis, face) in enumerate(pairs):
            k = (1 + geometry.periodic[axis]) * math.pi / (geometry.hi[axis] - geometry.lo[axis])
            depth = abs(batch.position[face.axis] - (geometry.lo, geometry.hi)[face.side][face.axis])
            felt, phase = mass * np.exp(-k * depth), k * (batch.position[axis] - geometry.lo[axis])
            sums.add(1 + 2 * n, felt * np.cos(phase))
            sums.add(2 + 2 * n, felt * np.sin(phase) * geometry.periodic[axis])  # mirror images cancel the sine
    total, *waves = sums.totals(level.comm)
    return 2 * np.hypot(waves[::2], waves[1::2]).max() / total if total > 0 else 0.0


def review(level: Level, density: Floats, symmetry: Symmetry, far_field: object, points: Floats) -> str | None:
    """Collective: what is wrong with the values at these points of level 0, and what to do about it."""
    if (
        isinstance(far_field, FarField)
        and (error := far_field.truncation_error(level, density, points)) > TOLERATED_ERROR
    ):
        direct = "set gravity.direct_sum_bcs = 1, " if len(symmetry.open_axes) == 3 else ""
        return (
            f"gravity's boundary values are off by roughly {error:.0%}, because the mass is far from round about "
            f"problem.center. Raise gravity.max_multipole_order from {far_field.order}, {direct}or {MORE_ROOM}"
        )
    if (error := ripple_error(level, density, symmetry)) > TOLERATED_ERROR:
        return (
            f"gravity at the open faces is off by roughly {error:.0%}, because the mass near them varies along an axis "
            f"that is periodic or between two symmetry planes. To reduce that, {MORE_ROOM}"
        )
    return None
