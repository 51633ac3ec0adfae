"""A new run's initial state from any plotfile, remapped conservatively onto its cells."""

import warnings
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np

from ..amr.level import Level
from ..arrays import Floats, Ints
from ..errors import CastroError, InputError, Notice
from ..fluid.gas import Gas, Primitive
from ..fluid.layout import ENERGY
from ..io.snapshot import Snapshot
from ..mesh import boxes as box
from ..mesh.geometry import Geometry

KEY = "amr.init_from_plotfile"

# Where each quantity may be found, best first, under Castro's names and then those of low Mach number
# codes. A name marked * holds the quantity times the density.
DENSITY = ("density", "rho")
THERMAL = {
    "internal_energy": ("*rho_e", "eint_e"),
    "pressure": ("pressure",),
    "temperature": ("Temp", "temperature", "tfromp", "tfromh"),
}
# MAESTROeX and MAESTRO leave the expansion of their base state out of these velocities, and plot it apart.
BASE_VELOCITIES = {
    name.format(axis): base.format(axis) for name, base in (("vel{}", "w0{}"), ("{}_vel", "w0_{}")) for axis in "xyz"
}


def _velocity_names(axis: str) -> tuple[str, ...]:
    return f"*{axis}mom", f"{axis}_velocity", f"vel{axis}", f"{axis}_vel"


def _overlap_fractions(target: Geometry, cells: Ints, source: Geometry, piece: Ints, axis: int) -> Floats:
    """[target cell, source cell]: how much of the one's volume the other covers, along one axis."""
    if axis >= target.dims:
        return np.ones((1, 1))
    power = 1 + target.coord_sys * (axis == 0)
    ours, theirs = (
        (geometry.lo[axis] + np.arange(span[box.LO, axis], span[box.HI, axis] + 1) * geometry.dx[axis]) ** power
        for geometry, span in ((target, cells), (source, piece))
    )
    shared = np.minimum(ours[1:, None], theirs[1:]) - np.maximum(ours[:-1, None], theirs[:-1])
    return shared.clip(0) / np.diff(ours)[:, None]


class Remap:
    """Each cell takes the volume average of the plotfile's finest cells, and the problem's gas beyond them."""

    def __init__(self, source: Snapshot, geometry: Geometry, gas: Gas, fallback: Callable[[Level], None]) -> None:
        self._source, self._gas, self._fallback = source, gas, fallback
        if (source.dims, source.coordinates) != (geometry.dims, geometry.coordinates):
            raise InputError(
                f"{KEY} is {source.dims}D {source.coordinates}, "
                f"but this run is {geometry.dims}D {geometry.coordinates}.",
                KEY,
            )
        if any(max(a) >= min(b) for a, b in zip(zip(source.lo, geometry.lo), zip(source.hi, geometry.hi))):
            raise InputError(f"{KEY} runs from {source.lo} to {source.hi}, which is outside this run's domain.", KEY)
        layout = gas.layout
        self._density = self._find(DENSITY, "density")
        self._velocity = [self._find(_velocity_names(axis)) for axis in "xyz"]
        self._base_velocity = [self._find_base_velocity(name) for name in self._velocity]
        self._find([name for names in THERMAL.values() for name in names], "energy, pressure or temperature")
        self._thermal = next((quantity, found) for quantity, names in THERMAL.items() if (found := self._find(names)))
        self._passives = {
            name: self._find(
                (f"*rho_{name}", f"X({name})", f"*rhoX({name})", f"*{name}" if name.startswith("adv_") else name)
            )
            for name in layout.passives
        }
        if len(layout.species) > 1:
            self._find([self._passives[species.name] or f"X({species.name})" for species in layout.species], "species")
        self._conserved = lru_cache(maxsize=8)(self._convert)

    def _find(self, names: Sequence[str], required: str = "") -> str:
        found = next((name for name in names if name.lstrip("*") in self._source.fields), "")
        if required and not found:
            raise InputError(f"{KEY} has no {required}: none of {', '.join(name.lstrip('*') for name in names)}.", KEY)
        return found

    def _find_base_velocity(self, velocity: str) -> str:
        base = self._find([BASE_VELOCITIES[velocity]]) if velocity in BASE_VELOCITIES else ""
        if velocity in BASE_VELOCITIES and not base and self._find(("tfromp", "tfromh")):
            message = (
                f"{KEY} looks like MAESTROeX's but has no w0, so its velocities lack the expansion of the base state. "
                "Write it with maestro.plot_base_state = 1."
            )
            warnings.warn(message, Notice, stacklevel=1)
        return base

    def _convert(self, level: int, grid: int) -> Floats:
        """One of the plotfile's boxes as the conserved state, indexed [component, i, j, k]."""
        source, layout = self._source, self._gas.layout
        density = source._read(self._density, level, grid)

        def specific(name: str) -> Floats:
            values = source._read(name.lstrip("*"), level, grid) if name else np.zeros_like(density)
            return (values / density if name.startswith("*") else values).ravel()

        passives = [specific(name) for name in self._passives.values()]
        scalars = len(passives) - len(layout.species)
        with np.errstate(all="ignore"):
            primitive = Primitive(
                density=density.ravel(),
                velocity=[specific(name) + specific(base) for name, base in zip(self._velocity, self._base_velocity)],
                mass_fractions=passives[scalars:] if len(layout.species) > 1 else (),
                auxiliaries=passives[layout.n_advected : scalars],
                advected=passives[: layout.n_advected],
                **{self._thermal[0]: specific(self._thermal[1])},
            )
        try:
            state = self._gas.conserved(primitive, density.size, lambda _: f"box {grid} of level {level}")
        except CastroError as error:
            raise InputError(f"{KEY} cannot be used: {error}.", KEY) from None
        if "rho_E" in source.fields:
            state[ENERGY] = source._read("rho_E", level, grid).ravel()
        return state.reshape(-1, *density.shape)

    def __call__(self, level: Level) -> None:
        self._fallback(level)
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
            for grid, pieces in source._uncovered(level, near):
                for piece in pieces:
                    values = self._conserved(level, grid)[
                        :, *box.slices(piece, source._levels[level].grids.boxes[grid, box.LO])
                    ]
                    weights = [_overlap_fractions(geometry, cells, theirs, piece, axis) for axis in range(3)]
                    total += np.einsum("ia,jb,kc,nabc->nijk", *weights, values, optimize=True)
                    covered += np.einsum("i,j,k->ijk", *(along.sum(axis=1) for along in weights))
        state[:] = total + np.where(covered > 1 - 1e-12, 0, 1 - covered) * state
