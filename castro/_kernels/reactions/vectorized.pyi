from collections.abc import Mapping

from ...arrays import Floats, Ints

def find_cells_in_shocks(
    fluid: Mapping[str, float], tiles: Ints, state: Floats, flags: Floats, dims: int, threshold: float, threads: int
) -> None: ...
