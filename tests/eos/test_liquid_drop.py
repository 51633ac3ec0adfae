"""The baryons of Lattimer and Swesty's model, before any table. Units are MeV and fm."""

from decimal import Decimal

import numpy as np
import pytest

from castro.constants import ATOMIC_MASS_UNIT
from castro.eos.lattimer_swesty_table import maxwell_construction
from castro.eos.leptons import FM3, Leptons
from castro.eos.liquid_drop import Baryons, LiquidDrop

SATURATION, MASS_DIFFERENCE = 0.155, 1.2935
STEPS = 1 + 1e-4 * np.array([-1, 0, 1])

# From a separate program, for K = 220: rho (g/cm^3), T and Ye; then P, E/n, S/n, mu_n, mu_p, X_alpha, X_h, A and Z/A.
WORKED_POINTS = {
    (1e9, 0.6, 0.46): "3.1864e-9 -9.0975 0.6723 -10.414 -8.417 0.0726 0.9248 57.55 0.4554",
    (1e12, 2, 0.35): "3.7903e-5 -7.9583 1.0739 -6.526 -16.575 0.0167 0.8952 95.14 0.3804",
    (5e13, 5, 0.3): "-8.1799e-3 -7.0663 1.1163 -5.814 -29.499 0.0007 0.9399 197.5 0.3178",
    (1e11, 3, 0.3): "1.6836e-4 3.2730 6.5818 -12.447 -16.547 0.0777 0.0000 0 0",
    (4e14, 12, 0.28): "7.0892 1.4142 1.0917 39.514 -38.236 0.0000 0.0000 0 0",
}


@pytest.fixture(scope="module", params=[180, 220, 375])
def stiffness(request):
    return request.param


@pytest.fixture(scope="module")
def model(stiffness):
    return LiquidDrop(stiffness, 30.887)


def at_point(model, n, t, ye):
    return Baryons(*np.ravel(model.solve(n, t, ye)))


def test_cold_symmetric_matter_saturates(model, stiffness):
    n, ye = SATURATION * STEPS, 0.5 * STEPS
    b = Baryons(*np.array(model.solve(n, 0.01, ye))[..., 0])
    assert not b.x_heavy.any()
    assert b.pressure[1, 1] == pytest.approx(0, abs=1e-5)
    assert b.free_energy[1, 1] / SATURATION == pytest.approx(-16 - MASS_DIFFERENCE / 2, abs=1e-4)
    assert 9 * np.gradient(b.pressure[1], n)[1] == pytest.approx(stiffness, rel=1e-5)


def test_neutron_matter_lies_higher_by_the_symmetry_energy(model):
    symmetric, neutrons = (
        at_point(model, SATURATION, 0.01, ye).free_energy / SATURATION + MASS_DIFFERENCE * ye for ye in (0.5, 1e-6)
    )
    assert neutrons - symmetric == pytest.approx(29.3, abs=1e-3)


@pytest.mark.parametrize("binding, share", [(30.887, 1), (28.3, np.exp(-2 * MASS_DIFFERENCE / 1.5))])
def test_thin_gas_obeys_saha_only_with_the_corrected_binding(binding, share):
    n, t = 1e-6, 1.5
    b = at_point(LiquidDrop(220, binding), n, t, 0.5)
    saha = 0.5 * (n * b.x_n) ** 2 * (n * b.x_p) ** 2 / (2.380e-4 * t**1.5) ** 3 * np.exp(28.3 / t)
    assert b.x_alpha > 0.01
    assert n * b.x_alpha / 4 == pytest.approx(share * saha, rel=0.04)


@pytest.mark.parametrize("state", WORKED_POINTS, ids=str)
def test_worked_points_to_their_last_digit(state):
    density, t, ye = state
    n = density * FM3 / ATOMIC_MASS_UNIT
    b = at_point(LiquidDrop(220, 30.887), n, t, ye)
    found = b.pressure, (b.free_energy + t * b.entropy) / n, b.entropy / n, b.mu_n, b.mu_p, b.x_alpha, b.x_heavy
    for value, text in zip((*found, b.mass_number, b.charge / max(b.mass_number, 1)), WORKED_POINTS[state].split()):
        assert value == pytest.approx(float(text), abs=10.0 ** Decimal(text).as_tuple().exponent)


@pytest.mark.parametrize("state", [*WORKED_POINTS, (1e5, 0.2, 0.55), (1e13, 0.5, 0.1), (1e14, 1, 0.4)], ids=str)
def test_pressure_entropy_and_chemical_potentials_are_derivatives_of_the_free_energy(model, state):
    n, t, ye = np.outer([state[0] * FM3 / ATOMIC_MASS_UNIT, *state[1:]], STEPS)
    around = model.solve(n, t, ye)
    by_ye, by_n, by_t = (x[1, 1, 1] for x in np.gradient(around.free_energy / n[:, None], ye, n, t))
    b, n, ye = Baryons(*np.array(around)[:, 1, 1, 1]), n[1], ye[1]
    assert (n * n * by_n, -n * by_t, by_ye) == pytest.approx((b.pressure, b.entropy, b.mu_p - b.mu_n), rel=1e-6)
    assert (b.free_energy + b.pressure) / n == pytest.approx((1 - ye) * b.mu_n + ye * b.mu_p, rel=1e-6)


def test_every_state_is_solved_and_holds_its_neutrons_and_protons(model):
    ye = np.array([0.05, 0.17, 0.5, 0.56])
    b = model.solve(np.geomspace(6e-13, 1.5, 100), np.geomspace(0.01, 160, 40), ye)
    assert np.isfinite(b).all() and (b.entropy > 0).all()
    protons = b.x_p + b.x_alpha / 2 + b.x_heavy * b.charge / b.mass_number.clip(1e-100)
    assert abs(b.x_n + b.x_p + b.x_alpha + b.x_heavy - 1).max() < 2e-8
    assert abs(protons / ye[:, None, None] - 1).max() < 2e-8


def test_the_mixed_phase_has_lattimer_and_swestys_edges_and_one_pressure():
    n, t, ye = np.arange(0.09, 0.105, 1e-5), np.array([1.05]), 0.3
    b = Baryons(*np.array(LiquidDrop(220, 28.3).solve(n, t, ye))[:, 0])
    pure = b.free_energy + Leptons(0.02, 0.04, t).at(n * ye)[0]
    free_energy, (heavy,) = maxwell_construction(n, pure, np.array([b.x_heavy]))
    mixed = np.flatnonzero(free_energy < pure)
    assert n[[mixed[0] - 1, mixed[-1] + 1]] == pytest.approx([0.09505, 0.10045], abs=2e-5)
    pressure = n * np.gradient(free_energy[:, 0], n) - free_energy[:, 0]
    np.testing.assert_allclose(pressure[mixed], pressure[mixed[0]], rtol=1e-8)
    np.testing.assert_allclose(heavy[mixed, 0], np.linspace(1, 0, len(mixed)), atol=0.02)
