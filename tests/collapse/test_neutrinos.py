"""Electron capture and the neutrinos' pressure, in a few cells."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.special import expit

import castro
from castro.collapse.deleptonization import FITS
from castro.constants import ATOMIC_MASS_UNIT, BOLTZMANN, LIGHT_SPEED, MEV, PLANCK
from support import PERIODIC, finest, grid, problem

KELVIN = MEV / BOLTZMANN
NUCLEAR = {"eos.name": "lattimer_swesty", "network.auxiliaries": "Ye", "collapse.enabled": 1}


def at_rest(density, temperature, ye, cells=4, **changes):
    """`density` may be a function of x, which goes from 0 to 1."""

    def initial_state(cells):
        rho = density(cells.x / 1e6) if callable(density) else density
        return castro.Primitive(density=rho, temperature=temperature * KELVIN, auxiliaries={"Ye": ye})

    inputs = (
        grid(cells, PERIODIC, length=1e6) | NUCLEAR | {"castro.do_hydro": 0, "castro.fixed_dt": 1e-9, "max_step": 1}
    )
    return castro.Simulation(inputs | changes, problem=problem(initial_state))


@pytest.mark.parametrize(("name", "first", "least"), [("N13", 2e7, 0.285), ("G15", 3e7, 0.278)])
def test_the_fits_have_their_ends_and_their_bulge(name, first, least):
    densities = np.array([1e3, first, np.sqrt(first * 2e13), 2e13, 1e15])
    assert FITS[name].at(densities) == pytest.approx([0.5, 0.5, (0.5 + least) / 2 + 0.035, least, least])


@given(st.sampled_from(sorted(FITS)), st.floats(5, 15), st.floats(0, 3))
def test_the_fits_never_rise_with_density(name, log_density, decades):
    thin, dense = FITS[name].at(10 ** np.array([log_density, log_density + decades]))
    assert dense <= thin + 1e-15


@pytest.mark.parametrize(
    ("density", "temperature", "escape_energy", "escapes"),
    [(3e11, 1.3, 10.0, True), (3e11, 1.3, 4.0, True), (3e11, 1.3, 100.0, False), (1e13, 3.0, 10.0, False)],
    ids=["escaping", "escaping-softer", "too-soft-to-heat", "trapped"],
)
def test_each_neutrino_takes_its_energy_from_the_gas(density, temperature, escape_energy, escapes):
    """The first law, de = T ds + mu_nu dYe, which the package does not use."""
    ye = 0.365  # the table is linear in Ye, so its slope is mu_nu halfway between two planes
    fit = {"collapse.ye_2": ye, "collapse.rho_2": 1e10, "collapse.escape_energy": escape_energy}
    simulation = at_rest(density, temperature, ye + 2e-5, **fit)
    before, start = simulation.totals(), simulation.snapshot()
    simulation.run()
    after = simulation.totals()
    captures = 2e-5 * before["mass"] / ATOMIC_MASS_UNIT
    each = escape_energy if escapes else finest(start, "munu")[0]
    assert finest(simulation, "Ye") == pytest.approx(ye, rel=1e-14)
    assert after["neutrino_energy"] / captures / MEV == pytest.approx(each, rel=0.01)
    assert after["gas_energy"] + after["neutrino_energy"] == pytest.approx(before["gas_energy"], rel=1e-14)
    if not escapes:
        assert finest(simulation, "entropy") == pytest.approx(finest(start, "entropy"), rel=1e-8)


@pytest.mark.parametrize(
    ("density", "ye", "changes"),
    [(1e11, 0.3, {}), (9e5, 0.52, {}), (1e11, 0.45, {"collapse.freeze_ye": 1})],
    ids=["below-the-fit", "thin", "frozen"],
)
def test_some_gas_captures_nothing(density, ye, changes):
    simulation = at_rest(density, 0.5, ye, **changes)
    simulation.run()
    assert finest(simulation, "Ye") == pytest.approx(ye, rel=1e-15) and simulation.totals()["neutrino_energy"] == 0


@pytest.mark.parametrize(("density", "temperature", "ye"), [(3e12, 2, 0.3), (2e14, 10, 0.28), (1e13, 30, 0.06)])
def test_their_pressure_is_that_of_a_fermi_gas(density, temperature, ye):
    start = at_rest(density, temperature, ye).snapshot()
    mu = finest(start, "munu")[0]
    integral = sum(
        quad(lambda e, m=m: e**3 * expit((m - e) / temperature), 0, 3000, points=[abs(m)])[0] for m in (mu, -mu)
    )
    expected = 4 * np.pi / 3 * integral * MEV**4 / (PLANCK * LIGHT_SPEED) ** 3
    assert finest(start, "neutrino_pressure") == pytest.approx(expected, rel=1e-6)


def test_they_push_down_their_gradient_but_not_across_the_edge_of_the_trapped_gas():
    changes = {"collapse.freeze_ye": 1, "collapse.neutrino_pressure": 1}
    simulation = at_rest(lambda x: 1e12 * 10 ** np.sin(np.pi * x), 3, 0.3, 256, **changes)
    pressure = finest(simulation, "neutrino_pressure")
    simulation.run()
    force, trapped = finest(simulation, "xmom") / simulation.time, np.flatnonzero(pressure)
    assert 100 < len(trapped) < 250 and not force[pressure == 0].any()
    expected = -np.gradient(pressure[trapped], 1e6 / 256)
    assert force[trapped] == pytest.approx(expected, abs=1e-6 * abs(expected).max())


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"eos.name": "helmholtz", "network.species": "Fe56"}, "needs eos.name = lattimer_swesty"),
        ({"collapse.rho_1": 3e13}, "rho_1 must be less than collapse.rho_2"),
        ({"collapse.fit": "G16"}, "G15"),
        ({"castro.split": 1}, "cannot be used with castro.split = 1"),
        ({"collapse.ye_2": 0.01, "collapse.rho_2": 1e10}, "does not cover Ye = 0.01"),
    ],
)
def test_bad_settings_are_named(changes, message):
    with pytest.raises(castro.CastroError, match=message):
        at_rest(1e11, 1, 0.4, **changes).run()


def test_a_ye_beyond_the_table_is_named():
    with pytest.raises(castro.CastroError, match=r"Ye from 0.05 to 0.56"):
        at_rest(1e11, 1, 0.7).run()
