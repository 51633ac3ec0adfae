"""Three-term recurrences that use only L = div(k grad) / C and a source S, and no sums over cells.

From x_0 = 0, each stage is  x_j = mu x_(j-1) + nu x_(j-2) + diffusion L x_(j-1) + source S.

The Runge-Kutta-Legendre methods (Meyer, Balsara & Aslam 2014, J. Comput. Phys. 257, 594) integrate dx/dt = S + L x.
With S the initial temperature, x is the integral of T over time: T = S + L x, and the heat through a face is -k grad x.
The eigenvalues of -L are at most twice its largest diagonal, `rate`, which is the inverse of the explicit limit.
"""

import math
from typing import NamedTuple

MARGIN = 1.1  # at the very limit of stability, the shortest wave is not damped


class Stage(NamedTuple):
    mu: float
    nu: float
    diffusion: float
    source: float


def rkl1(dt: float, rate: float) -> list[Stage]:
    """First order. s stages cover (s^2 + s) / 2 explicit limits."""
    s = max(math.ceil(math.sqrt(0.25 + 2 * MARGIN * dt * rate) - 0.5), 1)
    w = 2 * dt / (s * s + s)
    return [Stage(mu := (2 * j - 1) / j, (1 - j) / j, mu * w, mu * w) for j in range(1, s + 1)]


def rkl2_reach(stages: int) -> float:
    """How many explicit limits RKL2 covers in at most that many stages."""
    s = stages if stages == 2 or stages % 2 else stages - 1
    return (s * s + s - 2) / (4 * MARGIN)


def rkl2(dt: float, rate: float) -> list[Stage]:
    """Second order. Two stages are an explicit Runge-Kutta step; beyond that, an odd number damps better."""
    s = max(math.ceil(math.sqrt(2.25 + 4 * MARGIN * dt * rate) - 0.5 - 1e-9), 2)
    s = s if s == 2 else s | 1
    w = 4 * dt / (s * s + s - 2)
    b = [1 / 3, 1 / 3, *((j * j + j - 2) / (2 * j * (j + 1)) for j in range(2, s + 1))]
    stages = [Stage(0, 0, 0, w / 3)]
    for j in range(2, s + 1):
        mu, nu = (2 * j - 1) * b[j] / (j * b[j - 1]), (1 - j) * b[j] / (j * b[j - 2])
        stages.append(Stage(mu, nu, mu * w, mu * w * b[j - 1]))
    return stages


def backward_euler(dt: float, rate: float, residual: float) -> list[Stage]:
    """Solves x = dt (S + L x) by Chebyshev's iteration, to a relative residual."""
    half_width = dt * rate  # of the spectrum of 1 - dt L, which starts at 1
    sigma = (1 + half_width) / half_width
    stages, rho = [Stage(0, 0, 0, dt / (1 + half_width))], 1 / sigma
    for _ in range(1, math.ceil(math.acosh(1 / residual) / math.acosh(sigma))):
        following = 1 / (2 * sigma - rho)
        momentum, gain, rho = following * rho, 2 * following / half_width, following
        stages.append(Stage(1 + momentum - gain, -momentum, gain * dt, gain * dt))
    return stages


def ramp_weights(stages: list[Stage]) -> list[tuple[float, float]]:
    """For a cell whose temperature is held at T + t dT/dt: the weights of T and dT/dt in x after each stage."""
    weights = [(0.0, 0.0), (0.0, 0.0)]
    for mu, nu, diffusion, source in stages:
        (time_before, ramp_before), (time, ramp) = weights[-2:]
        weights.append((mu * time + nu * time_before + source, mu * ramp + nu * ramp_before + diffusion * time))
    return weights[2:]
