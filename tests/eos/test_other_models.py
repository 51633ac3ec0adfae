"""Tables of nuclear matter, and a user's own models."""

import shutil
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest

import castro
from castro.constants import ATOMIC_MASS_UNIT, BOLTZMANN, MEV
from castro.eos import electrons
from castro.eos.nuclear_table import NuclearTable
from support import ROOT, blocks, command, finest, grid, problem, run

ZERO_POINT, SHIFT = 60.0, 80.0  # MeV a baryon; the zero is placed so that the tests meet both signs of energy


def uniform_matter(density, temperature, ye):
    """Lattimer and Swesty's (1991) K = 220 MeV nucleons, with electrons and photons: p, e and s in CGS."""
    n, t = density / ATOMIC_MASS_UNIT * 1e-39, temperature * BOLTZMANN / MEV  # fm^-3 and MeV
    momenta, weights = np.linspace(0, 4, 400, retstep=True)  # fm^-1
    kinetic, energy, entropy = 197.327**2 * momenta**2 / (2 * 939.5654), 0, 0
    for part in (ye * n, (1 - ye) * n):
        mu = t * np.log(part / (2 * (939.5654 * t / (2 * np.pi)) ** 1.5 / 197.327**3))
        for _ in range(12):
            occupied = 1 / (1 + np.exp((kinetic - mu[:, None]) / t[:, None]))
            found, slope = (np.array([occupied, occupied * (1 - occupied)]) @ momenta**2) * weights / np.pi**2
            mu += t * np.log(part / found) * found / slope
        own = occupied @ (kinetic * momenta**2) * weights / np.pi**2
        energy, entropy = energy + own, entropy + (5 / 3 * own - mu * part) / t
    pair, triple = (-711.0105 - 4 * 107.0621 * ye * (1 - ye)) * n**2, 934.6305 * n**2.260282
    pressure, energy = (2 / 3 * energy + pair + 1.260282 * triple) * MEV * 1e39, energy + pair + triple - ZERO_POINT * n
    gas = electrons.electron_gas(electrons.find_eta(density * ye, temperature), temperature, density * ye)
    light = 7.5657e-15 * temperature**4
    return (
        pressure + gas.d**2 * gas.f_d + light / 3,
        (energy * MEV * 1e39 + light) / density + ye * (gas.f - temperature * gas.f_t),
        (entropy * BOLTZMANN * 1e39 + 4 * light / (3 * temperature)) / density - ye * gas.f_t,
    )


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    axes = {"ye": np.linspace(0.2, 0.4, 3), "logtemp": np.linspace(0.9, 1.8, 24), "logrho": np.linspace(12, 14.6, 40)}
    ye, t, rho = (x.ravel() for x in np.meshgrid(*axes.values(), indexing="ij"))
    shape, t, rho = [len(axis) for axis in axes.values()], 10**t * MEV / BOLTZMANN, 10**rho
    (p, e, s), denser, hotter = (
        np.array(uniform_matter(rho * a, t * b, ye)) for a, b in ((1, 1), (1 + 1e-5, 1), (1, 1 + 1e-5))
    )
    gamma = (denser[0] - p - (hotter[0] - p) * (denser[2] - s) / (hotter[2] - s)) / (1e-5 * p)
    shift = SHIFT * MEV / ATOMIC_MASS_UNIT
    values = {
        "logpress": np.log10(p),
        "logenergy": np.log10(e + shift),
        "entropy": s * ATOMIC_MASS_UNIT / BOLTZMANN,
        "gamma": gamma,
    }
    path = tmp_path_factory.mktemp("tables") / "uniform_matter.h5"
    with h5py.File(path, "w") as file:
        file.update(axes | {name: each.reshape(shape) for name, each in values.items()} | {"energy_shift": [shift]})
    return path


def test_the_table_gives_back_its_model_and_inverts(table):
    rho, t, ye = np.random.default_rng(0).uniform([12.1, 11.1, 0.2], [14.5, 11.8, 0.4], (50, 3)).T
    eos, composition = NuclearTable(table), castro.Composition.of({"X": 1}, Ye=ye)
    state, (p, e, s) = eos.evaluate(composition, density=10**rho, temperature=10**t), uniform_matter(10**rho, 10**t, ye)
    np.testing.assert_allclose(
        [state.pressure, state.energy + eos.energy_shift, state.entropy], [p, e + eos.energy_shift, s], rtol=0.03
    )
    assert e.min() < 0 < e.max()
    found = eos.evaluate(composition, density=10**rho, energy=state.energy, guess=1e-3)
    np.testing.assert_allclose(found.temperature, 10**t, rtol=1e-8)


def nuclear_tube(table):
    states = {"rho_l": 1e14, "T_l": 4e11, "Ye_l": 0.35, "rho_r": 1e13, "T_r": 1.2e11, "Ye_r": 0.25, "use_Tinit": 1}
    inputs = {
        "castro.problem": "sod",
        "eos.name": "nuclear_table",
        "eos.table": table,
        "stop_time": 2e-5,
        "castro.init_shrink": 0.1,
    }
    return grid(400, length=1e6) | inputs | {f"problem.{key}": value for key, value in states.items()}


def test_a_shock_tube_in_nuclear_matter_obeys_the_jump_conditions(table):
    result = run(nuclear_tube(table)).snapshot()
    rho, u, p, e, s, ye = (
        finest(result, name) for name in ("density", "x_velocity", "pressure", "eint_e", "entropy", "Ye")
    )
    shock, contact = np.flatnonzero(p > 2 * p[-1])[-1], np.flatnonzero(ye > 0.3)[-1]
    behind, expanded = (shock + contact) // 2, contact - 12
    assert e[-1] < 0 < e[0] and shock - contact > 12
    assert u[behind] ** 2 == pytest.approx((p[behind] - p[-1]) * (1 / rho[-1] - 1 / rho[behind]), rel=0.01)
    assert e[behind] - e[-1] == pytest.approx(0.5 * (p[behind] + p[-1]) * (1 / rho[-1] - 1 / rho[behind]), rel=0.01)
    assert (p[expanded], u[expanded], s[expanded]) == pytest.approx((p[behind], u[behind], s[0]), rel=0.01)
    assert (ye[expanded], ye[behind]) == pytest.approx((0.35, 0.25), rel=1e-4)


def test_the_edges_of_a_table(table):
    for change in ({"problem.rho_l": 1e15}, {"problem.T_l": 1e13}, {"problem.Ye_l": 0.5}):
        with pytest.raises(
            castro.CastroError, match=r"cell \(0\).* has density .* Ye .* does not cover \(about 1e\+12 to"
        ):
            castro.Simulation(nuclear_tube(table), change)
    parting = {
        "problem.u_l": -1e10,
        "problem.u_r": 1e10,
        "problem.rho_l": 1e13,
        "problem.T_l": 1.2e11,
        "amr.n_cell": 64,
    }
    thin = run(nuclear_tube(table), parting)
    assert finest(thin).min() == pytest.approx(1e12) and thin.totals()["floor_mass"] > 0
    assert finest(thin, "Temp").min() == pytest.approx(10**0.9 * MEV / BOLTZMANN)
    with pytest.raises(castro.CastroError, match=r"step \d+, level 0, cell .* which the EOS does not cover"):
        run(nuclear_tube(table), {"problem.u_l": 2e10, "problem.u_r": -2e10, "amr.n_cell": 64})
    h5py.File("empty.h5", "w").close()
    with pytest.raises(castro.InputError, match=r"eos.table: empty.h5 is not .* it has no logrho"):
        castro.Simulation(nuclear_tube("empty.h5"))


def spoilt(table, name, nodes, value):
    with h5py.File(shutil.copy(table, "spoilt.h5"), "r+") as file:
        file[name][nodes] = value
    return Path("spoilt.h5")


@pytest.mark.parametrize("value", [np.inf, np.nan, -1.3, 0, 1e300])
def test_bad_values_of_gamma_are_mended_and_counted(table, value, capsys):
    path = spoilt(table, "gamma", np.s_[:, 2:20, 10:35], value)
    result = run(nuclear_tube(path), {"amr.n_cell": 32})
    assert "spoilt.h5: at 1350 of its 2880 nodes gamma" in capsys.readouterr().err
    density, temperature, ye, gamma = (finest(result, name) for name in ("density", "Temp", "Ye", "Gamma_1"))
    intact = NuclearTable(table).evaluate(
        castro.Composition.of({"X": 1}, Ye=ye), density=density, temperature=temperature
    )
    np.testing.assert_allclose(gamma, intact.gamma_1, rtol=0.01)  # differences between nodes 17% apart


def test_nodes_with_no_pressure_are_fenced_off_but_do_not_stop_an_iteration(table, capsys):
    path, composition = spoilt(table, "logpress", np.s_[:, 10:13, 15], np.nan), castro.Composition.of({"X": 1}, Ye=0.3)
    with pytest.warns(UserWarning, match="at 9 of its 2880 nodes the pressure or the energy"):
        eos = NuclearTable(path)
    hole, beyond = (eos.evaluate(composition, density=1e13, temperature=t) for t in (2.5e11, 6e11))
    assert hole.status == 3 and np.isnan(hole.pressure)
    found = eos.evaluate(composition, density=1e13, energy=beyond.energy, guess=2.5e11)
    assert found.status == 0 and found.temperature == pytest.approx(6e11)
    with pytest.raises(castro.CastroError, match=r"step \d+, .* which the EOS does not cover"):
        run(nuclear_tube(spoilt(table, "logenergy", np.s_[:, :, 22], np.inf)))
    with pytest.raises(castro.InputError, match="no usable value"):
        castro.Simulation(nuclear_tube(spoilt(table, "logpress", np.s_[:], np.nan)))


def test_an_extension_may_be_in_capitals():
    shutil.copy(ROOT / "castro/eos/polytrope.py", "GAS.PY")
    assert castro.Simulation("sod", {"eos.name": "GAS.PY", "problem.use_Tinit": 1}).totals()["mass"] == 0.5625


def test_the_polytrope_as_a_users_file_carries_sound_at_its_speed():
    def wave(cells):
        ripple = 1e-5 * np.sin(2 * np.pi * cells.x)
        return castro.Primitive(density=1 + ripple, temperature=1e-12, velocity=[2 * ripple])

    eos = {"eos.name": ROOT / "castro/eos/polytrope.py", "eos.polytrope_K": 2, "eos.polytrope_gamma": 2}
    x, density = run(grid(64, 0) | eos | {"stop_time": 0.125}, problem=problem(wave)).snapshot().line("density")
    np.testing.assert_allclose(density - 1, 1e-5 * np.sin(2 * np.pi * (x - 0.25)), atol=3e-8)


def test_the_manuals_compiled_model_runs():
    page = ROOT / "docs/eos.rst"
    Path("my_gas.pyx").write_text(blocks(page, "cython")[0])
    Path("my_eos.py").write_text(next(block for block in blocks(page, "python") if "my_gas" in block))
    Path("castro").symlink_to(Path(castro.__file__).parent)  # where Cython looks, even if the install is editable
    subprocess.run(
        [sys.executable, "-m", "Cython.Build.Cythonize", "-3", "-i", "my_gas.pyx"], check=True, capture_output=True
    )
    Path("castro").unlink()
    command("sod", "eos.name=my_eos.py", "amr.max_level=0")
    np.testing.assert_allclose(
        finest(castro.load(max(Path().glob("sod_plt*")))), finest(run("sod", ["amr.max_level=0"])), rtol=1e-7
    )
