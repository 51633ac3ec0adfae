"""Multipole boundary values for mass anywhere in the domain, against a sum over the cells."""

from pathlib import Path

import numpy as np
import pytest
from scipy.special import ellipk

import castro
from castro.constants import GRAVITATIONAL_CONSTANT as G
from castro.gravity.package import Gravity
from support import OUTFLOW, PERIODIC, WALL, assert_same_bits, command, grid, problem

POISSON = {"gravity.gravity_type": "PoissonGrav", "max_step": 0}
OPEN = [OUTFLOW] * 3
# The grid, the problem's centre, and the centre of a cloud that lies beyond the nearest face or touches one.
CLOUDS = {
    "3D corner": (grid([24] * 3), [0.5] * 3, [0.8, 0.22, 0.75]),
    "3D long": (grid([16, 16, 48]), [1 / 6, 1 / 6, 0.5], [0.15, 0.18, 0.8]),
    "3D on a face": (grid([24] * 3), [0.5] * 3, [1, 0.4, 0.55]),
    "3D centre near a face": (grid([24] * 3), [0.1, 0.5, 0.5], [0.5, 0.45, 0.55]),
    "octant": (grid([24] * 3, WALL, OUTFLOW), [0] * 3, [0.75, 0.7, 0.6]),
    "plane above": (grid([24] * 3, OPEN, [OUTFLOW, WALL, OUTFLOW]), [0.5, 1, 0.5], [0.7, 0.3, 0.4]),
    "r-z long": (grid([24, 72], [WALL, OUTFLOW], OUTFLOW, 1), [0, 0.5], [0, 0.85]),
    "r-z ring": (grid([48, 48], WALL, OUTFLOW, 1), [0, 0], [0.8, 0.8]),
    "rod": (grid([72, 24]), [0.5, 1 / 6], [0.85, 0.2]),
    "mirrored rod": (grid([48, 48], WALL, OUTFLOW), [0, 0], [0.85, 0.7]),
    "rod in 3D": (
        grid([48, 4, 48], [WALL, PERIODIC, OUTFLOW], [OUTFLOW, PERIODIC, OUTFLOW]),
        [0, 0, 0.5],
        [0.8, None, 0.7],
    ),
}


def cloud(middle):
    def state(cells):
        square = sum((x - at) ** 2 for x, at in zip(cells.position, middle) if at is not None)
        return castro.Primitive(density=np.exp(-square / 0.1**2) + 1e-9, pressure=1)

    return problem(state)


def boundary_values(simulation):
    (gravity,) = (package for package in simulation._run.physics.packages if isinstance(package, Gravity))
    level = gravity.field._potentials[0]
    return level.face_points[:, level.open_points], level.edge_values[0, level.open_points]


def summed(simulation, inputs, points):
    """Each cell and its mirror images are points, rings or lines."""
    position, volume, density = simulation.snapshot().cells("density")
    position, mass, curved = np.array(position), volume * density, inputs["geometry.coord_sys"]
    for side, axis in np.ndindex(2, len(position)):
        if inputs[f"castro.{('lo', 'hi')[side]}_bc"][axis] == WALL and not (curved and axis == 0):
            image = position.copy()
            image[axis] = 2 * side * inputs["geometry.prob_hi"][axis] - image[axis]
            position, mass = np.hstack([position, image]), np.tile(mass, 2)
    periodic = inputs["geometry.is_periodic"]
    squares = sum((ours[:, None] - theirs) ** 2 for ours, theirs in zip(points[~periodic], position[~periodic]))
    if curved:
        farthest = squares + 4 * points[0][:, None] * position[0]
        return -G * 2 / np.pi * ellipk(1 - squares / farthest) / np.sqrt(farthest) @ mass
    if sum(~periodic) == 2:
        return G * np.log(squares) @ mass / inputs["geometry.prob_hi"][periodic].prod()
    return -G / np.sqrt(squares) @ mass


@pytest.mark.parametrize("name", list(CLOUDS))
def test_the_values_converge_as_the_order_rises(name):
    inputs, center, middle = CLOUDS[name]
    found = []
    for order in (0, 4, 10, 40):
        settings = POISSON | {"problem.center": center, "gravity.max_multipole_order": order}
        simulation = castro.Simulation(inputs | settings, problem=cloud(middle))
        points, values = boundary_values(simulation)
        some = slice(None, None, 1 + len(values) // 100)
        found.append(values[some])
    exact = summed(simulation, inputs, points[:, some])
    errors = abs(found - exact).max(axis=1) / abs(exact).max()
    assert (np.diff(errors) < 0).all() and errors[-1] < (0.01 if "on a face" in name else 2e-3)


def test_the_bits_do_not_depend_on_boxes_threads_or_ranks():
    inputs = {"amr.n_cell": [24, 12, 12], "geometry.prob_lo": [-4.8, -1.6, -1.6], "gravity.max_multipole_order": 6}
    whole = castro.Simulation("uniform_sphere", inputs | {"amr.blocking_factor": 4})
    words = [f"{key}={' '.join(map(str, np.atleast_1d(value)))}" for key, value in inputs.items()]
    cut = "amr.max_grid_size=4", "amr.blocking_factor=4", "amr.plot_file=plt", "amr.plot_files_output=1"
    command("uniform_sphere", *words, *cut, ranks=2, threads=2)
    assert_same_bits(whole, castro.load(next(Path().glob("plt*"))), ["phiGrav"])


@pytest.mark.parametrize(("dims", "coord_sys"), [(3, 0), (2, 1), (2, 0)])
def test_a_notice_comes_only_if_the_order_is_too_low(dims, coord_sys, capfd):
    center = [0.0 if coord_sys else 0.5] + [0.5] * (dims - 1)
    inputs = grid([16, 32], [WALL, OUTFLOW], OUTFLOW, 1) if coord_sys else grid([24] * dims)
    for height, order, expected in ((0.5, 0, 0), (0.65, 0, 1), (0.65, 6, 0)):
        settings = POISSON | {"problem.center": center, "gravity.max_multipole_order": order}
        castro.Simulation(inputs | settings, problem=cloud([*center[:-1], height]))
        assert capfd.readouterr().err.count("Raise gravity.max_multipole_order from") == expected


def test_the_notice_comes_once_when_the_mass_moves_away(capfd):
    def moving(cells):
        density = np.exp(-((cells.x - 0.5) ** 2 + (cells.y - 0.5) ** 2) / 0.1**2) + 1e-6
        return castro.Primitive(density=density, pressure=1e-6, velocity=[1, 0])

    inputs = grid([16, 16]) | POISSON | {"problem.center": [0.5, 0.5], "max_step": 70, "castro.fixed_dt": 2e-3}
    simulation = castro.Simulation(inputs, problem=problem(moving))
    assert "multipole" not in capfd.readouterr().err
    simulation.run()
    assert capfd.readouterr().err.count("boundary values are off") == 1


@pytest.mark.parametrize("sides", [PERIODIC, WALL])
@pytest.mark.parametrize(("height", "expected"), [(0.5, 0), (0.85, 1)])
def test_a_notice_comes_if_a_slab_is_lumpy_near_a_face(sides, height, expected, capfd):
    castro.Simulation(grid([16, 64], [sides, OUTFLOW]) | POISSON, problem=cloud([0.05, height]))
    assert capfd.readouterr().err.count("varies along an axis") == expected
