from ...arrays import Bools, Floats, Ints

def tagged_blocks(table: Ints, tags: Bools, block: Ints, buffer: Ints) -> Ints:
    """The blocks within `buffer` cells of a tag, as boxes."""

def cluster(points: Ints, side: int, efficiency: float) -> Ints:
    """Disjoint boxes around points, each filled to `efficiency` or more, and within one cubic chunk of this side.

    The points must be sorted by chunk, with repeats together. They are overwritten.
    """

def differences(cells: Ints, values: Floats, dims: int, summed: bool, out: Floats) -> None:
    """For some cells of `values`, packed: the sum of the differences to their face neighbours, or the largest."""
