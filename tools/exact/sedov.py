"""Sedov's (1959) similarity solution for a point explosion in a uniform, cold, ideal gas."""

import numpy as np
from scipy.integrate import trapezoid

from castro.arrays import Floats


def _profiles(dims: int, gamma: float) -> Floats:
    """Radius, density, velocity and pressure, as fractions of their values at the shock.

    They are parametrised by V = u t / r, here through its excess over the value at the centre.
    """
    n, heating = dims + 2, 2 + dims * (gamma - 1)
    steepening = np.geomspace(1e-200, 1e-3, 4000, endpoint=False)
    steepening = np.concatenate([steepening, np.linspace(1e-3, 1, 8000)])
    v = 2 / (n * gamma) * (1 + steepening * (gamma - 1) / (gamma + 1))
    speed = n * (gamma + 1) / 4 * v
    slowing = (1 - heating * v / 2) / (1 - 2 * heating / (n * (gamma + 1)))
    lag = (gamma + 1) / (gamma - 1) * (1 - n * v / 2)

    core = (gamma - 1) / (2 * (gamma - 1) + dims)
    shell = n * gamma / heating * (2 * dims * (2 - gamma) / (gamma * n**2) + core)
    radius = speed ** (-2 / n) * steepening**core * slowing**-shell
    common = slowing ** (shell * n / (2 - gamma)) * lag ** (-2 / (2 - gamma))
    density = steepening ** (dims * core / (gamma - 1)) * common
    return np.array([radius, density, speed * radius, speed ** (2 * dims / n) * slowing ** (-2 * shell) * lag * common])


def shock_radius(time: float, dims: int, gamma: float = 1.4) -> float:
    """For unit energy and unit density; `dims` is 2 for a cylinder and 3 for a sphere."""
    radius, density, velocity, pressure = _profiles(dims, gamma)
    shells = 2 * (dims - 1) * np.pi * radius ** (dims - 1)
    energy = 8 / ((gamma**2 - 1) * (dims + 2) ** 2) * trapezoid((density * velocity**2 + pressure) * shells, radius)
    return float((time**2 / energy) ** (1 / (dims + 2)))


def solve(r: Floats, time: float, dims: int, gamma: float = 1.4) -> Floats:
    """Density, velocity and pressure at each radius."""
    shock = shock_radius(time, dims, gamma)
    speed = 2 / (dims + 2) * shock / time
    jumps = ((gamma + 1) / (gamma - 1), 2 * speed / (gamma + 1), 2 * speed**2 / (gamma + 1))
    radius, *fractions = _profiles(dims, gamma)
    return np.array(
        [np.interp(r / shock, radius, jump * f, right=ahead) for jump, f, ahead in zip(jumps, fractions, (1, 0, 0))]
    )
