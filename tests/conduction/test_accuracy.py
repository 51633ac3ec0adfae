"""Conduction against exact solutions: alone, with the flow, and with burning."""

import numpy as np
import pytest

import castro
from castro.tools.exact import heat_front
from conducting import GAS_CONSTANT, conducting, power_law
from support import (
    INFLOW,
    PERIODIC,
    QUIET,
    WALL,
    burn_one_zone,
    finest,
    grid,
    order_of_convergence,
    problem,
    refine,
    run,
    shared,
)


@pytest.mark.parametrize("levels", [0, 1])
@pytest.mark.parametrize(("coord_sys", "dims"), [(0, 1), (1, 1), (2, 1), (0, 2), (1, 2), (0, 3)])
def test_a_gaussian_converges_at_second_order(coord_sys, dims, levels):
    """The edge of the finer level runs through it. Steps shrink only as the cells do, so they count too."""

    def error(cells):
        patch = refine(levels, in_box_lo=[0.0] * dims, in_box_hi=[0.25] * dims) | {"amr.n_error_buf": 0}
        keys = {"castro.problem": "diffusion_test", "problem.center": [0.0] * dims, "problem.t_0": 0.01}
        keys |= {"stop_time": 0.005, "castro.fixed_dt": 0.02 / cells, "amr.blocking_factor": 4}
        return run(grid([cells] * dims, WALL, coord_sys=coord_sys) | patch | keys).totals()["max_error"]

    coarse = 16 if dims == 3 else 32
    assert np.log2(error(coarse) / error(2 * coarse)) > 1.8


@pytest.mark.parametrize("steps", [{}, {"castro.fixed_dt": 1}, {"castro.fixed_dt": 0.1, "amr.max_level": 1}])
def test_a_nonlinear_front_runs_into_cold_gas(steps):
    """Even in one step of some 10^4 explicit limits, and through a level's edge."""

    def start(cells):
        return castro.Primitive(
            density=1.0, temperature=1e-6 + cells.average(lambda part: heat_front.temperature(part.x, 0.01, 3), 8)
        )

    patch = refine(0, 4, in_box_lo=1.0, in_box_hi=1.3)
    simulation = run(
        grid(64, WALL, length=4.0) | power_law(3) | patch | {"stop_time": 0.99} | steps, problem=problem(start)
    )
    (x,), volume, temperature = simulation.snapshot().cells("Temp")
    exact = heat_front.temperature(x, 1.0, 3)
    assert volume @ abs(temperature - exact) < 0.01 * (volume @ exact)
    assert x[temperature > 0.01].max() == pytest.approx(np.sqrt(10 / 3), abs=4 / 64)
    assert temperature.min() > 0.99e-6 and simulation.totals()["floor_energy"] == 0


@pytest.mark.parametrize("diffusivity", [0.01, 0.2, 5.0])
def test_sound_is_damped_and_slowed_as_linear_theory_says(diffusivity):
    """From nearly adiabatic to nearly isothermal, where the flow's step is hundreds of explicit limits."""
    k = 2 * np.pi
    rates, modes = np.linalg.eig([[0, -1j * k, 0], [-1j * k, 0, -1j * k], [0, -0.4j * k, -diffusivity * k * k]])
    rate, mode = rates[np.argmin(rates.imag)], 1e-6 * modes[:, np.argmin(rates.imag)]

    def start(cells):
        density, velocity, temperature = (mode[:, None] * np.exp(1j * k * cells.x)).real
        return castro.Primitive(density=1 + density, velocity=[velocity], temperature=(1 + temperature) / GAS_CONSTANT)

    def error(cells):
        inputs = grid(cells, PERIODIC) | conducting(diffusivity, hydro=True) | {"castro.init_shrink": 1}
        simulation = run(inputs | {"stop_time": 0.5}, problem=problem(start))
        assert simulation.steps < cells
        x, density = simulation.snapshot().line("density")
        return abs(density - 1 - (mode[0] * np.exp(1j * k * x + 0.5 * rate)).real).max() / abs(mode[0])

    coarse, fine = error(64), error(128)
    assert fine < 0.003 and np.log2(coarse / fine) > 1.8


@pytest.mark.parametrize("diffusivity", [0.003, 0.1])
def test_a_flow_through_a_level_converges_at_second_order(diffusivity):
    def start(cells):
        wave = 2 * np.pi * cells.x
        return castro.Primitive(density=1 + 0.2 * np.sin(wave), pressure=1 + 0.1 * np.cos(wave), velocity=[1.0])

    def heat(cells):
        patch = refine(1, in_box_lo=0.25, in_box_hi=0.75) | {"amr.n_error_buf": 0}
        steps = {"stop_time": 0.1, "castro.fixed_dt": 0.2 / cells}
        inputs = grid(cells, PERIODIC) | conducting(diffusivity, hydro=True) | patch | steps
        return run(inputs, problem=problem(start)).snapshot().covering_grid("rho_e")

    assert order_of_convergence(heat(32), heat(64), heat(128)) > 1.85


def test_splitting_with_burning_is_second_order_in_time():
    def start(cells):
        temperature = 5e9 + 5e8 * np.cos(np.pi * cells.x / 4e-5)
        return castro.Primitive(density=2e9, temperature=temperature, mass_fractions={"C12": 0.5, "O16": 0.5})

    def temperature(steps):
        matter = {"eos.name": "helmholtz", "network.name": "ignition_simple", "conductivity.name": "stellar"}
        keys = {"castro.diffuse_temp": 1, "castro.do_hydro": 0, "stop_time": 1e-12, "castro.fixed_dt": 1e-12 / steps}
        keys |= {"integrator.atol_spec": 1e-12, "integrator.rtol_enuc": 1e-10}
        return finest(run(grid(8, WALL, length=4e-5) | matter | keys, problem=problem(start)), "Temp")

    coarse, medium, fine = map(temperature, (16, 32, 64))
    assert np.log2(abs(coarse - medium).max() / abs(medium - fine).max()) > 1.85


def test_inflow_faces_hold_the_temperature_that_the_problem_gives():
    """T = t + x^2 / 2 is exact on the grid, for steps of any length. Without such a state, no heat passes."""

    def gas(cells, *_):
        return castro.Primitive(density=1.0, temperature=1 + cells.time + 0.5 * cells.x**2)

    inputs = grid([16, 8], [INFLOW, WALL]) | conducting() | {"castro.fixed_dt": 0.05, "stop_time": 0.2}
    x, temperature = (
        run(inputs | {"amr.max_grid_size": 4}, problem=problem(gas, boundary_state=gas)).snapshot().line("Temp")
    )
    assert temperature == pytest.approx(1.2 + 0.5 * x**2, rel=1e-12)
    insulated = run(inputs, problem=problem(gas))
    assert finest(insulated, "Temp").mean() == pytest.approx((1 + 0.5 * x**2).mean(), rel=1e-13)


def test_a_boost_is_a_longer_burn():
    zone = "ignition_simple", 2e9, 1e9, {"C12": 0.5, "O16": 0.5}
    assert burn_one_zone(*zone, 2.0**-12, {"integrator.react_boost": 4}) == burn_one_zone(*zone, 2.0**-10)


def test_the_carbon_flame_on_a_coarse_grid():
    simulation = run(
        "flame", QUIET | {"amr.n_cell": 64, "geometry.prob_hi": 2.5e-4, "problem.pert_frac": 0.32, "stop_time": 5e-12}
    )
    assert simulation.totals()["flame_speed"] == pytest.approx(1.96e7, rel=0.1)


def test_flame_waves_columns_are_in_balance():
    simulation = castro.Simulation("flame_wave", QUIET | {"amr.n_cell": [64, 24], "problem.atm_delta": 320})
    density, pressure, temperature = (finest(simulation, name)[[0, -1]] for name in ("density", "pressure", "Temp"))
    dense, weight = density[:, 1:] > 1, 0.5 * (density[:, 1:] + density[:, :-1]) * 1.5e14 * 320
    assert -np.diff(pressure)[dense] == pytest.approx(weight[dense], rel=1e-6)
    assert temperature.max(axis=1) == pytest.approx([1.2e9, 2e8], rel=0.05)


@pytest.mark.upstream_data
def test_upstreams_files():
    folder, quiet = shared("reference/more-inputs"), QUIET | {"castro.sum_interval": -1}
    given = quiet | {"castro.problem": "diffusion_test"}
    assert run(folder / "diffusion_test/inputs.2d.sph", given).totals()["max_error"] < 3.71e-4
    assert run(folder / "diffusion_test/inputs.1d", given).totals()["max_error"] < 1e-3
    short = quiet | {"max_step": 1, "amr.max_level": 0}
    assert run(folder / "flame/inputs.1d", short | {"castro.problem": "flame"}).time > 0
    wave = short | {"castro.problem": "flame_wave", "castro.do_rotation": 0}
    assert run(folder / "flame_wave/inputs_2d.testsuite", wave).time > 0
