from collections.abc import Mapping

from ...arrays import Floats, Ints
from ..eos.model import Model

def refresh(
    model: Model, how: Mapping[str, object], species: Floats, tiles: Ints, state: Floats, added: Floats, threads: int
) -> tuple[bool, int]:
    """Find T, p and Gamma_1 in a level's state, given each species' 1/A and Z/A. Heat from floors joins `added`.

    Returns whether there was any, and the offset of a cell that failed or -1.
    """
