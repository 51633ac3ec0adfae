from collections.abc import Mapping
from enum import IntEnum

from ...arrays import Floats, Ints
from ..eos.model import Model
from ..networks.interface import Rates

class Progress(IntEnum):
    WANTS_JACOBIAN = 0
    WANTS_RATES = 1
    FINISHED = 2
    FAILED = 3

def workspace_size(n: int) -> int: ...

class Integrator:
    def __init__(self, species: Floats, gas_constant: float, accuracy: Mapping[str, float]) -> None:
        """`species` has three rows: the binding energy in erg/g, 1/A and Z/A."""

    def begin_zones(
        self,
        workspaces: Floats,
        start: Floats,
        rates: Floats,
        temperature: Floats,
        duration: float,
        progress: Ints,
        trial: Floats,
    ) -> None:
        """A zone has a row of `workspaces`, and a column of the others. `trial` gets the change in the mass
        fractions at which the rates are wanted next or, once a zone has finished, its result."""

    def resume_zones(
        self,
        workspaces: Floats,
        zones: Ints,
        rates: Floats,
        jacobians: Floats,
        heat: Floats,
        progress: Ints,
        trial: Floats,
    ) -> None:
        """`rates` and `heat` have an entry for each of `zones`, and `jacobians` for those that want one."""

def burn_tiles(
    integrator: Integrator,
    network: Rates,
    eos: Model,
    how: Mapping[str, object],
    tiles: Ints,
    state: Floats,
    spared: Floats | None,
    released: Floats,
    threads: int,
) -> Ints:
    """Burn the cells within the cut-offs where `spared` is zero, and add their gain of rho e to `released`.

    Returns for each tile how often the rates were evaluated, or -1 less the offset of a cell that failed.
    """
