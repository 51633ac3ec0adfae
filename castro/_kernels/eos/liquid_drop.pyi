from ...arrays import Floats

class LiquidDrop:
    def __init__(self, incompressibility: float, alpha_binding: float, etas: Floats, integrals: Floats) -> None:
        """`integrals` has a row of F_(-1/2), F_(1/2) and F_(3/2) for each of the evenly spaced `etas`."""

    def solve(self, densities: Floats, temperatures: Floats, ye: Floats, threads: int) -> Floats:
        """The phase of least free energy, indexed [ye, density, temperature, member of the struct Baryons], or NaN
        where none was found. A thread takes one Ye at a time."""
