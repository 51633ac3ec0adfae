from ..arrays import Floats, Ints

DIGITS: int

def accumulate(values: Floats, digits: Ints) -> None:
    """Add fewer than 2 ** 30 values to the total held in `digits`."""
