"""Stars and atmospheres in layers, and pairs of stars."""

import numpy as np
import pytest

import castro
from castro import Layer
from castro.constants import GRAVITATIONAL_CONSTANT, SOLAR_MASS
from castro.tools.cli import main
from support import OUTFLOW, WALL, finest, grid, problem, run

CARBON, HELIUM = {"C12": 0.5, "O16": 0.5}, {"He4": 1.0}


@pytest.fixture(scope="module")
def eos():
    return castro.equation_of_state("helmholtz")


@pytest.fixture(scope="module")
def star(eos):
    layers = [Layer(CARBON, 1e7, mass=0.8 * SOLAR_MASS), Layer(HELIUM, 2e8, isentropic=True)]
    return castro.hydrostatic_model(eos, layers, mass=0.9 * SOLAR_MASS, stop=1e9, zones=400)


def test_a_star_has_its_masses_and_is_in_discrete_balance(star, eos):
    faces, (rho, p, t, helium) = (
        np.linspace(0, 1e9, 401),
        map(star.columns.get, ("density", "pressure", "temperature", "He4")),
    )
    masses, inside = 4 / 3 * np.pi * np.diff(faces**3) * rho, rho[1:] > rho[-1]
    assert masses.sum() == pytest.approx(0.9 * SOLAR_MASS, rel=1e-3)
    assert masses @ (1 - helium) == pytest.approx(0.8 * SOLAR_MASS, abs=masses.max())
    weight = GRAVITATIONAL_CONSTANT * np.cumsum(masses)[:-1] / faces[1:-1] ** 2 * 0.5 * (rho[1:] + rho[:-1]) * faces[1]
    np.testing.assert_allclose(-np.diff(p)[inside], weight[inside], rtol=1e-8)
    warm = (helium == 1) & (t > 1e7)
    entropy = eos.evaluate(castro.Composition.of(HELIUM), density=rho[warm], temperature=t[warm]).entropy
    assert warm.sum() > 20 and np.ptp(entropy) < 1e-8 * entropy[0] and (t[helium == 0] == 1e7).all()


def test_a_cold_star_has_chandrasekhars_mass():
    """Chandrasekhar (1939), table 27: for 1 / y0^2 = 0.1, mu_e^2 M = 4.33 (of 5.75) suns at rho = 2.66e7 mu_e."""
    bare = castro.equation_of_state("helmholtz", use_eos_coulomb=0)
    model = castro.hydrostatic_model(bare, Layer(CARBON, 1e5), density=2 * 27 * 9.739e5, stop=1e9, zones=500)
    assert model.mass_and_radius()[0] / (1.456 * SOLAR_MASS) == pytest.approx(4.33 / 5.75, rel=5e-3)


def test_a_layered_atmosphere_stays_at_rest(eos):
    layers = [Layer(CARBON, lambda y: 3e8 - y, top=5e7), Layer(HELIUM, isentropic=True)]
    model = castro.hydrostatic_model(eos, layers, density=1e6, gravity=-2e8, stop=1e8, zones=64)
    inputs = grid(64, WALL, length=1e8) | {"eos.name": "helmholtz", "network.species": "He4 C12 O16", "max_step": 20}
    inputs |= {"gravity.gravity_type": "ConstantGrav", "gravity.const_grav": -2e8, "castro.use_pslope": 1}
    simulation = run(inputs, problem=problem(lambda cells: model.at(cells.x)))
    assert finest(simulation, "MachNumber").max() < 1e-10
    np.testing.assert_allclose(finest(simulation, "Temp")[:32], 3e8 - model.coordinate[:32], rtol=1e-9)


def test_a_pair_is_in_a_circular_orbit_about_the_centre(eos):
    first, second = (
        castro.hydrostatic_model(eos, Layer(fuel, 1e7), density=rho, zones=200)
        for fuel, rho in ((CARBON, 5e6), (HELIUM, 2e6))
    )
    inputs = grid([64, 32, 32], length=6e9) | {"eos.name": "helmholtz", "network.species": "He4 C12 O16", "max_step": 0}
    pair = problem(
        lambda cells: castro.pair_of_stars(cells, first, second, 3e9),
        integral_of_spin=lambda cells, state: state["angular_momentum_z"],
    )
    totals = castro.Simulation(inputs | {"problem.center": [3e9, 1.5e9, 1.5e9]}, problem=pair).totals()
    one, other = first.mass_and_radius()[0], second.mass_and_radius()[0]
    assert totals["mass_He4"] == pytest.approx(other, rel=2e-3)
    kepler = one * other * np.sqrt(GRAVITATIONAL_CONSTANT * 3e9 / (one + other))
    assert totals["spin"] == pytest.approx(kepler, rel=2e-3) and abs(totals["y_momentum"]) < 2e-3 * kepler / 3e9
    with pytest.raises(castro.CastroError, match="needs a 3D domain"):
        castro.Simulation(inputs | grid([8, 8], OUTFLOW), problem=pair)


@pytest.mark.parametrize(
    ("layers", "given", "message"),
    [
        (Layer(CARBON, 1e7), {"mass": 2 * SOLAR_MASS}, "no star of"),
        (Layer(CARBON), {"density": 1e7}, "a first layer with a temperature"),
        (Layer({"C12": 0.4}, 1e7), {"density": 1e7}, "sum to 1"),
        ([Layer(CARBON, 1e7), Layer(HELIUM)], {"density": 1e7}, "ends in layer 1 of 2"),
    ],
)
def test_an_impossible_model_is_refused(eos, layers, given, message):
    with pytest.raises(castro.CastroError, match=message):
        castro.hydrostatic_model(eos, layers, zones=50, **given)


def test_the_tool_builds_the_same(star):
    layer = "--layer He4=1 mass_below=0.8 temperature=2e8 isentropic=1 --composition C12=0.5 O16=0.5"
    assert main(f"model star one --mass 0.9 --isothermal --stop 1e9 --zones 400 {layer}".split()) == 0
    np.testing.assert_allclose(castro.Model.read("one").columns["density"], star.columns["density"], rtol=1e-9)
    assert main(["model", "pair", "two", "--mass", "0.9", "0.6", "--isothermal", "--zones", "200"]) == 0
    assert castro.Model.read("two.2").mass_and_radius()[0] == pytest.approx(0.6 * SOLAR_MASS, rel=1e-3)
