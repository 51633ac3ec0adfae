"""What multigrid asks of the L in L phi = f: a finite-volume operator that couples a cell to its face neighbours."""

from typing import Any, Protocol

from ..arrays import Floats, Ints
from ..mesh.multifab import Layout
from .edges import Edges


class Operator(Protocol):
    """L on one grid, whose fields have one ghost cell. Boundary `values` are packed as the edges say, and None stands
    for zeros. The first three methods are collective.
    """

    norm: float  # a bound on |L phi| / |phi|, which gives the size of round-off
    annihilates_constants: bool

    def coarsened(self, layout: Layout, edges: Edges) -> "Operator":
        """The same operator on the same region, in cells twice as large."""

    def relax(self, phi: Floats, rhs: Floats, values: Floats | None, colour: int, from_zero: bool) -> None:
        """Gauss-Seidel on the red (0) or the black (1) cells. With `from_zero`, phi and the values count as zero."""

    def residual(self, phi: Floats, rhs: Floats, values: Floats | None, out: Floats, measure: bool = False) -> Floats:
        """Fill phi's ghost cells, and set out = rhs - L phi. Can measure this rank's largest |out| and |phi|."""

    def face_fluxes(self, layers: Ints, directions: Ints, phi: Floats, out: Floats) -> None:
        """What L is the divergence of, on one (axis, side) of the cells of each layer, packed."""

    def matrix(self, cells: Ints) -> tuple[Any, Floats]:
        """Minus L on all the grid's cells [axis, cell], as a sparse matrix with rows scaled by the volumes returned.

        Only the root rank is asked for it.
        """
