"""The Lattimer-Swesty table, as a run, a script and another code meet it."""

from pathlib import Path

import h5py
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import castro
from castro.constants import ATOMIC_MASS_UNIT, BOLTZMANN, LIGHT_SPEED, MEV
from castro.eos import lattimer_swesty_table
from castro.eos.liquid_drop import LiquidDrop
from castro.tools.cli import main
from support import finest, grid, last_output, run

KELVIN = MEV / BOLTZMANN
FIELDS = ("Xn", "Xp", "Xa", "Xh", "Abar", "Zbar", "mu_e", "mu_p", "mu_n", "munu")
WHOLE_RANGE, TRANSITION = ((1e3, 2.5e15), (0.01, 160)), ((1e13, 3e14), (0.01, 20))
STATES = {"rho_l": 3e14, "T_l": 1e11, "Ye_l": 0.3, "rho_r": 1e13, "T_r": 2e10, "Ye_r": 0.35, "use_Tinit": 1}
TUBE = (
    grid(200, length=1e6)
    | {"castro.problem": "sod", "eos.name": "lattimer_swesty", "stop_time": 4e-5}
    | {f"problem.{key}": value for key, value in STATES.items()}
)


@pytest.fixture(scope="module")
def eos():
    return castro.equation_of_state("lattimer_swesty")


def matter(ye):
    return castro.Composition.of({"X": 1}, Ye=ye)


def random_states(count, densities, temperatures):
    random = np.random.default_rng(0)
    density, t = (np.exp(random.uniform(*np.log(ends), count)) for ends in (densities, temperatures))
    return density, t * KELVIN, random.uniform(0.05, 0.56, count)


def assert_no_hole(eos, density, t, ye):
    state = eos.evaluate(matter(ye), density=density, temperature=t)
    shifted = state.energy + eos.energy_shift
    assert not state.status.any() and np.isfinite(list(vars(state).values())).all()
    assert np.min([state.pressure, state.entropy, shifted, state.de_dt, state.sound_speed]) > 0
    assert (state.sound_speed**2 < LIGHT_SPEED**2 + state.energy + state.pressure / density).all()  # causality

    round_off = 1e-13 * shifted / (t * state.de_dt)  # in cold, dense matter heat is a tiny part of the energy
    for name, tolerance in {"energy": 1e-8 + 2 * round_off, "entropy": 1e-8}.items():
        found = eos.evaluate(matter(ye), density=density, **{name: getattr(state, name)})
        assert not found.status.any() and (abs(found.temperature / t - 1) < tolerance).all()

    x = {name: eos.extra(name, density, t, matter(ye)) for name in FIELDS}
    fractions = np.array([x["Xn"], x["Xp"], x["Xa"], x["Xh"]])
    assert np.isfinite(list(x.values())).all() and fractions.min() >= 0
    np.testing.assert_allclose(fractions.sum(axis=0), 1, atol=1e-7)  # they are kept in 32 bits
    np.testing.assert_allclose(x["Xp"] + x["Xa"] / 2 + x["Xh"] * x["Zbar"] / x["Abar"].clip(1e-100), ye, atol=1e-7)


@pytest.mark.parametrize("region", [WHOLE_RANGE, TRANSITION], ids=["anywhere", "near the transition"])
def test_random_states_are_stable_and_invert_and_their_composition_adds_up(eos, region):
    assert_no_hole(eos, *random_states(100_000, *region))


def test_so_do_the_corners_and_edges(eos):
    axes = np.geomspace(1e3, 2.5e15, 40), np.geomspace(0.01, 160, 20) * KELVIN, np.linspace(0.05, 0.56, 4)
    assert_no_hole(eos, *(x.ravel() for x in np.meshgrid(*axes)))


@given(st.floats(3, 15.39), st.floats(-2, 2.2), st.floats(0.05, 0.56), st.floats())
def test_an_inversion_needs_no_good_guess(eos, log_density, log_t, ye, guess):
    state = eos.evaluate(matter(ye), density=10**log_density, temperature=10**log_t * KELVIN)
    for name in ("energy", "entropy"):
        found = eos.evaluate(matter(ye), density=state.density, guess=guess, **{name: getattr(state, name)})
        assert found.status == 0 and found.pressure == pytest.approx(state.pressure, rel=1e-8)


def test_the_first_law_holds_and_the_derivatives_are_true(eos):
    density, t, ye = random_states(2000, (1e9, 2e15), (0.5, 20))
    step = 1e-6

    def change(compression, heating):
        """Of p, e and s, for a unit of the logarithm."""
        low, high = (
            eos.evaluate(matter(ye), density=density * (1 + x * compression), temperature=t * (1 + x * heating))
            for x in (-step, step)
        )
        return [(getattr(high, name) - getattr(low, name)) / (2 * step) for name in ("pressure", "energy", "entropy")]

    state = eos.evaluate(matter(ye), density=density, temperature=t)
    (p_rho, e_rho, s_rho), (p_t, e_t, s_t), p = change(1, 0), change(0, 1), state.pressure
    residuals = {
        "de = T ds at fixed density": density * (e_t - t * s_t),
        "de = T ds - p dV at fixed temperature": density * (e_rho - t * s_rho) - p,
        "Maxwell's relation": density * t * s_rho + p_t,
        "dp_drho": density * state.dp_drho - p_rho,
        "dp_dt": t * state.dp_dt - p_t,
        "de_drho": density * (density * state.de_drho - e_rho),
        "de_dt": density * (t * state.de_dt - e_t),
        "gamma_1": state.gamma_1 * p - (p_rho - p_t * s_rho / s_t),
    }
    for name, residual in residuals.items():
        assert abs(residual / p).max() < 1e-5, name


def test_munu_is_the_free_energy_of_a_change_in_ye(eos):
    density, t, ye = random_states(2000, (1e9, 1e13), (0.5, 5))
    ye = np.floor(100 * ye) / 100 + 0.005  # F is linear between the table's planes, so its slope is best midway
    low, high = (eos.evaluate(matter(ye + x), density=density, temperature=t) for x in (-1e-3, 1e-3))
    slope = (high.energy - low.energy - t * (high.entropy - low.entropy)) / 2e-3 * ATOMIC_MASS_UNIT / MEV
    assert np.percentile(abs(slope - eos.extra("munu", density, t, matter(ye))), 99) < 0.1


@pytest.mark.parametrize("stiffness, binding", [(180, 28.3), (375, 30.887)])
def test_other_models_have_whole_planes_whose_bits_do_not_depend_on_threads(stiffness, binding):
    model, ye = LiquidDrop(stiffness, binding), np.array([0.05, 0.3, 0.56])
    one, two = (np.array(list(lattimer_swesty_table.compute_planes(model, ye, threads))) for threads in (1, 2))
    assert len(one) == 3 and one.tobytes() == two.tobytes()
    assert all(np.isfinite(one[name]).all() for name in one.dtype.names)


def test_a_shock_tube_across_the_transition_and_its_plotfile(eos):
    output = {"amr.plot_files_output": 1, "amr.plot_int": 1000, "amr.derive_plot_vars": "ALL"}
    run(TUBE | output | {"network.auxiliaries": ["other", "Ye"]})
    result = castro.load(last_output("plt"))
    rho, u, p, e, s, t, ye = (
        finest(result, name) for name in ("density", "x_velocity", "pressure", "eint_e", "entropy", "Temp", "Ye")
    )
    shock, contact = np.flatnonzero(p > 2 * p[-1])[-1], np.flatnonzero(ye < 0.325)[-1]
    behind, expanded = (shock + contact) // 2, contact - 20  # clear of the error that the start leaves
    assert shock - contact > 8
    assert u[behind] ** 2 == pytest.approx((p[behind] - p[-1]) * (1 / rho[-1] - 1 / rho[behind]), rel=0.02)
    assert e[behind] - e[-1] == pytest.approx(0.5 * (p[behind] + p[-1]) * (1 / rho[-1] - 1 / rho[behind]), rel=0.02)
    assert s[expanded] == pytest.approx(s[0], rel=0.01)

    for name in FIELDS:
        np.testing.assert_allclose(finest(result, name), eos.extra(name, rho, t, matter(ye)), rtol=1e-12)
    heavy = finest(result, "Xh")
    assert heavy[0] == 0 and heavy[expanded] > 0.5 and heavy[-1] > 0.9
    assert (finest(result, "Xp")[0], finest(result, "Abar")[0]) == pytest.approx((0.3, 0), abs=1e-3)


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "nuclear.h5"
    assert main(["eos-table", str(path), "--eos", "lattimer_swesty", "--points-a-decade", "6"]) == 0
    return path


@pytest.mark.filterwarnings("error")  # nothing needs mending
def test_the_export_reads_back_with_its_extra_fields(eos, exported):
    read = castro.equation_of_state("nuclear_table", table=exported)
    with h5py.File(exported) as file:
        data = {name: values[:] for name, values in file.items()}
    ye, log_t, log_rho = (x.ravel() for x in np.meshgrid(data["ye"], data["logtemp"], data["logrho"], indexing="ij"))
    density, t = 10**log_rho, 10**log_t * KELVIN
    ours, theirs = (each.evaluate(matter(ye), density=density, temperature=t) for each in (eos, read))
    assert read.extra_fields == FIELDS and read.energy_shift == eos.energy_shift
    assert read.density_range + read.temperature_range == pytest.approx(eos.density_range + eos.temperature_range)
    for name in ("pressure", "entropy", "gamma_1"):
        np.testing.assert_allclose(getattr(theirs, name), getattr(ours, name), rtol=1e-10)
    np.testing.assert_allclose(theirs.energy + eos.energy_shift, ours.energy + eos.energy_shift, rtol=1e-10)
    for name in FIELDS:
        found, expected = (each.extra(name, density, t, matter(ye)) for each in (read, eos))
        np.testing.assert_allclose(found, expected, rtol=1e-7, atol=1e-10)

    # What only other codes read.
    assert data["gamma"].shape == tuple(data[f"points{axis}"].item() for axis in ("ye", "temp", "rho"))
    assert all(np.ptp(np.diff(data[axis])) < 1e-12 for axis in ("logrho", "logtemp", "ye"))
    np.testing.assert_allclose(data["munu"], data["mu_e"] - data["muhat"], atol=1e-9)
    cs2, by_rho, by_e, dedt = (data[name].ravel() for name in ("cs2", "dpdrhoe", "dpderho", "dedt"))
    np.testing.assert_allclose(cs2, by_rho + by_e * ours.pressure / density**2, rtol=1e-10)
    np.testing.assert_allclose(dedt, ours.de_dt * KELVIN, rtol=1e-10)


@pytest.mark.parametrize("name", ["lattimer_swesty", "nuclear_table"])
def test_a_script_must_give_ye_but_in_any_place(name, exported):
    eos = castro.equation_of_state(name, **({"table": exported} if name == "nuclear_table" else {}))
    alone, second = (
        eos.evaluate(composition, density=1e10, temperature=1e10).pressure
        for composition in (matter(0.4), castro.Composition.of({"X": 1}, other=0.2, Ye=0.4))
    )
    assert alone == second
    with pytest.raises(castro.CastroError, match="needs the auxiliary Ye"):
        eos.evaluate(castro.Composition.of({"X": 1}), density=1e10, temperature=1e10)
    with pytest.raises(castro.CastroError, match="no extra field 'Xq'; it has only Xn, Xp"):
        eos.extra("Xq", 1e10, 1e10, matter(0.4))


def test_a_script_is_told_of_states_off_the_table(eos):
    inside = np.array([1e10, 1e10, 0.4])
    for axis, values in enumerate([(1e2, 1e16, -1, np.nan), (1e7, 1e13, 0, np.inf), (0.04, 0.57, np.nan)]):
        for value in values:
            density, t, ye = np.where(np.arange(3) == axis, value, inside)
            state = eos.evaluate(matter(ye), density=density, temperature=t)
            assert state.status == 3 and np.isnan(state.pressure) and np.isnan(eos.extra("Xh", density, t, matter(ye)))
    assert eos.evaluate(matter(0.4), density=1e10, energy=[-1e20, 1e40, np.nan]).status.tolist() == [2, 3, 3]


@pytest.mark.parametrize(
    "change, message",
    [
        ({"eos.incompressibility": 200}, "eos.incompressibility = 200, but it must be one of 180, 220, 375"),
        ({"eos.alpha_binding_energy": 31}, "must be at least 28.3 and at most 30.887"),
        ({"eos.table": __file__}, "computes its own table. To read eos.table, choose nuclear_table"),
        ({"network.auxiliaries": "other"}, "needs Ye among network.auxiliaries"),
        ({"problem.rho_l": 3e15}, r"cell \(0\).* has density 3e\+15, .* does not cover \(about 999 to 2.5e\+15"),
        ({"problem.T_l": 3e12}, r"temperature 3e\+12, Ye 0.3, which the EOS does not cover"),
        ({"problem.Ye_r": 0.6}, r"cell \(100\).* Ye 0.6, which the EOS does not cover"),
    ],
)
def test_a_run_refuses_bad_inputs(change, message):
    with pytest.raises(castro.CastroError, match=message):
        castro.Simulation(TUBE, change)


@pytest.mark.parametrize(
    "options, message",
    [
        ("--incompressibility 180", "--incompressibility needs --eos lattimer_swesty"),
        ("--eos lattimer_swesty --incompressibility nan", "must be one of 180, 220, 375"),
        ("--eos lattimer_swesty --alpha-binding-energy 3", "must be at least 28.3"),
        ("--eos lattimer_swesty --points-a-decade 0", "must be from 1 to 100"),
    ],
)
def test_the_export_refuses_bad_options(options, message, capsys):
    assert main(["eos-table", *options.split()]) == 2
    assert message in capsys.readouterr().err and not list(Path().iterdir())
