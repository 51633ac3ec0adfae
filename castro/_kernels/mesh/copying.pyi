from ...arrays import Floats, Ints

def copy(
    origins: Ints,
    source: Floats,
    destinations: Ints,
    target: Floats,
    threads: int,
    later: Floats | None = None,
    fraction: float = 0,
) -> None:
    """Fill every component of `target` from `source`, or from `fraction` of the way to `later`."""

def copy_signed(origins: Ints, destinations: Ints, data: Floats, signs: Floats, threads: int) -> None:
    """Copy within one buffer, times a sign for each component. The origins may have any strides."""

def assign(
    target: Floats, source: Floats | None, threads: int, *, scale: float = 1, shift: float = 0, add: bool = False
) -> None:
    """Set whole buffers to scale * (source + shift), or add that to them, on all threads. None stands for zeros."""

def cell_indices(table: Ints, axis: int) -> Ints:
    """The index along one axis of every cell of the regions, in packed order."""
