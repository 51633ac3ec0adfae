"""Sharp fronts between pure species, where a mass fraction meets zero."""

import numpy as np
import pytest

import castro
from support import PERIODIC, grid, problem


def carry_ball(dims, mach, cfl, scheme=None):
    """The relative change in the ball's mass, the blur of its edge in cells, and the change in a third species."""
    velocity = mach * 1.4**0.5 * np.array([0.8, -0.6, 0.3])[:dims]

    def inside(position, time):
        return sum(((x - u * time) % 1 - 0.5) ** 2 for x, u in zip(position, velocity)) < 0.2**2

    def gas(cells):
        ball = inside(cells.position, 0)
        return castro.Primitive(
            density=1.0, pressure=1.0, velocity=list(velocity), mass_fractions=[0.7 * ball, 0.7 * ~ball, 0.3]
        )

    inputs = grid([64 if dims < 3 else 24] * dims, PERIODIC) | {"network.species": "A B C", "castro.cfl": cfl}
    simulation = castro.Simulation(
        inputs | {"max_step": 150 if dims < 3 else 30} | (scheme or {}), problem=problem(gas)
    )
    before = simulation.totals()["mass_A"]
    simulation.run()
    result = simulation.snapshot()
    position, _, fraction = result.cells("X(A)")
    surface = (2, 2 * np.pi * 0.2, 4 * np.pi * 0.2**2)[dims - 1]
    blur = abs(fraction / 0.7 - inside(position, simulation.time)).mean() / surface * inputs["amr.n_cell"][0]
    return abs(simulation.totals()["mass_A"] / before - 1), blur, abs(result.cells("X(C)")[2] - 0.3).max()


@pytest.mark.parametrize("reconstruction", [0, 1, 2])
@pytest.mark.parametrize(("dims", "mach", "cfl"), [(1, 5, 0.9), (2, 0.1, 0.9), (2, 1, 0.5), (2, 5, 0.5), (3, 0.3, 0.8)])
def test_a_pure_species_keeps_its_mass(dims, mach, cfl, reconstruction):
    change, blur, third = carry_ball(dims, mach, cfl, {"castro.ppm_type": reconstruction})
    assert change < 1e-13 and third < 1e-13 and blur < 1.5


def test_gas_that_crosses_corners_is_not_held_back():
    """More than a cell's mass leaves it in a step. Upwind fluxes would be unstable there."""
    change, blur, third = carry_ball(2, 5, 0.9)
    assert change < 1e-13 and third < 1e-13 and blur < 1.5
