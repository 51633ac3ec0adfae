from ...arrays import Floats
from .model import Model

class NuclearTable(Model):
    def __init__(
        self,
        log_densities: Floats,
        log_temperatures: Floats,
        electron_fractions: Floats,
        table: Floats,
        energy_shift: float,
        ye_number: int,
    ) -> None:
        """`table[ye, temperature, density]` holds ln p, ln(e + energy_shift), s and Gamma_1, all in CGS."""

def interpolate(
    log_densities: Floats,
    log_temperatures: Floats,
    electron_fractions: Floats,
    table: Floats,
    densities: Floats,
    temperatures: Floats,
    ye: Floats,
) -> Floats:
    """Trilinear, in a `table[ye, temperature, density]` of 32-bit numbers. Points off the table get NaN."""
