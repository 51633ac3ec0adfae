"""The Lattimer-Swesty EOS against published values, and its table against its model. T is in MeV.

Where a bound is that of a separate program's error, it is known to a digit or two, and is compared at that precision.
"""

import itertools

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid, solve_ivp

import castro
from castro.constants import (
    ATOMIC_MASS_UNIT,
    BOLTZMANN,
    ELECTRON_MASS,
    GRAVITATIONAL_CONSTANT,
    LIGHT_SPEED,
    MEV,
    NEUTRON_MASS,
    RADIATION_CONSTANT,
    SOLAR_MASS,
)
from castro.eos import electrons
from castro.eos.leptons import FM3
from castro.eos.liquid_drop import Baryons, LiquidDrop
from support import shared

KELVIN, COLD = MEV / BOLTZMANN, 0.01
PUBLISHED_BINDING = 28.3


@pytest.fixture(scope="module")
def eos():
    return castro.equation_of_state("lattimer_swesty")


def matter(ye):
    return castro.Composition.of({"X": 1}, Ye=ye)


def percentiles(errors, *ranks, digits=1):
    return np.array([float(f"{x:.{digits}g}") for x in np.percentile(abs(errors), ranks)])


def baryons(model, n, t, ye):
    """At scattered points. Each has a cooler one beside it, from which the hottest nuclei are found."""
    pairs = [model.solve(a, [0.9 * b, b], c) for a, b, c in np.broadcast(n, t, ye)]
    return Baryons(*np.array(pairs)[:, :, 0, 0, 1].T)


def leptons(density, t, ye):
    """With photons: p and e in CGS, without rest mass, and s in k a baryon."""
    t = t * KELVIN
    gas = electrons.electron_gas(electrons.find_eta(density * ye, t), t, density * ye)
    light = RADIATION_CONSTANT * t**4 / density
    entropy = (4 * light / (3 * t) - ye * gas.f_t) * ATOMIC_MASS_UNIT / BOLTZMANN
    return np.array([gas.d**2 * gas.f_d + density * light / 3, light + ye * (gas.f - t * gas.f_t), entropy])


def from_model(model, density, t, ye, baryon_mass=NEUTRON_MASS):
    """p, e and s. The published table counts baryons by the neutron's mass, but electrons by the atomic mass unit."""
    n = density * FM3 / baryon_mass
    b = baryons(model, n, t, ye)
    own = b.pressure * MEV / FM3, (b.free_energy + t * b.entropy) * MEV / (n * baryon_mass), b.entropy / n
    return leptons(density, t, ye) + own


def from_table(eos, density, t, ye, baryon_mass=NEUTRON_MASS):
    """In the same conventions."""
    ratio = ATOMIC_MASS_UNIT / baryon_mass
    state = eos.evaluate(matter(ye), density=ratio * density, temperature=t * KELVIN)
    rest_energy = ((NEUTRON_MASS + ye * ELECTRON_MASS) / ATOMIC_MASS_UNIT - 1) * LIGHT_SPEED**2
    total = state.pressure, state.energy - rest_energy, state.entropy * ATOMIC_MASS_UNIT / BOLTZMANN
    return leptons(density, t, ye) + (total - leptons(ratio * density, t, ye)) * [[1], [ratio], [1]]


def errors(found, expected):
    """The energy passes through zero, so its error is relative to |e| + 1e19 erg/g."""
    return (found - expected) / (np.abs(expected) + np.array([[0], [1e19], [0]]))


def comparable(points):
    """The published table is another gas when thin or cold, and too coarse at the transition."""
    density, t = points[:, :2].T
    return points[(density > 1.3e8) & (t > 0.07) & ((density < 6e13) | (density > 2.2e14))].T


def assert_near_published(found, expected):
    p, e, s = errors(found, expected)
    assert (percentiles(p, 50, 99) <= [2e-4, 6e-3]).all()
    assert (percentiles(e, 50, 99) <= [1e-4, 4e-3]).all()
    assert percentiles(s, 50) <= 1e-3 and percentiles(s, 99, digits=2) <= 1.4e-2


def test_the_model_gives_the_published_table():
    points = comparable(np.loadtxt(shared("reference/nuclear/ls220-table-points.txt")))
    assert_near_published(from_model(LiquidDrop(220, PUBLISHED_BINDING), *points[:3]), points[3:])


def test_so_does_our_table_where_alphas_do_not_matter(eos):
    points = comparable(np.loadtxt(shared("reference/nuclear/ls220-table-points.txt")))
    points = points[
        :, (points[0] < 2.5e15) & (eos.extra("Xa", points[0], points[1] * KELVIN, matter(points[2])) < 1e-3)
    ]
    assert points.shape[1] > 3000
    assert_near_published(from_table(eos, *points[:3]), points[3:])


def test_most_of_the_difference_is_the_published_tables_interpolation():
    points = np.loadtxt(shared("reference/nuclear/ls220-table-points.txt"))
    density, t = points[:, :2].T
    density, t, ye, p, _, s = points[(density > 1.3e8) & (density < 8e13) & (t > 0.08) & (t < 12)][::6].T
    first, step = np.array([[3, -2, 0.035], [13 / 233, 4.4 / 135, 0.515 / 49]])[:, :, None]
    place, model = ([np.log10(density), np.log10(t), ye] - first) / step, LiquidDrop(220, PUBLISHED_BINDING)
    log_p = entropy = 0
    for corner in itertools.product((0, 1), repeat=3):
        node = np.floor(place) + np.array(corner)[:, None]
        weight, (log_rho, log_t, node_ye) = (1 - abs(place - node)).prod(axis=0), first + step * node
        found = from_model(model, 10**log_rho, 10**log_t, node_ye)
        log_p, entropy = log_p + weight * np.log(found[0]), entropy + weight * found[2]
    for error in (np.exp(log_p) / p - 1, entropy / s - 1):
        assert percentiles(error, 50) <= 1e-5 and (abs(error) < 6e-4).mean() > 0.96


def test_our_table_follows_its_model(eos):
    log_rho, log_t, ye = np.random.default_rng(0).uniform([3, -2, 0.05], [15.39, 2.2, 0.56], (4000, 3)).T
    density, t, model = 10**log_rho, 10**log_t, LiquidDrop(220, 30.887)
    found, expected = (f(of, density, t, ye, ATOMIC_MASS_UNIT) for f, of in ((from_table, eos), (from_model, model)))
    for error, bounds in zip(errors(found, expected), [(2e-4, 6e-3), (2e-4, 4e-3), (2e-4, 3e-2)]):
        assert (np.percentile(abs(error), [50, 99]) < bounds).all()
    b = baryons(model, density * FM3 / ATOMIC_MASS_UNIT, t, ye)
    for name, values in {"Xn": b.x_n, "Xp": b.x_p, "Xa": b.x_alpha, "Xh": b.x_heavy}.items():
        assert np.percentile(abs(eos.extra(name, density, t * KELVIN, matter(ye)) - values), 90) < 1e-3


@pytest.mark.parametrize("stiffness, misses", [(180, 16), (220, 0), (375, 0)])
def test_the_edges_of_the_mixed_phase(stiffness, misses):
    """The aim is 1e-4. At K = 180 some rows miss it, by under twice: mostly the hottest, where the window closes."""
    rows, model = np.loadtxt(shared("reference/nuclear/ls-transition.txt")), LiquidDrop(stiffness, PUBLISHED_BINDING)
    _, ye, t, low, high = rows[rows[:, 0] == stiffness].T

    def pressure_and_gibbs_energy(n):
        p, e, s = from_model(model, n * ATOMIC_MASS_UNIT / FM3, t, ye, ATOMIC_MASS_UNIT)
        return p * FM3 / MEV, (e * ATOMIC_MASS_UNIT + p * FM3 / n) / MEV - t * s

    # One step of Newton's method from the published edges, to where both are equal. Along each phase, dg = dp / n.
    (p_low, g_low), (p_high, g_high) = pressure_and_gibbs_energy(low), pressure_and_gibbs_energy(high)
    common = (g_high - g_low + p_low / low - p_high / high) / (1 / low - 1 / high)
    shifts = [
        step * (common - p) / (pressure_and_gibbs_energy(n * (1 + step))[0] - p)
        for n, p, step in ((low, p_low, -1e-4), (high, p_high, 1e-4))
    ]
    error = np.abs(shifts).max(axis=0)
    assert (error > 1e-4).sum() <= misses and error.max() < 2e-4


@pytest.mark.parametrize("star", ["n13", "g15"])
def test_entropy_and_composition_at_bounce(star):
    zones, model = np.loadtxt(shared(f"reference/nuclear/{star}-bounce.txt")), LiquidDrop(180, PUBLISHED_BINDING)
    density, s, t, ye, *fractions, mass_number, _ = zones[zones[:, 3] > 1e8, 3:].T
    n = density * FM3 / 1.674e-24  # of the electrons too
    b, nuclei = baryons(model, n, t, ye), fractions[-1] > 0
    assert percentiles(from_model(model, n * ATOMIC_MASS_UNIT / FM3, t, ye, ATOMIC_MASS_UNIT)[2] / s - 1, 90) <= 6e-3
    for found, expected in zip((b.x_n, b.x_p, b.x_alpha, b.x_heavy), fractions):
        assert np.percentile(abs(found - expected), 90) < 1e-3
    assert np.percentile(abs(b.mass_number / mass_number - 1)[nuclei], 90) < 3e-3


def beta_equilibrium(munu):
    """The Ye at which munu vanishes, or the table's least."""
    ye = 0.305
    for step in 0.255 / 2.0 ** np.arange(1, 25):
        ye = ye - step * np.sign(munu(ye))
    return ye


def test_cold_matter_in_beta_equilibrium():
    """The aim of 1e-4 in p is met only in the median. The file is an interpolation of the published table."""
    rows, model = np.loadtxt(shared("reference/nuclear/ls220-cold.txt")), LiquidDrop(220, PUBLISHED_BINDING)
    density, _, p = rows[rows[:, 0] > 4e14].T
    t = np.full(len(p), COLD)

    def munu(ye):
        b = baryons(model, density * FM3 / NEUTRON_MASS, t, ye)
        return electrons.find_eta(density * ye, t * KELVIN) * t + electrons.REST_ENERGY / MEV + b.mu_p - b.mu_n

    assert (
        percentiles(from_model(model, density, t, beta_equilibrium(munu))[0] / p - 1, 50, 100) <= [1e-4, 3e-4]
    ).all()


@pytest.fixture(scope="module")
def cold_star(eos):
    """The mass in Suns and the radius in km for a central density, by the TOV equations with G = c = 1."""
    density, unit = np.geomspace(1e6, 2.5e15, 2000), GRAVITATIONAL_CONSTANT / LIGHT_SPEED**4
    ye = beta_equilibrium(lambda ye: eos.extra("munu", density, COLD * KELVIN, matter(ye)))
    state = eos.evaluate(matter(ye), density=density, temperature=COLD * KELVIN)
    pressure, energy = unit * state.pressure, unit * density * (LIGHT_SPEED**2 + state.energy)
    log_enthalpy = cumulative_trapezoid(1 / (pressure + energy), pressure, initial=0)

    def star(central_density):
        h_c, p_c, e_c = (np.interp(central_density, density, values) for values in (log_enthalpy, pressure, energy))

        def slopes(x, unknowns):
            """The logarithm of the enthalpy is h_c (1 - x^2), so x runs from the centre to the surface at 1."""
            (r, m), (p, e) = unknowns, (np.interp(h_c * (1 - x * x), log_enthalpy, y) for y in (pressure, energy))
            dr = 2 * x * h_c * r * (r - 2 * m) / (m + 4 * np.pi * r**3 * p)
            return dr, 4 * np.pi * r * r * e * dr

        start = 1e-3 * np.sqrt(3 * h_c / (2 * np.pi * (e_c + 3 * p_c)))
        r, m = solve_ivp(slopes, (1e-3, 1), [start, 4 / 3 * np.pi * start**3 * e_c], rtol=1e-6, atol=1e-12).y[:, -1]
        return m * LIGHT_SPEED**2 / (GRAVITATIONAL_CONSTANT * SOLAR_MASS), r / 1e5

    return star


def test_the_heaviest_cold_star(cold_star):
    masses = [cold_star(density)[0] for density in np.linspace(1.6e15, 2.2e15, 13)]
    assert masses[0] < max(masses) > masses[-1] and max(masses) == pytest.approx(2.04, rel=0.005)


def test_the_published_cold_stars(cold_star):
    """Lighter ones are mostly of matter whose Ye in equilibrium is below the table."""
    stars = np.loadtxt(shared("reference/nuclear/ls220-stars.txt"))
    for density, *expected in stars[stars[:, 1] > 1]:
        assert cold_star(density * ATOMIC_MASS_UNIT / NEUTRON_MASS) == pytest.approx(tuple(expected), rel=0.005)
