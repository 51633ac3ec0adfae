"""The single-mode Rayleigh-Taylor instability (Almgren et al. 2010, section 8.3)."""

from dataclasses import dataclass

import numpy as np

import castro
from castro import parameter

AMPLITUDE, SMOOTHING = 0.01, 0.005


@dataclass
class RayleighTaylor(castro.Problem):
    """Heavy gas over light gas, balanced against an acceleration of -1 along the last axis."""

    rho_1: float = parameter(1.0, "The density below", above=0)
    rho_2: float = parameter(2.0, "The density above", above=0)
    p0_base: float = parameter(5.0, "The pressure at height 0", above=0)
    frac: float = parameter(0.5, "The gases meet at frac (prob_lo + prob_hi)")

    def initial_state(self, cells: castro.Cells) -> castro.Primitive:
        lo, hi, height = cells.domain.lo, cells.domain.hi, cells.position[-1]
        split, width = [self.frac * (low + high) for low, high in zip(lo, hi)], hi[0] - lo[0]
        if cells.dims == 3:
            distance = np.hypot(cells.x - split[0], cells.y - split[1])
            ripple = -np.cos(2 * np.pi * np.minimum(distance / width, 0.5))
        elif cells.dims == 2:  # the mean with its mirror image keeps round-off from breaking the symmetry
            ripple = 0.5 * (np.cos(2 * np.pi * cells.x / width) + np.cos(2 * np.pi * (width - cells.x) / width))
        else:
            ripple = np.zeros(len(cells))
        heavy = 0.5 * (1 + np.tanh((height - split[-1] - AMPLITUDE * ripple) / SMOOTHING))
        weight = self.rho_1 * np.minimum(height, split[-1]) + self.rho_2 * np.maximum(height - split[-1], 0)
        return castro.Primitive(density=self.rho_1 + (self.rho_2 - self.rho_1) * heavy, pressure=self.p0_base - weight)
