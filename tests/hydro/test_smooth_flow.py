"""Orders of convergence, with and without sources."""

import numpy as np
import pytest

import castro
from castro.problems.acoustic_pulse import AcousticPulse
from support import OUTFLOW, PERIODIC, WALL, coarsened, finest, grid, order_of_convergence, problem, run

# The split scheme approaches second order from below, and reaches 1.9 only beyond these grids.
LEAST_ORDER = {0: 1.9, 1: 1.85}


def pulse_series(overrides, sizes=(64, 128, 256), dims=2, pulse=AcousticPulse, field="density"):
    inputs = [grid([n] * dims, PERIODIC) | {"castro.fixed_dt": 0.192 / n, "stop_time": 0.24} for n in sizes]
    return [finest(run(each, overrides, pulse), field) for each in inputs]


@pytest.mark.parametrize("split", [0, 1])
@pytest.mark.parametrize("reconstruction", [0, 1, 2])
def test_acoustic_pulse_is_second_order(reconstruction, split):
    assert (
        order_of_convergence(*pulse_series({"castro.ppm_type": reconstruction, "castro.split": split}))
        >= LEAST_ORDER[split]
    )


def test_acoustic_pulse_is_as_accurate_as_upstreams():
    coarse, medium, fine = pulse_series({})
    assert abs(coarsened(medium) - coarse).mean() < 2.69e-5
    assert abs(coarsened(fine) - medium).mean() < 5.46e-6


class StirredPulse(AcousticPulse):
    def initial_state(self, cells):
        gas, wave = super().initial_state(cells), 0.5 + 0.2 * np.sin(2 * np.pi * cells.y)
        return castro.Primitive(
            density=gas.density,
            pressure=gas.pressure,
            velocity=[0.2, 0.3],
            mass_fractions=[wave, 1 - wave],
            advected=[wave],
        )

    def source(self, cells, state):
        wave = np.sin(2 * np.pi * (cells.x + cells.y)) * np.cos(9 * cells.time)
        return castro.Source(
            density=0.8 * wave * state.density,
            momentum=[wave * state.pressure, -2 * state["ymom"], wave],
            energy=2 * wave * state.pressure**2,
            species=[0.8 * wave * state.density, 0],
            advected=[3 * state["adv_0"]],
        )


@pytest.mark.parametrize("split", [0, 1])
def test_sources_in_every_equation_are_second_order(split):
    overrides = {"network.species": "A B", "castro.n_advected": 1, "castro.split": split, "stop_time": 0.12}
    sizes = (64, 128, 256) if split else (32, 64, 128)
    runs = [run(grid([n, n], PERIODIC) | {"castro.fixed_dt": 0.192 / n}, overrides, StirredPulse) for n in sizes]
    for field in ("density", "xmom", "ymom", "zmom", "rho_E", "rho_A", "adv_0"):
        assert order_of_convergence(*(finest(each, field) for each in runs)) >= LEAST_ORDER[split], field


@pytest.mark.parametrize("kind", [1, 2, 3, 4])
def test_free_fall_is_the_same_flow_in_a_falling_frame(kind):
    """The gas falls a quarter of the domain. Type 3 takes the velocity after advection, so it is first order."""
    gravity = {
        "gravity.gravity_type": "ConstantGrav",
        "gravity.const_grav": -0.5 / 0.24**2,
        "castro.grav_source_type": kind,
    }
    errors = []
    for n in (128, 256):
        inputs = grid(n, PERIODIC) | {"castro.fixed_dt": 0.192 / n, "stop_time": 0.24}
        falling, still = (finest(run(inputs, extra, AcousticPulse), "pressure") for extra in (gravity, {}))
        errors.append(abs(np.roll(falling, n // 4) - still).mean())
    assert np.log2(errors[0] / errors[1]) == pytest.approx(1 if kind == 3 else 2, abs=0.1)


def test_an_oblique_sound_wave_in_3d_is_second_order_at_a_courant_number_near_one():
    """Without corner coupling this would be unstable."""

    def wave(position, time):
        return 1e-6 * np.sin(2 * np.pi * (sum(position) - (np.sqrt(3) + 6) * time))

    def gas(cells):
        ripple = wave(cells.position, 0)
        return castro.Primitive(density=1 + ripple, pressure=1 / 1.4 + ripple, velocity=[2 + ripple / np.sqrt(3)] * 3)

    errors = []
    for n in (16, 32):
        result = run(grid([n] * 3, PERIODIC) | {"castro.cfl": 0.98, "stop_time": 0.5}, problem=problem(gas)).snapshot()
        position, _, density = result.cells("density")
        errors.append(abs(density - 1 - wave(position, 0.5)).mean())
    assert errors[1] < 5e-8 and np.log2(errors[0] / errors[1]) >= 1.9


@pytest.mark.parametrize("coord_sys", [1, 2])
def test_a_radial_pulse_is_second_order(coord_sys):
    def gas(cells):
        density = 1 + 0.1 * np.exp(-(((cells.x - 0.5) / 0.1) ** 2))
        return castro.Primitive(density=density, pressure=density**1.4)

    inputs = [
        grid(n, WALL, OUTFLOW, coord_sys) | {"castro.fixed_dt": 0.4 / n, "stop_time": 0.2} for n in (128, 256, 512)
    ]
    assert order_of_convergence(*(finest(run(each, problem=problem(gas))) for each in inputs)) >= 1.9


@pytest.mark.parametrize("n_cell", [[64], [64, 4]])
def test_rigid_rotation_is_steady(n_cell):
    def spinning(cells):
        return castro.Primitive(density=1.0, pressure=1 + 0.5 * (2 * cells.x) ** 2, velocity=[0, 0, 2 * cells.x])

    rotation = problem(spinning, boundary_state=lambda cells, state, face: spinning(cells))
    inputs = grid(n_cell, [WALL, PERIODIC][: len(n_cell)], [OUTFLOW, PERIODIC][: len(n_cell)], coord_sys=1)
    result = run(inputs | {"stop_time": 1}, problem=rotation).snapshot()
    assert abs(finest(result, "x_velocity")).max() < 2e-4
    np.testing.assert_allclose(finest(result, "magvort"), 4, rtol=2e-3)


def test_the_sponge_damps_thin_gas_and_keeps_its_heat():
    sponge = {"castro.do_sponge": 1, "castro.sponge_timescale": 0.1, "castro.sponge_lower_density": 1}
    inputs = grid(8, PERIODIC) | sponge | {"castro.sponge_upper_density": 3, "castro.fixed_dt": 0.02, "max_step": 5}
    for density, strength in [(0.5, 1), (2, 0.5), (4, 0)]:
        wind = problem(lambda cells, density=density: castro.Primitive(density=density, pressure=1, velocity=[1, 2]))
        result = run(inputs, problem=wind)
        np.testing.assert_allclose(finest(result, "y_velocity"), 2 / (1 + 0.2 * strength) ** 5, rtol=1e-13)
        np.testing.assert_allclose(finest(result, "pressure"), 1, rtol=1e-13)
