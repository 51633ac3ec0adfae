"""The compiled burner against SciPy's stiff integrators on pynucastro's own right-hand side."""

import argparse
import json
import runpy
import sys
import types
import warnings
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import castro
from castro.eos.helmholtz import Helmholtz
from castro.networks.compiled import CompiledNetwork
from castro.networks.description import Description
from castro.networks.ignition_simple import ignition_simple
from castro.tools import network as tool
from support import ROOT, blocks, burn_one_zone

pynucastro = pytest.importorskip("pynucastro")
pytestmark = [pytest.mark.xdist_group("pynucastro"), pytest.mark.filterwarnings("ignore:.*partition function")]


@pytest.fixture(scope="module")
def alpha_chain():
    """The manual's recipe. It loads ReacLib, which is slow, so the other tests take that from here too."""
    library, namespace = pynucastro.ReacLibLibrary(), {}
    with pytest.MonkeyPatch.context() as patch, warnings.catch_warnings(action="ignore"):
        patch.setattr(pynucastro, "ReacLibLibrary", lambda: library)
        exec(blocks(ROOT / "docs/burning.rst", "python3")[0], namespace)
        yield namespace["network"]


def right_hand_side(collection, monkeypatch):
    """The module that pynucastro writes, run as plain Python."""
    plain = types.SimpleNamespace(njit=lambda: lambda f: f, jitclass=lambda _: lambda c: c, float64=float)
    for name in ("numba", "numba.experimental"):
        monkeypatch.setitem(sys.modules, name, plain)
    collection.write_network("written.py")
    return types.SimpleNamespace(**runpy.run_path("written.py"))


def reference_burn(module, density, temperature, fractions, duration, screening):
    """The temperature follows the energy, which follows pynucastro's masses."""
    eos, names = Helmholtz(), [{"p": "H1"}.get(name, name) for name in module.names]

    def composition(y):
        return castro.Composition.of(dict(zip(names, y * module.A)))

    start = np.array([fractions.get(name, 0) for name in names]) / module.A
    energy = eos.evaluate(composition(start), density=density, temperature=temperature).energy[0]

    def rates(_, y):
        heated = energy + module.energy_release(y - start)
        gas = eos.evaluate(composition(y), density=density, energy=heated, guess=temperature)
        return module.rhs(0, y, density, (gas.temperature + (heated - gas.energy) / gas.de_dt)[0], screening)

    end = solve_ivp(rates, (0, duration), start, method="LSODA", rtol=1e-6, atol=1e-10).y[:, -1]
    return dict(zip(names, end * module.A)), module.energy_release(end - start)


def test_the_shipped_alpha_chain_is_what_the_recipe_gives(alpha_chain):
    shipped = json.loads((ROOT / "castro/networks/alpha_chain.json").read_text())
    made = json.loads(tool.Converter(pynucastro).describe(alpha_chain).text())
    if made["credit"] != shipped["credit"]:
        pytest.skip("this is another version of pynucastro")
    assert made["reactions"] == shipped["reactions"] and made["rates"].keys() == shipped["rates"].keys()
    for name, rate in made["rates"].items():
        assert np.allclose(rate["sets"], shipped["rates"][name]["sets"], rtol=1e-13)


@pytest.mark.parametrize(
    ("density", "temperature", "fractions", "duration"),
    [
        (1e4, 2e8, {"He4": 1}, 3e7),
        (1e6, 1e9, {"He4": 1}, 0.03),
        (2e9, 9e8, {"C12": 0.5, "O16": 0.5}, 0.03),
        (3e7, 5e9, {"C12": 0.5, "O16": 0.5}, 0.01),
    ],
    ids=["core helium", "helium flash", "carbon ignition", "explosive"],
)
def test_alpha_chain_burns(alpha_chain, monkeypatch, density, temperature, fractions, duration):
    module = right_hand_side(alpha_chain, monkeypatch)
    expected, energy = reference_burn(module, density, temperature, fractions, duration, pynucastro.screening.screen5)
    found, released = burn_one_zone("alpha_chain", density, temperature, fractions, duration)
    assert found == pytest.approx(expected, abs=1e-6)
    assert released == pytest.approx(energy, rel=2e-5) and abs(energy) > 1e14


def test_a_cno_network_with_weak_rates_from_the_command(alpha_chain, monkeypatch):
    nuclei = "p he4 c12 c13 n13 n14 n15 o14 o15".split()  # noqa: SIM905
    tool.run(argparse.Namespace(output=Path("cno.json"), nuclei=nuclei, script=None))
    collection = pynucastro.PythonNetwork(libraries=[pynucastro.ReacLibLibrary().linking_nuclei(nuclei)])
    zone = 1e3, 1e8, {"H1": 0.7, "He4": 0.28, "C12": 0.02}, 1e3
    expected, energy = reference_burn(right_hand_side(collection, monkeypatch), *zone, None)
    found, released = burn_one_zone("cno.json", *zone, {"network.screening": "none"})
    assert found == pytest.approx(expected, abs=1e-6) and found["O15"] > 1e-3
    assert released == pytest.approx(energy, rel=1e-5)


def test_rates_of_every_kind_that_we_run(alpha_chain, monkeypatch):
    """Electron capture, a modified rate and three bodies, at random states."""
    library = pynucastro.ReacLibLibrary()
    rates = library.linking_nuclei(["n", "p", "d", "he3", "he4", "li7", "be7"]).get_rates()
    fusion = library.get_rate_by_name("c12(c12,p)na23")
    collection = pynucastro.PythonNetwork(rates=[*rates, pynucastro.ModifiedRate(fusion, new_products=["mg24"])])
    assert any(rate.use_ye_weighting for rate in rates)
    for each in (collection, alpha_chain):
        module, network = right_hand_side(each, monkeypatch), CompiledNetwork(tool.Converter(pynucastro).describe(each))
        random = np.random.default_rng(7)
        density, temperature = 10 ** random.uniform(0, 9.5, 40), 10 ** random.uniform(7.5, 9.9, 40)
        x = random.dirichlet(np.ones(module.nnuc), 40)
        for found, rho, t, fractions in zip(network.rate_rows(density, temperature, x.T).T, density, temperature, x):
            expected = module.A * module.rhs(0, fractions / module.A, rho, t, pynucastro.screening.screen5)
            assert found == pytest.approx(expected, abs=1e-4 * abs(expected).max())


def test_screening_of_carbon_in_every_regime():
    screening, random = pynucastro.screening, np.random.default_rng(1)
    density, temperature = 10 ** random.uniform(3, 10, 200), 10 ** random.uniform(7.7, 9.5, 200)
    x = np.outer([0.3, 0.7, 0], np.ones(200))
    screened, bare = (ignition_simple(on).rate_rows(density, temperature, x)[0] for on in (True, False))
    pair, y = screening.ScreenFactors(6, 12, 6, 12), x[:, 0] / [12, 16, 24]
    expected = [
        screening.screen5(screening.PlasmaState(t, d, y, np.array([6, 8, 12])), pair)
        for d, t in zip(density, temperature)
    ]
    assert np.log(screened / bare) == pytest.approx(expected, rel=2e-5) and min(expected) < 0.01 < 50 < max(expected)


def test_other_kinds_of_rate_are_refused_by_name(alpha_chain):
    library = pynucastro.ReacLibLibrary()
    neutrons = pynucastro.PythonNetwork(libraries=[library.linking_nuclei(["n", "fe52", "fe53", "fe54"])])
    neutrons.make_nn_g_approx(intermediate_nuclei=["fe53"])
    tabulated = pynucastro.RateCollection(rates=[pynucastro.rates.alternate_rates.IliadisO16pgF17()])
    for collection, kind in ((neutrons, "approximation nn_g"), (tabulated, "O16.*F17.* is a IliadisO16pgF17")):
        with pytest.raises(castro.CastroError, match=kind):
            tool.Converter(pynucastro).describe(collection)


def test_a_description_survives_its_file(alpha_chain):
    description = tool.Converter(pynucastro).describe(alpha_chain)
    Path("chain.json").write_text(description.text())
    assert Description.read(Path("chain.json")) == description
