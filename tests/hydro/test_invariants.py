"""Conservation, symmetry, scaling, and results that must not depend on how the work is cut."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import castro
from castro._kernels.cpu import instruction_sets
from support import PERIODIC, QUIET, STATE, WALL, assert_same_bits, finest, grid, problem, run

MIXTURE = {"network.species": "A B C", "network.auxiliaries": "Q", "castro.n_advected": 1}
schemes = st.fixed_dictionaries(
    {"castro.ppm_type": st.integers(0, 2), "castro.riemann_solver": st.integers(0, 2), "castro.split": st.booleans()}
)
shapes = st.lists(st.integers(1, 20), min_size=1, max_size=3).filter(lambda shape: max(shape) > 4)


def rough_gas(seed, scale=1.0):
    """Jumps and ripples in every variable, as a function of position alone."""
    waves = np.random.default_rng(seed).uniform(-15, 15, (9, 4))

    def gas(cells):
        ripple = [np.sin(a * cells.x + b * cells.y + c * cells.z + phase) for a, b, c, phase in waves]
        first, second = 0.3 + 0.1 * np.sign(ripple[5]), 0.3 + 0.1 * ripple[6]
        return castro.Primitive(
            density=scale * (1.5 + np.sign(ripple[0])),
            pressure=scale * np.exp(2 * ripple[1]),
            velocity=ripple[2:5],
            mass_fractions=[first, second, 1 - first - second],
            auxiliaries=[ripple[7]],
            advected=[ripple[8]],
        )

    return problem(gas)


@settings(max_examples=40)
@given(shapes, schemes, st.integers(0, 999))
def test_a_periodic_box_conserves_everything(shape, scheme, seed):
    simulation = castro.Simulation(grid(shape, PERIODIC) | MIXTURE | scheme | {"max_step": 10}, problem=rough_gas(seed))
    before = simulation.totals()
    simulation.run()
    after = simulation.totals()
    for name in ("mass", "x_momentum", "y_momentum", "z_momentum", "gas_energy", "mass_A", "mass_B", "mass_C"):
        assert after[name] == pytest.approx(before[name], abs=1e-14 * before["gas_energy"]), name


@settings(max_examples=40)
@given(st.sampled_from([(0, 1), (0, 2), (0, 3), (1, 1), (1, 2), (2, 1)]), st.sampled_from([0, 0.3]), schemes)
def test_walls_are_tight_in_every_geometry(geometry, inner_radius, scheme):
    coord_sys, dims = geometry
    inputs = grid([12, 3, 9][:dims], WALL, coord_sys=coord_sys, lo=inner_radius) | MIXTURE | scheme
    simulation = castro.Simulation(inputs | {"max_step": 20, "castro.cfl": 0.5}, problem=rough_gas(1))
    before = simulation.totals()
    simulation.run()
    for name in ("mass", "gas_energy", "mass_A"):
        assert simulation.totals()[name] == pytest.approx(before[name], rel=1e-14), name


@settings(max_examples=40)
@given(shapes, schemes, st.integers(1, 13), st.lists(st.integers(0, 3), min_size=3, max_size=3))
def test_bits_do_not_depend_on_the_boxes(shape, scheme, max_grid_size, boundaries):
    gravity = {"gravity.gravity_type": "ConstantGrav", "gravity.const_grav": -3}
    inputs = grid(shape, boundaries[: len(shape)]) | MIXTURE | scheme | gravity | {"max_step": 4}
    whole, cut = (run(inputs, {"amr.max_grid_size": size}, rough_gas(2)) for size in (64, max_grid_size))
    assert_same_bits(whole, cut, (*STATE, "rho_A", "rho_Q", "adv_0", "Temp"))
    assert whole.totals() == cut.totals()


@pytest.mark.parametrize("shape", [[600], [150, 50], [70, 30, 70]])
def test_bits_do_not_depend_on_tiles_or_threads(shape, monkeypatch):
    inputs = grid(shape, WALL) | MIXTURE | {"max_step": 2}
    small_boxes = run(inputs, {"amr.max_grid_size": 16}, rough_gas(3))
    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    assert_same_bits(small_boxes, run(inputs, {"amr.max_grid_size": 1024}, rough_gas(3)), (*STATE, "rho_B"))


@settings(max_examples=15)
@given(shapes, schemes)
def test_thin_gas_behaves_as_dense_gas(shape, scheme):
    """A power of four, about 1e-24, changes no rounding."""
    inputs, scale = grid(shape, WALL) | MIXTURE | scheme | {"max_step": 8}, 4.0**-40
    dense, thin = run(inputs, problem=rough_gas(4)), run(inputs, problem=rough_gas(4, scale))
    for field in (*STATE, "rho_A"):
        assert np.array_equal(finest(thin, field), scale * finest(dense, field)), field


def test_round_off_does_not_switch_the_limiter_beside_level_data():
    def carried(noise):
        bumps = np.tile([0, 0, 0, 0, 1e-3, 0, 0, 0.2, 0.2, 0.2], 20) + 0.3
        bumps += noise * np.random.default_rng(0).normal(size=200)
        gas = problem(lambda cells: castro.Primitive(density=1.0, pressure=1.0, velocity=[1.0], advected=[bumps]))
        return finest(run(grid(200, PERIODIC) | {"castro.n_advected": 1, "max_step": 1}, problem=gas), "adv_0")

    assert abs(carried(1e-15) - carried(0)).max() < 1e-13


@pytest.mark.parametrize("solver", [0, 1, 2])
@pytest.mark.parametrize("reconstruction", [0, 1, 2])
def test_instruction_sets_agree_to_round_off(reconstruction, solver):
    if len(instruction_sets()) == 1:
        pytest.skip("this processor has one instruction set")
    inputs = (
        grid([19, 14, 10], PERIODIC) | MIXTURE | {"castro.ppm_type": reconstruction, "castro.riemann_solver": solver}
    )
    first, *others = (
        run(inputs, {"max_step": 5, "castro.instruction_set": name}, rough_gas(5)) for name in instruction_sets()
    )
    for other in others:
        for field in (*STATE, "rho_A"):
            np.testing.assert_allclose(finest(other, field), finest(first, field), rtol=0, atol=1e-11)


@pytest.mark.parametrize("split", [0, 1])
@pytest.mark.parametrize(("reconstruction", "solver"), [(0, 1), (1, 2), (2, 0)])
def test_rayleigh_taylor_stays_mirror_symmetric(reconstruction, solver, split):
    scheme = {"castro.ppm_type": reconstruction, "castro.riemann_solver": solver, "castro.split": split}
    result = run("rayleigh_taylor", QUIET | scheme | {"amr.n_cell": [32, 64]})
    density, sideways = finest(result), finest(result, "xmom")
    assert density[:, 16].max() > 1.5, "the heavy gas has fallen"
    assert np.array_equal(density, density[::-1]) and np.array_equal(sideways, -sideways[::-1])


@pytest.mark.parametrize("source_type", [4, 5])
def test_an_atmosphere_in_a_closed_box_is_the_same_along_x_y_and_z(source_type):
    def atmosphere(cells):
        return castro.Primitive(density=np.exp(-2 * cells.position[-1]), pressure=np.exp(-2 * cells.position[-1]))

    profiles = []
    for shape in ([32], [4, 32], [4, 4, 32]):
        inputs = grid(shape, WALL) | {"gravity.gravity_type": "ConstantGrav", "gravity.const_grav": -2, "stop_time": 2}
        simulation = castro.Simulation(inputs, {"castro.grav_source_type": source_type}, problem=problem(atmosphere))

        def mass_and_energy(simulation=simulation):
            position, volume, density = simulation.snapshot().cells("density")
            return simulation.totals()["mass"], simulation.totals()["gas_energy"] + 2 * (density * volume) @ position[
                -1
            ]

        before = mass_and_energy()
        simulation.run()
        imbalance = simulation.totals()["gravity_imbalance"] if source_type == 5 else 0
        assert mass_and_energy() == pytest.approx((before[0], before[1] + imbalance), rel=1e-13)
        assert abs(imbalance) < 1e-3 * before[1]
        assert finest(simulation, "MachNumber").max() < 0.02
        profiles.append(finest(simulation).reshape(-1, 32))
    assert all((profile == profiles[0]).all() for profile in profiles)


def test_dual_energy_keeps_the_pressure_of_a_hypersonic_flow():
    def gas(cells):
        return castro.Primitive(density=2 + np.sin(2 * np.pi * cells.x), pressure=1e-14, velocity=[10.0])

    result = run(grid(64, PERIODIC) | {"stop_time": 0.1}, problem=problem(gas))
    np.testing.assert_allclose(finest(result, "pressure"), 1e-14, rtol=1e-4)
