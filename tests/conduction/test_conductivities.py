"""The models of the conductivity, their keys and their fields."""

from pathlib import Path

import numpy as np
import pytest
from scipy.interpolate import interpn

import castro
from castro.conduction.degeneracy import LOG_DENSITIES, LOG_TEMPERATURES, degeneracy_table
from castro.constants import AVOGADRO, STEFAN_BOLTZMANN
from castro.eos.electrons import electron_gas, find_eta
from conducting import HEAT_CAPACITY, conducting, power_law
from support import QUIET, WALL, assert_same_bits, finest, grid, problem, run

CARBON_OXYGEN = {"C12": 0.5, "O16": 0.5}
RAMP = problem(lambda cells: castro.Primitive(density=0.5 + cells.x, temperature=2 + np.cos(np.pi * cells.x)))
USERS = """
from dataclasses import dataclass
import castro

@dataclass
class Mine(castro.Conductivity):
    factor: float = 1.0

    def at_temperature(self, density, temperature, composition):
        return {}
"""


def stellar(density, temperature, fractions):
    keys = {"castro.diffuse_temp": 1, "conductivity.name": "stellar", "network.species": list(fractions)}
    gas = castro.Primitive(density=density, temperature=temperature, mass_fractions=fractions)
    inputs = grid(np.size(density), WALL) | keys | {"max_step": 0, "amr.max_grid_size": 8192}
    return finest(castro.Simulation(inputs, problem=problem(lambda cells: gas)), "thermal_cond")


@pytest.mark.parametrize(
    ("fractions", "density", "temperature", "expected"),
    [
        (CARBON_OXYGEN, 2e9, 1e8, 3.303e17),
        (CARBON_OXYGEN, 2e9, 5e9, 1.427e19),
        (CARBON_OXYGEN, 1e7, 3e9, 2.682e19),
        ({"He4": 1}, 2e6, 2e8, 6.539e16),
    ],
)
def test_stellar_values_from_a_separate_calculation(fractions, density, temperature, expected):
    assert stellar(density, temperature, fractions)[0] == pytest.approx(expected, rel=0.01)


def test_the_table_of_degeneracy_follows_the_integrals():
    d, t = 10 ** np.random.default_rng(0).uniform([-8, 4], [12, 11], (300, 2)).T
    gas, points = electron_gas(find_eta(d, t), t, d), np.log10([t, d]).T
    asinh_eta, log_pairs = (interpn((LOG_TEMPERATURES, LOG_DENSITIES), each, points) for each in degeneracy_table())
    assert np.sinh(asinh_eta) == pytest.approx(gas.eta, rel=0.01, abs=0.03)
    assert AVOGADRO * d * np.sqrt(1 + np.exp(log_pairs)) == pytest.approx(gas.number, rel=0.03)


def test_any_stellar_matter_conducts_and_hot_thin_hydrogen_scatters():
    random = np.random.default_rng(1)
    density, temperature = 10 ** random.uniform([-11, 3], [15, 13], (5000, 2)).T
    fractions = dict(zip(("H1", "He4", "C12", "Ni56"), random.dirichlet([0.1] * 4, 5000).T))
    values = stellar(density, temperature, fractions)
    assert np.isfinite(values).all() and values.min() > 0
    thin = stellar(1e-6, 1e7, {"H1": 1})
    assert 16 * STEFAN_BOLTZMANN * 1e21 / (3e-6 * thin[0]) == pytest.approx(0.398, rel=0.03)


def test_the_fields_and_the_cutoff():
    keys = {"castro.diffuse_cutoff_density": 0.7, "castro.diffuse_cutoff_density_hi": 0.9}
    keys |= {"castro.diffuse_cond_scale_fac": 3, "castro.fixed_dt": 1e-10, "max_step": 1}
    simulation = castro.Simulation(grid(64, WALL, coord_sys=2) | power_law(2) | keys, problem=RAMP)
    density, temperature, heat, k, diffusivity, heating = (
        finest(simulation, name) for name in ("density", "Temp", "rho_e", "thermal_cond", "diff_coeff", "diff_term")
    )
    assert k == pytest.approx(3 * HEAT_CAPACITY * temperature**2 * ((density - 0.7) / 0.2).clip(0, 1))
    assert diffusivity == pytest.approx(k / (density * HEAT_CAPACITY))
    simulation.run()
    gain = finest(simulation, "rho_e") - heat
    assert gain / 1e-10 == pytest.approx(heating, abs=1e-4 * abs(heating).max()) and not gain[density < 0.7].any()


@pytest.mark.parametrize(
    ("eos", "density", "temperature"),
    [("helmholtz", 1e7, 1e8), ("polytrope", 1.0, 1e6), ("lattimer_swesty", 1e12, 3e10)],
)
def test_a_ripple_decays_by_the_heat_capacity_of_any_eos(eos, density, temperature):
    def gas(cells):
        ripple, ye = 1 + 1e-3 * np.cos(np.pi * cells.x), [0.3] * len(cells.auxiliaries)
        return castro.Primitive(density=density, temperature=temperature * ripple, auxiliaries=ye)

    model, carbon = castro.equation_of_state(eos), castro.Composition.of({"C12": 1}, Ye=0.3)
    capacity = density * model.evaluate(carbon, density=density, temperature=temperature).de_dt[0]
    inputs = grid(32, WALL) | conducting(capacity / HEAT_CAPACITY) | {"eos.name": eos, "network.species": "C12"}
    found = finest(run(inputs | {"castro.fixed_dt": 0.02, "stop_time": 0.1}, problem=problem(gas)), "Temp")
    assert np.ptp(found) == pytest.approx(2e-3 * temperature * np.exp(-0.1 * np.pi**2), rel=0.005)


def test_a_constant_opacity():
    keys = {"castro.diffuse_temp": 1, "conductivity.name": "constant_opacity", "conductivity.const_opacity": 0.2}
    simulation = castro.Simulation(grid(8, WALL) | keys | {"max_step": 0}, problem=RAMP)
    expected = 3.0242e-4 * finest(simulation, "Temp") ** 3 / (0.2 * finest(simulation))
    assert finest(simulation, "thermal_cond") == pytest.approx(expected, rel=1e-4)


def test_a_users_file_does_what_the_shipped_model_does():
    Path("mine.py").write_text(USERS.format("self.factor * temperature"))
    inputs = grid(32, WALL) | {"castro.do_hydro": 0, "castro.diffuse_temp": 1, "max_step": 5}
    mine = {"conductivity.name": "mine.py", "conductivity.factor": HEAT_CAPACITY}
    assert_same_bits(run(inputs | mine, problem=RAMP), run(inputs | power_law(1), problem=RAMP))
    run(inputs | mine | {"castro.diffuse_temp": 0}, problem=RAMP)


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("-density", "must be finite and not negative"),
        ("(temperature - 2) ** 0.5", "gives nan at density"),
        ("[1, 2, 3]", "must be a real number"),
        ("missing", "mine.py:10: in Mine.at_temperature: NameError"),
    ],
)
def test_a_users_mistakes(value, message):
    Path("mine.py").write_text(USERS.format(value))
    with pytest.raises(castro.CastroError, match=message):
        run(grid(8, WALL) | conducting() | {"conductivity.name": "mine.py", "max_step": 1}, problem=RAMP)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({}, "needs conductivity.name"),
        ({"conductivity.name": "steller"}, "Did you mean stellar"),
        ({"conductivity.name": "absent.py"}, "not in the working folder"),
        ({"conductivity.name": "constant", "conductivity.const_conductivty": 1}, "unknown parameter"),
        ({"conductivity.name": "constant", "conductivity.const_conductivity": -1}, "at least 0"),
        (conducting() | {"castro.diffuse_cutoff_density": 2, "castro.diffuse_cutoff_density_hi": 1}, "is below"),
    ],
)
def test_mistaken_keys(changes, message):
    with pytest.raises(castro.InputError, match=message):
        castro.Simulation("sod", QUIET | {"castro.diffuse_temp": 1} | changes)


def test_keys_of_another_model_get_a_notice(capsys):
    castro.Simulation("diffusion_test", QUIET | {"conductivity.cond_coeff": 2, "amr.n_cell": [8, 16]})
    assert "does not use conductivity.cond_coeff" in capsys.readouterr().err


def test_a_hopeless_step_is_refused_with_advice():
    with pytest.raises(castro.CastroError, match="diffuse_cutoff_density"):
        run(grid(8, WALL) | conducting(1e20, hydro=True) | {"max_step": 1}, problem=RAMP)
