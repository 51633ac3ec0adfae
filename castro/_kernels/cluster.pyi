from ..arrays import Bools, Ints

def tagged_blocks(table: Ints, tags: Bools, block: Ints, buffer: Ints, reach: Ints) -> Ints:
    """The blocks within `buffer` cells of a tag, as boxes; `reach` has each region's box of such blocks."""

def cluster(points: Ints, efficiency: float) -> Ints:
    """Disjoint boxes around distinct points, each filled to `efficiency` or more. Reorders the points."""
