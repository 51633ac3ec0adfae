"""The relativistic monopole, against a separate integration of its equations."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import castro
from castro.constants import GRAVITATIONAL_CONSTANT as G
from castro.constants import LIGHT_SPEED as C
from support import WALL, assert_same_bits, grid, problem, refine

RADIUS, DOMAIN, GAMMA = 1e6, 3e6, 1.4
GEOMETRIES = {"spherical": (2, 1), "r-z": (1, 2), "octant": (0, 3)}


def profiles(r, central_density):
    """Density, pressure and velocity. The pull is about twice Newton's."""
    shape = np.exp(-((r / RADIUS) ** 2))
    density = central_density * (shape + 1e-9)
    return density, 0.05 * C**2 * density * (0.2 + shape), -0.4 * C * r / RADIUS * shape


def ball(geometry, cells, kind="MonopoleGrav", central_density=6e14, **changes):
    def initial_state(cells):
        density, pressure, speed = profiles(cells.radius, central_density)
        velocity = [speed * x / cells.radius for x in cells.position]
        return castro.Primitive(density=density, pressure=pressure, velocity=velocity)

    coord_sys, dims = GEOMETRIES[geometry]
    inputs = grid([cells] * dims, WALL, 4, coord_sys, length=DOMAIN) | {"problem.center": [0.0] * dims, "max_step": 8}
    inputs |= {"gravity.gravity_type": kind, "gravity.effective_potential": 1}
    return castro.Simulation(inputs | changes, problem=problem(initial_state))


def exact_pull(radii, central_density=6e14):
    def terms(r, mass):
        density, pressure, speed = profiles(r, central_density)
        energy = pressure / (GAMMA - 1)
        return density + energy / C**2, pressure / C**2, 1 + (speed / C) ** 2 - 2 * G * mass / (r * C**2), density

    def slope(r, mass):
        total, _, gamma_squared, _ = terms(r, mass)
        return 4 * np.pi * r**2 * total * np.sqrt(gamma_squared)

    mass = solve_ivp(slope, (1.0, 2 * DOMAIN), [0.0], dense_output=True, rtol=1e-10, atol=1e15).sol(radii)[0]
    total, pressure, gamma_squared, density = terms(radii, mass)
    return G * (mass + 4 * np.pi * radii**3 * pressure) * (total + pressure) / (density * radii**2 * gamma_squared)


def largest_error(simulation):
    position, _, pull = simulation.snapshot().cells("maggrav")
    radii = np.linalg.norm(position, axis=0)
    inside = radii < 0.9 * DOMAIN
    exact = exact_pull(radii[inside])
    return abs(pull[inside] - exact).max() / exact.max()


@pytest.mark.parametrize("kind", ["MonopoleGrav", "PoissonGrav"])
def test_the_pull_converges_at_second_order(kind):
    coarse, fine = (largest_error(ball("spherical", cells, kind)) for cells in (64, 128))
    assert fine < 3e-4 and coarse / fine > 3.5


@pytest.mark.parametrize("kind", ["MonopoleGrav", "PoissonGrav"])
@pytest.mark.parametrize("geometry", GEOMETRIES)
def test_every_geometry_has_the_same_pull_with_a_level_inside_the_star(geometry, kind):
    levels = refine(1, value_greater=2e14) | {"amr.blocking_factor": 4}
    assert largest_error(ball(geometry, 32, kind, **levels)) < 1e-2


@pytest.mark.parametrize("kind", ["MonopoleGrav", "PoissonGrav"])
def test_subcycled_levels_move_as_a_fine_grid_does_and_restart(kind):
    common = {"max_step": 1000, "stop_time": 6e-5, "central_density": 3e14}
    levels = refine(2, value_greater=[1e12, 5e13]) | {"amr.regrid_int": 2}
    fine, adaptive = ball("spherical", 256, kind, **common), ball("spherical", 64, kind, **common, **levels)
    newtonian = ball("spherical", 256, kind, **common, **{"gravity.effective_potential": 0})
    for _ in range(3):
        adaptive.step()
    restarted = ball("spherical", 64, kind, **common, **levels, **{"amr.restart": adaptive.write_checkpoint()})
    for simulation in (fine, adaptive, newtonian, restarted):
        simulation.run()
    expected, found, weak = (each.snapshot().line("density")[1][0] for each in (fine, adaptive, newtonian))
    assert abs(found - expected) < 0.01 * (expected - weak)
    assert_same_bits(adaptive, restarted)


def test_a_black_hole_stops_the_run():
    simulation = ball("spherical", 64, central_density=1.2e15, max_step=10000)
    with pytest.raises(castro.CastroError, match="has become a black hole"):
        simulation.run()
    assert simulation.steps > 0


@pytest.mark.parametrize(
    "changes",
    [
        {"gravity.gravity_type": "ConstantGrav"},
        {"castro.use_point_mass": 1},
        {"geometry.coord_sys": 0, "gravity.gravity_type": "PoissonGrav"},
        {"geometry.prob_lo": 1e5},
    ],
)
def test_it_needs_a_whole_ball_of_gas(changes):
    with pytest.raises(castro.InputError, match="effective_potential = 1 needs"):
        ball("spherical", 16, **changes)
