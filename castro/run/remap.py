"""A run's state from a plotfile or a snapshot, remapped conservatively onto its cells."""

import itertools
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np

from ..amr.level import Level
from ..arrays import Floats, Ints
from ..errors import InputError
from ..fluid.gas import Gas
from ..fluid.layout import ENERGY, MOMENTA, MOMENTUM
from ..io.snapshot import Snapshot
from ..mesh import boxes as box
from ..mesh.batch import batches
from ..mesh.geometry import Geometry
from .foreign_state import ForeignState
from .slopes import conserved_slopes

KEY = "amr.init_from_plotfile"
SAMPLES = 4  # along each axis of a cell, of a spherical profile

# Replaces the new state of a level wherever it has gas of its own, and keeps the rest.
Fill = Callable[[Level], None]


def remapping(source: Snapshot, geometry: Geometry, gas: Gas, center: Sequence[float], key: str = KEY) -> Fill:
    """`key` is what messages call the source."""
    if source.coordinates == "spherical" and geometry.dims > 1 and geometry.dims + geometry.coord_sys == 3:
        if geometry.coord_sys and center[0]:
            raise InputError(f"{key} is spherical, so problem.center must be at r = 0.", key)
        return SphericalRemap(source, ForeignState(source, gas, key), center)
    if (source.dims, source.coordinates) != (geometry.dims, geometry.coordinates):
        raise InputError(
            f"{key} is {source.dims}D {source.coordinates}, but this run is {geometry.dims}D {geometry.coordinates}.",
            key,
        )
    if any(max(a) >= min(b) for a, b in zip(zip(source.lo, geometry.lo), zip(source.hi, geometry.hi))):
        raise InputError(f"{key} runs from {source.lo} to {source.hi}, which is outside this run's domain.", key)
    return Remap(source, ForeignState(source, gas, key), gas)


def _faces(geometry: Geometry, cells: Ints, axis: int) -> Floats:
    return geometry.lo[axis] + np.arange(cells[box.LO, axis], cells[box.HI, axis] + 1) * geometry.dx[axis]


def _centroids(low: Floats, high: Floats, power: int) -> Floats:
    """Of intervals whose volume grows as x^power."""
    middle, half = 0.5 * (low + high), 0.5 * (high - low)
    if power == 1:
        return middle + np.divide(half**2, 3 * middle, out=0 * half, where=half > 0)
    if power == 2:
        return middle + np.divide(2 * middle * half**2, 3 * middle**2 + half**2, out=0 * half, where=half > 0)
    return middle


def _overlaps(target: Geometry, cells: Ints, source: Geometry, piece: Ints, axis: int) -> tuple[Floats, Floats]:
    """[target cell, source cell] along one axis: how much of the one's volume the other covers, and its moment.

    The moment is that times the offset of the covered part from the other's centroid, in its widths.
    """
    if axis >= target.dims:
        return np.ones((1, 1)), np.zeros((1, 1))
    power, ours, theirs = target.coord_sys * (axis == 0), _faces(target, cells, axis), _faces(source, piece, axis)
    low, high = np.maximum(ours[:-1, None], theirs[:-1]), np.minimum(ours[1:, None], theirs[1:])
    fractions = (high ** (1 + power) - low ** (1 + power)).clip(0) / np.diff(ours ** (1 + power))[:, None]
    offsets = _centroids(low, high, power) - _centroids(theirs[:-1], theirs[1:], power)
    return fractions, fractions * offsets / source.dx[axis]


class Remap:
    """Each cell takes the volume average of the source's finest cells, which have slopes if they are the larger."""

    def __init__(self, source: Snapshot, state: ForeignState, gas: Gas) -> None:
        self._source, self._state, self._layout = source, state, gas.layout
        self._conserved, self._slopes = lru_cache(maxsize=8)(self._read), lru_cache(maxsize=8)(self._find_slopes)

    def _read(self, level: int, grid: int) -> Floats:
        return self._state.conserved(lambda name: self._source._read(name, level, grid), f"box {grid} of level {level}")

    def _find_slopes(self, level: int, grid: int) -> Floats:
        """[axis, component, i, j, k]. Beyond the source's domain, its last cells repeat."""
        geometry, cells = self._source._geometry(level), self._source._levels[level].grids.boxes[grid : grid + 1]
        grown = box.grow(cells, geometry.along_axes(1))
        inside = box.intersect(grown, geometry.domain)
        state = self._state.conserved(
            lambda name: self._source._cover(name, level, inside), f"box {grid} of level {level}"
        )
        state = np.pad(state, [(0, 0), *abs(grown - inside)[0].T.tolist()], "edge")
        faces = _faces(geometry, cells[0], 0)
        radial_reach = (_centroids(faces[:-1], faces[1:], geometry.coord_sys) - faces[:-1]) / geometry.dx[0]
        reaches = [radial_reach.reshape(-1, *[1] * (geometry.dims - 1)), *[np.array(0.5)] * (geometry.dims - 1)]
        slopes = conserved_slopes(state.reshape(state.shape[: 1 + geometry.dims]), self._layout, reaches)
        return slopes.reshape(*slopes.shape, *[1] * (3 - geometry.dims))

    def __call__(self, level: Level) -> None:
        with level.comm.together():
            for number, cells in enumerate(level.layout.boxes):
                self._fill(level.geometry, cells, level.new.view(number))

    def _fill(self, geometry: Geometry, cells: Ints, state: Floats) -> None:
        source, dims = self._source, geometry.dims
        total, covered = np.zeros(state.shape), np.zeros(state.shape[1:])
        for level, theirs in enumerate(source._outline.geometries):
            edges = (geometry.lo + cells[:, :dims] * geometry.dx[:dims] - theirs.lo) / theirs.dx[:dims]
            near = theirs.domain.copy()
            near[0, :, :dims] = np.clip([np.floor(edges[box.LO]), np.ceil(edges[box.HI])], 0, theirs.n_cell)
            is_larger = (theirs.dx > geometry.dx * (1 + 1e-9)).any()
            for grid, pieces in source._uncovered(level, near):
                for piece in pieces:
                    within = box.slices(piece, source._levels[level].grids.boxes[grid, box.LO])
                    weights, moments = zip(*(_overlaps(geometry, cells, theirs, piece, axis) for axis in range(3)))
                    total += np.einsum(
                        "ia,jb,kc,nabc->nijk", *weights, self._conserved(level, grid)[:, *within], optimize=True
                    )
                    covered += np.einsum("i,j,k->ijk", *(along.sum(axis=1) for along in weights))
                    if not is_larger:
                        continue
                    for axis, slopes in enumerate(self._slopes(level, grid)):
                        factors = [moments[n] if n == axis else weights[n] for n in range(3)]
                        total += np.einsum("ia,jb,kc,nabc->nijk", *factors, slopes[:, *within], optimize=True)
        state[:] = total + np.where(covered > 1 - 1e-12, 0, 1 - covered) * state


class SphericalRemap:
    """Each cell takes the mean of samples of a 1D spherical state, which is linear between its own cells."""

    def __init__(self, source: Snapshot, state: ForeignState, center: Sequence[float]) -> None:
        self._radii, self._range, self._center = source.line(source.fields[0])[0], (source.lo[0], source.hi[0]), center
        self._profile = state.conserved(lambda name: source.line(name)[1], "the profile")
        # Motion along the angles has no direction in a sphere, and is left out with its energy.
        swirl = self._profile[MOMENTUM + 1 : MOMENTUM + 3]
        self._profile[ENERGY] -= 0.5 * (swirl * (swirl / self._profile[0])).sum(axis=0)

    def __call__(self, level: Level) -> None:
        geometry, offsets = level.geometry, (np.arange(SAMPLES) + 0.5) / SAMPLES - 0.5
        for batch in batches(geometry, level.layout.valid):
            kept = batch.gather(level.new.data)
            total, volume = np.zeros_like(kept), np.zeros(batch.count)
            for offset in itertools.product(offsets, repeat=geometry.dims):
                place = np.array(
                    [x + o * dx - c for x, o, dx, c in zip(batch.position, offset, geometry.dx, self._center)]
                )
                radius, weight = np.sqrt((place * place).sum(axis=0)), place[0] if geometry.coord_sys else 1.0
                sample = np.array([np.interp(radius, self._radii, row) for row in self._profile])
                outward = sample[MOMENTUM] * place / radius.clip(1e-300)
                sample[MOMENTA] = np.pad(outward, [(0, 3 - geometry.dims), (0, 0)])
                total += weight * np.where((self._range[0] <= radius) & (radius <= self._range[1]), sample, kept)
                volume += weight
            batch.scatter(total / volume, level.new.data)
