from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Ints

VECTOR_LANES: int

def scratch_size(n_transported: int) -> int:
    """How many doubles of scratch each thread needs."""

def advect(
    scheme: Mapping[str, float],
    mesh: Mapping[str, object],
    axes: Sequence[int],
    dt: float,
    tiles: Ints,
    scratch: Floats,
    *,
    sensed_axes: Sequence[int],
    start: Floats,
    before: Floats,
    after: Floats,
    valid: Ints,
    ranges: Floats,
    limits: Floats | None,
    wanted: Floats,
    limit_storage: Ints,
    gravity: Floats | None,
    external: Floats | None,
    mass_flux: Floats | None,
    force_storage: Ints,
    probes: Ints,
    first_probe: Ints,
    recorded: Floats,
) -> bool:
    """after = before - dt div F along `axes`, with one thread for each row of `scratch`.

    Shocks are looked for in `start`. Returns whether any cell has put new limits on its fluxes in `wanted`.
    """

def settle(
    scheme: Mapping[str, float],
    tiles: Ints,
    state: Floats,
    previous: Floats,
    added: Floats,
    threads: int,
    *,
    gas_constants: Floats,
    per_dx: Floats,
    rescue: bool,
    swept_axes: Sequence[int],
    first_covered: int,
) -> tuple[float, bool, int]:
    """Make `state` physical. Returns an ideal gas's signal rate in the tiles before `first_covered`, whether floors
    have put mass or energy in `added`, and a failed cell's offset or -1."""

def signal_rate(scheme: Mapping[str, float], tiles: Ints, state: Floats, per_dx: Floats, threads: int) -> float: ...
def passive_ranges(count: int, tiles: Ints, state: Floats, kicks: Floats | None, threads: int) -> tuple[Floats, Floats]:
    """The least and the greatest of each passive per unit mass, with and without its kick."""

def find_cells_in_shocks(
    scheme: Mapping[str, float], tiles: Ints, state: Floats, flags: Floats, dims: int, threshold: float, threads: int
) -> None: ...
def add_gravity(
    tiles: Ints,
    old: Floats,
    new: Floats,
    dt: float,
    threads: int,
    *,
    kind: int,
    axes: Sequence[int],
    radial: Mapping[str, float],
    force_storage: Ints,
    old_gravity: Floats,
    gravity: Floats,
    mass_flux: Floats,
    predict: bool,
    correct: bool,
    energy_shift: float,
    work: Floats,
) -> None:
    """Add the old-time source (`predict`), the correction that centres it (`correct`), or both."""

def add_swirl_forces(
    tiles: Ints, old: Floats, new: Floats, dt: float, threads: int, *, radial: Mapping[str, float], dr: float
) -> None: ...
def apply_sponge(
    tiles: Ints, new: Floats, dt: float, threads: int, *, lower: float, upper: float, timescale: float, work: Floats
) -> None: ...
def add_sync_sources(
    tiles: Ints,
    new: Floats,
    dt: float,
    threads: int,
    *,
    density_before: Floats,
    force_storage: Ints,
    gravity_before: Floats,
    gravity: Floats,
    work: Floats,
) -> None:
    """Replace the new-time half of gravity's impulse, and change the total energy as the kinetic energy changes."""

def bin_mass(tiles: Ints, density: Floats, how: Mapping[str, object], sums: Ints) -> None:
    """Add each sample to sums[thread, bin]: the whole and the fractional part of its mass, and its volume."""

def spread_pull(
    tiles: Ints, table: Floats | None, how: Mapping[str, object], gravity: Floats, dims: int, threads: int
) -> None:
    """Set or add g = x (table(r) - point_mass / r^3), where x runs from the centre."""

def interpolate(
    parents: Ints,
    coarse: Floats,
    regions: Ints,
    fine: Floats,
    ratio: Sequence[int],
    fine_radial: Mapping[str, float],
    carried: tuple[int, int, int],
    threads: int,
    *,
    is_gas: bool,
    angular: range,
) -> None:
    """Fill `regions` from `parents`, which have a ghost cell: conservative, with no new extrema.

    `carried` is (first, first fraction, stop): those components are bounded per unit of component 0,
    and the fractions among them keep their sum. The `angular` components keep their sum times the radius.
    """

def fill_edges(edges: Ints, weights: Floats, phi: Floats, threads: int) -> None:
    """Each ghost cell is a weighted sum of a boundary value, here zero, and the first two cells inside."""

def largest(tiles: Ints, values: Floats, threads: int) -> float:
    """The largest magnitude. Infinity stands for a NaN."""

class Tiling:
    """Tiles, with the copies and the edges that fill the ghost cells of each."""

    def __init__(
        self,
        operator: Mapping[str, object],
        tiles: Ints,
        threads: int,
        *,
        copies: Ints,
        first_copy: Ints,
        edges: Ints,
        first_edge: Ints,
        weights: Floats,
    ) -> None: ...
    def find_steps(self, omega: float, steps: NDArray[np.float32]) -> None:
        """omega over the operator's diagonal, in units of dx^2."""

    def relax(
        self, phi: Floats, rhs: Floats, values: Floats | None, steps: NDArray[np.float32], colour: int, from_zero: bool
    ) -> None:
        """phi += steps (rhs - L phi) on the cells of one colour."""

    def residual(
        self, phi: Floats, rhs: Floats, values: Floats | None, out: Floats, measure: bool
    ) -> tuple[float, float]:
        """out = rhs - L phi. If asked to measure, returns the largest magnitudes of out and of phi."""
