from ...arrays import Floats, Ints

class Model:
    min_density: float
    max_density: float
    min_temperature: float
    max_temperature: float
    energy_shift: float

def solve_arrays(model: Model, known: int, values: Floats, composition: Floats, matter: Floats, status: Ints) -> None:
    """`composition` has rows of abar, zbar and the auxiliaries. `matter` has the first ten members of the
    struct Matter; on entry, its density and temperature are known or guessed."""
