from collections.abc import Mapping, Sequence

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
    before: Floats,
    after: Floats,
    gravity: Floats | None,
    external: Floats | None,
    mass_flux: Floats | None,
    probes: Ints,
    first_probe: Ints,
    recorded: Floats,
) -> None:
    """after = before - dt div F along `axes`, with one thread for each row of `scratch`."""

def settle(
    scheme: Mapping[str, float],
    gas_constants: Floats,
    per_dx: Sequence[float],
    rescue: bool,
    tiles: Ints,
    state: Floats,
    previous: Floats,
    added: Floats,
    threads: int,
) -> tuple[float, int, int]:
    """Make `state` physical. Returns the signal rate, the cells floored, and a failed cell's offset or -1."""
