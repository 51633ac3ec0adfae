"""The homologous collapse of a uniform ball without pressure (Colgate & White 1966)."""

import numpy as np
from scipy.optimize import brentq

from castro import Snapshot
from castro.constants import GRAVITATIONAL_CONSTANT


def radius_fraction(time: float, density: float) -> float:
    """The ball's radius, over its initial radius, for this initial density."""
    phase = time * np.sqrt(8 * np.pi * GRAVITATIONAL_CONSTANT * density / 3)
    return brentq(lambda x: np.sqrt(x * (1 - x)) + np.arcsin(np.sqrt(1 - x)) - phase, 0, 1, xtol=1e-14)


def measured_radius(snapshot: Snapshot, initial_density: float) -> float:
    """The radius of a ball with the volume of the gas above half the exact density.

    The run must hold the part of the ball whose coordinates are all positive.
    """
    _, volume, density = snapshot.cells("density")
    dense = density > 0.5 * initial_density / radius_fraction(snapshot.time, initial_density) ** 3
    return float(np.cbrt(volume[dense].sum() * (1, 2, 8)[snapshot.dims - 1] * 3 / (4 * np.pi)))
