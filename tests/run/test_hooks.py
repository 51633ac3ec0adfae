"""The optional methods of a problem, and the Python interface."""

import numpy as np
import pytest

import castro
from support import INFLOW, OUTFLOW, PERIODIC, QUIET, WALL, assert_same_bits, finest, grid, problem, refine, run


def still(cells):
    return castro.Primitive(density=1.0, pressure=1.0)


@pytest.mark.parametrize("levels", [{}, refine(1, gradient=0.01)])
def test_inflow_drives_a_shock_at_the_right_speed(levels):
    """Mach 2 in gas with a sound speed of 1."""

    def behind(cells, state, face):
        return (
            castro.Primitive(density=1.4 * 8 / 3, pressure=4.5, velocity=[1.25]) if face == castro.Face(0, 0) else None
        )

    ahead = problem(lambda cells: castro.Primitive(density=1.4, pressure=1.0), boundary_state=behind)
    inputs = grid([128, 8], [INFLOW, WALL], [OUTFLOW, WALL]) | levels | {"stop_time": 0.3, "castro.init_shrink": 0.1}
    x, pressure = run(inputs, problem=ahead).snapshot().line("pressure")
    assert x[pressure > 2.75].max() == pytest.approx(0.6, abs=1 / 128)
    np.testing.assert_allclose(pressure[(x > 0.05) & (x < 0.55)], 4.5, rtol=0.01)  # the start-up wave lingers at 0


def test_a_source_can_take_differences():
    """Heat conduction damps a ripple in a dye at exp(-k^2 D t)."""

    def diffusion(cells, state):
        laplacian = sum(state.shifted(0, side)["adv_0"] - state["adv_0"] for side in (-1, 1)) / cells.dx[0] ** 2
        return castro.Source(advected=[0.01 * laplacian])

    def dyed(cells):
        return castro.Primitive(density=1, pressure=1, advected=[np.sin(2 * np.pi * cells.x)])

    conducting = problem(dyed, source=diffusion, max_time_step=lambda cells, state: 20 * cells.dx[0] ** 2)
    result = run(
        grid(64, PERIODIC) | {"castro.n_advected": 1, "stop_time": 1, "amr.max_grid_size": 8}, problem=conducting
    )
    np.testing.assert_allclose(
        finest(result, "adv_0"), np.exp(-0.04 * np.pi**2) * np.sin(2 * np.pi * result.snapshot().centers()), rtol=1e-3
    )
    assert result.steps == 205


def test_the_new_state_can_be_changed_and_fields_derived():
    def squeeze(cells, state, dt):
        return castro.Primitive(density=state.density + dt, temperature=state.temperature, velocity=state.velocity)

    squeezed = problem(still, modify_state=squeeze, derive_moment=lambda cells, state: cells.x * state.pressure)
    result = run(grid(8, PERIODIC) | {"stop_time": 0.5}, problem=squeezed).snapshot()
    np.testing.assert_allclose(finest(result, "moment"), 1.5 * result.centers())


def test_derived_fields():
    def gas(cells):
        velocity = [2 * cells.x - cells.y, 3 * cells.x, 0.5]
        return castro.Primitive(
            density=2, temperature=1e-7, velocity=velocity, mass_fractions={"He4": 0.25, "H1": 0.75}
        )

    snapshot = castro.Simulation(
        grid([8, 8]) | {"max_step": 0, "network.species": "H1 He4"}, problem=problem(gas)
    ).snapshot()
    x, y, abar = 3.5 / 8, 2.5 / 8, 1 / 0.8125
    u, v, pressure = 2 * x - y, 3 * x, 2 * 1.3806488e-23 / (abar * 1.6605390666e-24)
    speed, c = np.sqrt(u * u + v * v + 0.25), np.sqrt(0.7 * pressure)
    expected = {"pressure": pressure, "kineng": speed**2, "soundspeed": c, "MachNumber": speed / c, "Gamma_1": 1.4}
    expected |= {"magvort": 4, "divu": 2, "eint_E": pressure / 0.8, "eint_e": pressure / 0.8, "logden": np.log10(2)}
    expected |= {
        "X(He4)": 0.25,
        "abar": abar,
        "Ye": 0.875,
        "radvel": (x * u + y * v) / np.hypot(x, y),
        "magmom": 2 * speed,
    }
    expected |= {"angular_momentum_z": 2 * (x * v - y * u), "angular_momentum_x": y, "Temp": 1e-7}
    assert {name: finest(snapshot, name)[3, 2] for name in expected} == pytest.approx(expected, rel=1e-12)


def test_entropy_is_constant_through_a_smooth_pulse():
    entropy = finest(run("acoustic_pulse", QUIET), "entropy")
    assert np.ptp(entropy) < 1e-4 * 1.3806488e-16 / 1.6605390666e-24


def test_two_simulations_do_not_disturb_each_other_and_a_snapshot_stays():
    first, other = castro.Simulation("sod", QUIET), castro.Simulation("strong_shock", QUIET | {"castro.ppm_type": 0})
    start = first.snapshot()
    while not first.finished:
        first.step(), other.step()
    assert_same_bits(first, run("sod", QUIET))
    assert set(start.line("density")[1]) == {1, 0.125}


@pytest.mark.parametrize("walls", [[WALL, WALL, WALL], [OUTFLOW, WALL, INFLOW], [INFLOW, PERIODIC, OUTFLOW]])
def test_a_boundary_that_hands_back_what_it_is_given_is_an_outflow(walls):
    """So it must see no unfilled corner, and keep the composition that it does not mention."""

    def gas(cells):
        share = 0.5 + 0.3 * np.sin(5 * cells.radius)
        return castro.Primitive(density=1 + cells.x, pressure=1 + cells.z, mass_fractions=[share, 1 - share])

    def same(cells, state, face):
        return castro.Primitive(density=state.density, internal_energy=state.internal_energy, velocity=state.velocity)

    inputs = grid([8, 8, 8], walls, [OUTFLOW, walls[1] and OUTFLOW, WALL]) | refine(1, value_greater=1.7)
    # The viscosity reads rho_E, which in an interpolated cell is not quite the sum that a Primitive gives.
    inputs |= {"max_step": 2, "network.species": "A B", "castro.difmag": 0}
    plain, hooked = run(inputs, problem=problem(gas)), run(inputs, problem=problem(gas, boundary_state=same))
    np.testing.assert_allclose(finest(hooked, "rho_B"), finest(plain, "rho_B"), rtol=1e-12)
