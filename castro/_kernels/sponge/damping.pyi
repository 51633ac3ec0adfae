from collections.abc import Mapping

from ...arrays import Floats, Ints

def apply_sponge(
    sponge: Mapping[str, object], tiles: Ints, quantity: Floats, new: Floats, work: Floats, dt: float, threads: int
) -> None:
    """Damp the momentum, and add the change of energy to `work`."""
