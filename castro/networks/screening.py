"""The parts of a screening factor that depend only on the two nuclei: the Pair of _kernels/matter/screening.h."""

import math
from collections.abc import Sequence


def pair_constants(first: Sequence[float], second: Sequence[float]) -> list[float]:
    """Each nucleus is (Z, A)."""
    (z1, a1), (z2, a2) = first, second

    def zeta(power: float) -> float:
        return (z1 + z2) ** power - z1**power - z2**power

    coupling = z1 * z2 * (2 / (z1 + z2)) ** (1 / 3)  # Gamma over that of the electrons
    barrier = 4.248719 / 3 * ((z1 * z2) ** 2 * a1 * a2 / (a1 + a2)) ** (1 / 3)  # tau at 1e9 K
    return [
        1.88e8 * z1 * z2,
        coupling,
        math.log(1.6 * barrier / coupling),
        barrier,
        0.896434 * zeta(5 / 3),
        -3.44740 * zeta(5 / 12),
        -0.5551 * 5 / 3 * math.log(z1 * z2 / (z1 + z2)) - 2.996,
    ]
