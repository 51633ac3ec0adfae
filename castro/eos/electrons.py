"""Electrons and positrons at any degeneracy and speed, from Fermi-Dirac integrals.

Inside this module, energies are in units of m c^2 and momenta in units of m c. Integration by parts
turns each quantity into its value at T = 0, averaged over the window w(x) = -df/dx of the Fermi
function. No integral then cancels in degenerate gas, and each spans a fixed range of x.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from .helmholtz_constants import AVOGADRO, BOLTZMANN, ELECTRON_MASS, LIGHT_SPEED, PLANCK

REST_ENERGY = ELECTRON_MASS * LIGHT_SPEED**2
UNIT_NUMBER = 8 * math.pi * (ELECTRON_MASS * LIGHT_SPEED / PLANCK) ** 3  # per cm^3
PANEL_EDGES = np.array([-45.0, -30, -18, -10, -5, -2, 0, 2, 5, 10, 18, 30, 45])
NODES, WEIGHTS = np.polynomial.legendre.leggauss(10)
LINEAR_BELOW = 1e-4  # mu / kT under which pairs swamp the net number, which is then linear in mu


def _panels(edges: Floats) -> tuple[Floats, Floats]:
    middle, half = 0.5 * (edges[:, 1:, None] + edges[:, :-1, None]), 0.5 * np.diff(edges)[:, :, None]
    return (middle + half * NODES).reshape(len(edges), -1), (half * WEIGHTS).reshape(len(edges), -1)


def _cold_pressure(p: Floats, energy: Floats) -> Floats:
    series = [math.comb(2 * n, n) * (-0.25) ** n / (15 + 6 * n) for n in reversed(range(10))]
    exact = (p * (2 * p * p - 3) * energy + 3 * np.arcsinh(p)) / 24
    return np.where(p < 0.15, p**5 * np.polyval(series, p * p), exact)


def _integrals(eta: Floats, theta: Floats, everything: bool) -> Floats:
    """For one kind of particle at degeneracy eta and temperature theta: n and dn/dmu, then P, S, dn/dT and dS/dT."""
    eta, theta = eta[:, None], theta[:, None]
    # Momentum is the smooth variable near the band's bottom; far above it, x keeps more digits.
    kinetic = theta * (eta.clip(0) + PANEL_EDGES).clip(0)
    p, dp = _panels(np.sqrt(kinetic * (2 + kinetic)))
    energy = np.sqrt(1 + p * p)
    x, dx = p * p / ((1 + energy) * theta) - eta, dp * p / (energy * theta)
    deep = eta[:, 0] > 50
    x[deep], dx[deep] = _panels(PANEL_EDGES[None])
    kinetic = theta[deep] * (eta[deep] + x[deep])
    p[deep], energy[deep] = np.sqrt(kinetic * (2 + kinetic)), 1 + kinetic

    tail = np.exp(-np.abs(x))
    window = dx * tail / (1 + tail) ** 2
    number, states = window * p * p * p / 3, window * p * energy
    more = (window * _cold_pressure(p, energy), number * x, states * x, states * x * x) if everything else ()
    return np.array([term.sum(axis=1) for term in (number, states, *more)])


def _both(eta: Floats, theta: Floats, everything: bool) -> tuple[Floats, Floats]:
    """The integrals of the electrons, and those of the positrons."""
    electrons, opposite = _integrals(eta, theta, everything), -eta - 2 / theta
    positrons, present = np.zeros_like(electrons), opposite > np.minimum(eta, 0) - 45
    if present.any():
        positrons[:, present] = _integrals(opposite[present], theta[present], everything)
    return electrons, positrons


class ElectronGas(NamedTuple):
    """In CGS, per gram of d = rho Ye. Subscripts are derivatives of the free energy f, and of eta and the
    number of electrons and positrons, by d and T."""

    d: Floats
    f: Floats
    f_d: Floats
    f_t: Floats
    f_dt: Floats
    f_tt: Floats
    p_d: Floats
    eta: Floats
    eta_d: Floats
    eta_t: Floats
    number: Floats
    number_t: Floats


def find_eta(d: Floats, temperature: Floats) -> Floats:
    """The degeneracy parameter, by Newton's method on the logarithm of the net number."""
    theta, net = BOLTZMANN * temperature / REST_ENERGY, AVOGADRO * d / UNIT_NUMBER
    fermi = np.cbrt(3 * net)
    degenerate = fermi**2 / (1 + np.sqrt(1 + fermi**2)) / theta
    classical = np.arcsinh(
        net / (2 * _integrals(0 * d - 30, theta, False)[0] * math.exp(30)) * np.exp((1 / theta).clip(max=300))
    )
    eta = np.where(degenerate > 3, degenerate, classical - (1 / theta).clip(max=300))
    active = np.flatnonzero(eta + 1 / theta > 0.1 * LINEAR_BELOW)
    for _ in range(50):
        electrons, positrons = _both(eta[active], theta[active], False)
        found = electrons[0] - positrons[0]
        step = np.log(net[active] / found) * found / ((electrons[1] + positrons[1]) * theta[active])
        eta[active] += step.clip(-0.9 * (eta[active] + 1 / theta[active]))
        active = active[np.abs(np.log(net[active] / found)) > 1e-7]  # the step just taken squares this
        if not len(active):
            return eta
    raise ArithmeticError("the degeneracy parameter did not converge")


def electron_gas(eta: Floats, temperature: Floats, nearly_d: Floats) -> ElectronGas:
    """The gas at a given eta. Where pairs swamp the net number, `nearly_d` is taken as its density."""
    theta = BOLTZMANN * temperature / REST_ENERGY
    electrons, positrons = _both(eta, theta, True)
    total, net = electrons + positrons, electrons - positrons
    d = np.where(eta + 1 / theta < LINEAR_BELOW, nearly_d, UNIT_NUMBER * net[0] / AVOGADRO)
    n, n_mu, n_t = AVOGADRO * d, UNIT_NUMBER * total[1] / REST_ENERGY, UNIT_NUMBER * net[4] * theta / temperature
    pressure, entropy = UNIT_NUMBER * REST_ENERGY * total[2], UNIT_NUMBER * BOLTZMANN * total[3]
    entropy_t, kt = UNIT_NUMBER * BOLTZMANN * total[5] * theta / temperature, BOLTZMANN * temperature
    mu_t = -n_t / n_mu
    return ElectronGas(
        d=d,
        f=(eta * kt * n - pressure) / d,
        f_d=pressure / d**2,
        f_t=-entropy / d,
        f_dt=(entropy + n * mu_t) / d**2,
        f_tt=-(entropy_t + n_t * mu_t) / d,
        p_d=AVOGADRO * n / n_mu,
        eta=eta,
        eta_d=AVOGADRO / (n_mu * kt),
        eta_t=mu_t / kt - eta / temperature,
        number=UNIT_NUMBER * total[0],
        number_t=UNIT_NUMBER * (total[4] * theta / temperature + net[1] * mu_t / REST_ENERGY),
    )
