"""The exact Riemann problem for any convex equation of state (Colella & Glaz 1985), by quadrature and root finding."""

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.optimize import brentq


class Side:
    """The left-hand gas and its wave. The right-hand one is its mirror image."""

    def __init__(self, eos, composition, density, velocity, temperature):
        self.evaluate = lambda **known: eos.evaluate(composition, **known)
        self.rho, self.u, self.gas = density, velocity, self.evaluate(density=density, temperature=temperature)
        self.p = self.gas.pressure[0]
        fan = self.evaluate(density=density * np.geomspace(1, 0.02, 4000), entropy=self.gas.entropy, guess=temperature)
        assert not fan.status.any()
        u = velocity - cumulative_trapezoid(fan.sound_speed, np.log(fan.density), initial=0)
        self.fan, self.fan_speeds = np.array([fan.density, u, fan.pressure]), u - fan.sound_speed

    def behind(self, p):
        """Density, velocity and pressure behind the wave that leads to a pressure."""
        if p <= self.p:
            return np.array([np.interp(-p, -self.fan[2], row) for row in self.fan])

        def hugoniot(rho):
            energy = self.gas.energy + 0.5 * (p + self.p) * (1 / self.rho - 1 / rho)
            return self.evaluate(density=rho, energy=energy).pressure[0] - p

        rho = brentq(hugoniot, self.rho * (1 - 1e-6), 7 * self.rho, rtol=1e-12)
        return np.array([rho, self.u - np.sqrt(max(0, (p - self.p) * (1 / self.rho - 1 / rho))), p])

    def sample(self, p, speed):
        star = self.behind(p)
        if p <= self.p:
            inside = speed.clip(None, np.interp(-p, -self.fan[2], self.fan_speeds))
            return np.array([np.interp(inside, self.fan_speeds, row) for row in self.fan])
        shock = (star[0] * star[1] - self.rho * self.u) / (star[0] - self.rho)
        return np.where(speed < shock, self.fan[:, :1], star[:, None])


def solve(eos, composition, left, right, speed):
    """Density, velocity and pressure at each x / t, from each side's density, velocity and temperature."""
    sides = Side(eos, composition, *left), Side(eos, composition, right[0], -right[1], right[2])
    bracket = max(side.fan[2, -1] for side in sides), max(side.p for side in sides)
    p = brentq(lambda p: sum(side.behind(p)[1] for side in sides), *bracket, rtol=1e-12)
    mirrored = sides[1].sample(p, -speed) * [[1], [-1], [1]]
    return np.where(speed < sides[0].behind(p)[1], sides[0].sample(p, speed), mirrored)
