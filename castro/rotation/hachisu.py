"""A barotropic star in rigid rotation, by the self-consistent field (Hachisu 1986, ApJS 61, 479).

In equilibrium, the enthalpy H = integral of dp / rho obeys

    H + phi - Omega^2 R^2 / 2 = constant.

The iteration holds the central density, and the surface points A on the equator and B at the pole. It has its own
spherical grid, so no star depends on the run's. Lengths are in units of R_A, and potentials of G rho_c R_A^2.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre

from ..arrays import Floats
from ..errors import InputError

RADII = np.linspace(0, 1, 1025)
ANGLES = 48  # Gauss's nodes in a hemisphere
ORDERS = np.arange(0, 33, 2)  # of the Legendre polynomials; the equator is a plane of symmetry

Barotrope = Callable[[Floats], Floats]  # rho / rho_c, from H / H_c


def _polynomials(mu: Floats | float) -> Floats:
    """P_l [point, order] of the cosines of the angle from the pole."""
    return legendre.legvander(mu, ORDERS[-1])[:, ORDERS]


def _running_integral(integrand: Floats) -> Floats:
    """Along the radii, by the trapezoidal rule."""
    return RADII[1] * (integrand.cumsum(axis=0) - 0.5 * (integrand + integrand[0]))


def _potential(moments: Floats) -> Floats:
    """phi_l [radius, order] of a density whose integrals with P_l over a hemisphere's mu are the `moments`."""
    r = RADII[:, None].clip(1e-3 * RADII[1])
    inner = _running_integral(moments * r ** (ORDERS + 2)) / r ** (ORDERS + 1)
    outer = _running_integral((moments * r ** (1 - ORDERS))[::-1])[::-1] * r**ORDERS
    outer[0, 1:] = 0  # only the monopole reaches the centre
    return -4 * math.pi * (inner + outer)


@dataclass(frozen=True)
class Figure:
    """The potential of a star, with the rotation and the constant that put its surface through A and B."""

    phi: Floats  # [radius, order]
    polar_radius: float

    def phi_at(self, r: Floats | float, mu: Floats | float) -> Floats:
        terms = (np.interp(r, RADII, phi_l) * p_l for phi_l, p_l in zip(self.phi.T, _polynomials(mu).T))
        return sum(terms, np.zeros(1))

    @property
    def surface_potential(self) -> float:
        return float(self.phi_at(self.polar_radius, 1.0)[0])

    @property
    def omega_squared(self) -> float:
        return max(2 * float(self.phi_at(1.0, 0.0)[0] - self.surface_potential), 0.0) if self.polar_radius < 1 else 0.0

    @property
    def central_enthalpy(self) -> float:
        return self.surface_potential - float(self.phi[0, 0])

    @property
    def mass(self) -> float:
        return -float(self.phi[-1, 0])

    def enthalpy(self, phi: Floats, r: Floats, mu: Floats) -> Floats:
        """H / H_c, which is negative outside the star."""
        centrifugal = 0.5 * self.omega_squared * r**2 * (1 - mu**2)
        return (self.surface_potential - phi + centrifugal) / self.central_enthalpy


def find_figure(barotrope: Barotrope, polar_radius: float, tolerance: float, max_iterations: int) -> Figure:
    mu, weights = (values[ANGLES:] for values in legendre.leggauss(2 * ANGLES))
    polynomials, r = _polynomials(mu), RADII[:, None]
    density = barotrope((1 - r**2 * (1 - mu**2 + (mu / polar_radius) ** 2)).clip(0))
    for _ in range(max_iterations):
        # Unlike a matrix product, einsum has the same bits on any number of threads.
        figure = Figure(_potential(np.einsum("rm,ml->rl", density * weights, polynomials)), polar_radius)
        phi = np.einsum("rl,ml->rm", figure.phi, polynomials)
        former, density = density, barotrope(figure.enthalpy(phi, r, mu).clip(0))
        change = (abs(density - former) * r**2 * weights).sum() / (former * r**2 * weights).sum()
        if change < tolerance:
            _check_equator(figure)
            return figure
    _check_equator(figure)
    raise InputError(
        f"after castro.scf_max_iterations = {max_iterations}, the star's density still changes by {change:.2g} of its "
        "mean. Allow more.",
        "castro.scf_max_iterations",
    )


def _check_equator(figure: Figure) -> None:
    """If the star ends short of A, the centrifugal force there exceeds gravity, and no star has this shape."""
    enthalpy = figure.enthalpy(figure.phi_at(RADII, 0.0), RADII, np.zeros(1))
    if not (figure.central_enthalpy > 0 and enthalpy[:-1].min() > 0):
        raise InputError(
            f"a star whose polar radius is {figure.polar_radius:.3g} of its equatorial one would shed mass from its "
            "equator. Make castro.scf_polar_radius larger.",
            "castro.scf_polar_radius",
        )
