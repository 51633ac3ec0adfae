"""Computing the table of the Lattimer-Swesty EOS: a spline of the free energy, and the composition at its sites.

Matter is stable if its free energy F, for a unit volume, is convex in density and concave in temperature. Then the heat
capacity is positive and sound is real. The spline's coefficients are made so, and it inherits both at every point.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats
from ..constants import ATOMIC_MASS_UNIT, BOLTZMANN, LIGHT_SPEED, MEV, NEUTRON_MASS
from .convex_spline import LowerHull, SplineAxis
from .leptons import FM3, Leptons
from .liquid_drop import Baryons, LiquidDrop

ELECTRON_FRACTIONS = np.linspace(0.05, 0.56, 52)
MARGIN = 1.001  # beyond the round numbers that bound density and temperature, so that those are covered in any units
NEUTRON_EXCESS = (NEUTRON_MASS - ATOMIC_MASS_UNIT) * LIGHT_SPEED**2 / MEV  # so that rho (c^2 + e) is all the energy
KEPT_STIFFNESS = 0.05  # the share of the leptons' dp/drho that mixed phases keep, so that they carry sound when cold
KEPT_HEAT_CAPACITY = 0.5  # the least share of the leptons' that any matter has
LARGEST_JUMP = 0.1  # MeV a baryon. The model's own jumps are smaller, so a larger one is a phase that was not found.
# A and Z mean nothing where there are no nuclei, so they are mixed and interpolated with the nuclei's mass as a weight.
# Keeping Z / A rather than Z makes the protons add up to Ye between the nodes too.
FIELDS = ("Xn", "Xp", "Xa", "Xh", "Xh A", "Xh Z/A", "mu_e", "mu_p", "mu_n")
NODE = np.dtype([("free_energy", float), *((name, np.float32) for name in FIELDS)])
Table = NDArray[np.void]  # of NODE, indexed [ye, density, temperature]


def _axis(least: float, most: float, knots_a_decade: Callable[[float], float]) -> SplineAxis:
    start, stop = math.log10(least / MARGIN), math.log10(most * MARGIN)
    logs = [start]
    while logs[-1] < stop:
        logs.append(logs[-1] + 1 / knots_a_decade(logs[-1]))
    inner = np.interp(logs, [start, logs[-1]], [start, stop])
    return SplineAxis(10 ** np.pad(inner, 3, "reflect", reflect_type="odd"))


def axes() -> tuple[SplineAxis, SplineAxis]:
    """Of density and temperature, in CGS.

    Knots 12% apart spread the transition to uniform matter over a few cells of a collapsing core. With closer ones it
    crosses the cells one by one, and the sound of that converges on the centre and spoils its entropy.
    """

    def for_density(log_rho: float) -> float:
        return 15 + 5 * math.tanh((log_rho - 9) / 3)

    return _axis(1e3, 2.5e15, for_density), _axis(0.01 * MEV / BOLTZMANN, 160 * MEV / BOLTZMANN, lambda log_t: 30)


def maxwell_construction(n: Floats, free_energy: Floats, fields: Floats) -> tuple[Floats, Floats]:
    """Where a mixture of two densities has a lower F than matter of one, it takes its place.

    The two have a common tangent of F, so they share a pressure and a Gibbs energy. Returns F and the `fields`, which
    are averaged by mass. Each is indexed [density, temperature].
    """
    hull, weight = LowerHull(n, free_energy), n[:, None]
    return hull.values, np.array([hull.across(weight * field) / weight for field in fields])


def _stable(n: Floats, t: Floats, free_energy: Floats, leptons: Floats) -> Floats:
    """The nearest F that is strictly concave in T and convex in n. The second hull mixes, so it keeps the first's work.

    The model needs the first only below Ye = 0.1, where a branch of nuclei can end while it is still favoured.
    """
    concave = KEPT_HEAT_CAPACITY * leptons - LowerHull(t, (KEPT_HEAT_CAPACITY * leptons - free_energy).T).values.T
    if not (concave - free_energy <= LARGEST_JUMP * n[:, None] + 1e-12 * abs(free_energy)).all():
        raise ArithmeticError("the liquid-drop model has a hole")
    return KEPT_STIFFNESS * leptons + LowerHull(n, concave - KEPT_STIFFNESS * leptons).values


def compute_planes(model: LiquidDrop, electron_fractions: Floats, threads: int) -> Iterator[Table]:
    """The table at each Ye in turn."""
    density, temperature = axes()
    n, t = density.samples * FM3 / ATOMIC_MASS_UNIT, temperature.samples * BOLTZMANN / MEV
    leptons = Leptons(n[0] * ELECTRON_FRACTIONS[0], n[-1] * ELECTRON_FRACTIONS[-1], t)

    def coefficients(values: Floats) -> Floats:
        return density.coefficients(-temperature.coefficients(-values.T).T)

    def plane(ye: float, b: Baryons) -> Table:
        light, mu_e = leptons.at(n * ye)
        sizes = b.x_heavy * b.mass_number, b.x_heavy * b.charge / b.mass_number.clip(1e-100)
        fields = np.array([b.x_n, b.x_p, b.x_alpha, b.x_heavy, *sizes, mu_e, b.mu_p, b.mu_n])
        free_energy, fields = maxwell_construction(n, b.free_energy + light, fields)
        spline = _stable(n[1:-1], t[1:-1], coefficients(free_energy), coefficients(light))
        nodes = np.empty(spline.shape, NODE)
        nodes["free_energy"] = (spline + NEUTRON_EXCESS * n[1:-1, None]) * MEV / FM3
        for name, values in zip(FIELDS, fields):
            nodes[name] = values[1:-1, 1:-1]
        return nodes

    for first in range(0, len(electron_fractions), threads):
        batch = electron_fractions[first : first + threads]
        for ye, *baryons in zip(batch, *model.solve(n, t, batch, len(batch))):
            yield plane(ye, Baryons(*baryons))
