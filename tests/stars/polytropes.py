"""Polytropes of an ideal gas, with a surface that no grid resolves."""

import numpy as np
from scipy.integrate import solve_ivp

import castro
from castro.constants import GRAVITATIONAL_CONSTANT as G
from support import OUTFLOW, WALL, grid, problem

RADIUS, CENTRAL_DENSITY, AMBIENT = 1e9, 1e6, 1e-8


def lane_emden(index):
    """The solution, its first zero, and -xi^2 theta' there."""
    found = solve_ivp(
        lambda x, y: [y[1], -(max(y[0], 0) ** index) - 2 * y[1] / x],
        (1e-6, 10),
        [1, 0],
        events=lambda x, y: y[0],
        dense_output=True,
        rtol=1e-11,
        atol=1e-13,
    )
    zero = found.t_events[0][0]
    return found.sol, zero, -(zero**2) * found.y_events[0][0][1]


def polytrope(dims, cells, changes=(), index=1.5, noise=0.0, swelling=0.0, pressure_factor=1.0):
    """A well-balanced run, and the dynamical time. `noise` is a Mach number; `swelling` is that of the surface's speed
    beside the central sound speed."""
    solution, zero, mass_factor = lane_emden(index)
    scale = RADIUS / zero
    central_pressure = pressure_factor * 4 * np.pi * G * (scale * CENTRAL_DENSITY) ** 2 / (index + 1)

    def initial_state(cells):
        theta = solution((cells.radius / scale).clip(1e-6, zero))[0].clip(AMBIENT ** (1 / index))
        sound = np.sqrt(5 / 3 * central_pressure / CENTRAL_DENSITY)
        outward = swelling * (cells.radius < RADIUS) / RADIUS
        velocity = [
            sound * (noise * np.sqrt(theta) * (2 * cells.random(axis) - 1) + outward * x)
            for axis, x in enumerate(cells.position)
        ]
        density, pressure = CENTRAL_DENSITY * theta**index, central_pressure * theta ** (index + 1)
        return castro.Primitive(density=density, pressure=pressure, velocity=velocity)

    inputs = grid([cells] * dims, WALL, OUTFLOW, 3 - dims, length=1.3 * RADIUS) | {
        "eos.eos_gamma": 5 / 3,
        "problem.center": [0.0] * dims,
        "gravity.gravity_type": "MonopoleGrav",
        "castro.well_balanced": 1,
        "stop_time": 1e9,
    }
    mass = 4 * np.pi * scale**3 * CENTRAL_DENSITY * mass_factor
    return castro.Simulation(inputs | dict(changes), problem=problem(initial_state)), np.sqrt(RADIUS**3 / (G * mass))


def advance(simulation, time):
    while simulation.time < time and not simulation.finished:
        simulation.step()
    return simulation


def largest(simulation, field):
    return simulation.snapshot().cells(field)[2].max()
