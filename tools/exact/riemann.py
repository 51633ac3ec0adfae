"""The exact solution of the Riemann problem for an ideal gas (Toro 2009, chapter 4)."""

import numpy as np
from scipy.optimize import brentq

from castro.arrays import Floats

Side = tuple[float, float, float]  # density, velocity, pressure


def _velocity_change(side: Side, p_star: float, gamma: float) -> float:
    rho, _, p = side
    if p_star > p:
        return (p_star - p) / np.sqrt(0.5 * rho * ((gamma + 1) * p_star + (gamma - 1) * p))
    return 2 * np.sqrt(gamma * p / rho) / (gamma - 1) * ((p_star / p) ** ((gamma - 1) / (2 * gamma)) - 1)


def _left_half(side: Side, p_star: float, u_star: float, speed: Floats, gamma: float) -> Floats:
    rho, u, p = side
    c, ratio = np.sqrt(gamma * p / rho), p_star / p
    if ratio > 1:
        shock = u - c * np.sqrt(((gamma + 1) * ratio + gamma - 1) / (2 * gamma))
        behind = [rho * (u - shock) / (u_star - shock), u_star, p_star]
        return np.where(speed < shock, np.array(side)[:, None], np.array(behind)[:, None])
    fan = speed.clip(u - c, u_star - c * ratio ** ((gamma - 1) / (2 * gamma)))
    local_c = (2 * c + (gamma - 1) * (u - fan)) / (gamma + 1)
    thinning = (local_c / c) ** (2 / (gamma - 1))
    return np.array([rho * thinning, fan + local_c, p * thinning**gamma])


def solve(left: Side, right: Side, speed: Floats, gamma: float = 1.4) -> Floats:
    """Density, velocity and pressure at each x / t. The states must not open a vacuum."""

    def gap(log_p: float) -> float:
        return sum(_velocity_change(side, np.exp(log_p), gamma) for side in (left, right)) + right[1] - left[1]

    p_star = np.exp(brentq(gap, -300, 300, xtol=1e-14))
    u_star = left[1] - _velocity_change(left, p_star, gamma)
    mirrored = _left_half((right[0], -right[1], right[2]), p_star, -u_star, -speed, gamma) * np.array([[1], [-1], [1]])
    return np.where(speed < u_star, _left_half(left, p_star, u_star, speed, gamma), mirrored)


def cell_averages(left: Side, right: Side, x: Floats, width: Floats, time: float, gamma: float = 1.4) -> Floats:
    """The same, averaged over cells centred at a distance x from the initial jump."""
    samples = x[:, None] + width[:, None] * ((np.arange(200) + 0.5) / 200 - 0.5)
    return solve(left, right, samples.ravel() / time, gamma).reshape(3, len(x), -1).mean(axis=2)
