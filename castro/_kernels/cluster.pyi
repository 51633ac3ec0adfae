from ..arrays import Bools, Floats, Ints

def tagged_blocks(table: Ints, tags: Bools, block: Ints, buffer: Ints, reach: Ints) -> Ints:
    """The blocks within `buffer` cells of a tag, as boxes; `reach` has each region's box of such blocks."""

def cluster(points: Ints, efficiency: float) -> Ints:
    """Disjoint boxes around distinct points, each filled to `efficiency` or more. Reorders the points."""

def differences(cells: Ints, values: Floats, dims: int, summed: bool, out: Floats) -> None:
    """For some cells of `values`, packed: the sum of the differences to their face neighbours, or the largest."""
