from collections.abc import Mapping

from ..arrays import Floats, Ints

class Model:
    min_density: float
    max_density: float
    min_temperature: float
    max_temperature: float
    energy_shift: float

def solve_arrays(model: Model, known: int, values: Floats, composition: Floats, matter: Floats, status: Ints) -> None:
    """`composition` has rows of abar, zbar and the auxiliaries. `matter` has the first ten members of the
    struct Matter; on entry, its density and temperature are known or guessed."""

def refresh(
    model: Model, how: Mapping[str, object], species: Floats, tiles: Ints, state: Floats, added: Floats, threads: int
) -> tuple[bool, int]:
    """Find T, p and Gamma_1 in a level's state, given each species' 1/A and Z/A. Heat from floors joins `added`.

    Returns whether there was any, and the offset of a cell that failed or -1.
    """
