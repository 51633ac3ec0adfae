"""The front of nonlinear conduction, dT/dt = d/dx (T^n dT/dx), from a plane source in cold gas (Barenblatt)."""

from castro.arrays import Floats


def temperature(x: Floats, time: float, exponent: float) -> Floats:
    a = 1 / (exponent + 2)
    return time**-a * (1 - exponent * a * x * x / (2 * time ** (2 * a))).clip(0) ** (1 / exponent)
