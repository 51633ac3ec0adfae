"""Thermal conduction: a spreading Gaussian, and a laminar flame.

The Gaussian's bounds are the errors that upstream Castro publishes for the same grids. The flame's speed is compared
with the eigenvalue of a steady flame at constant pressure, with the same rate, screening and conductivity.
"""

import numpy as np

import castro
from castro.io import figures

from .report import Section
from .runner import Runner

UPSTREAM_ERRORS = {64: 3.71e-4, 128: 9.41e-5, 256: 2.44e-5}  # by the radial cells of level 0
FLAME_SPEED = 1.96e7
CARBON_DENSITY = 0.5 * 2e9


def _ash(simulation: castro.Simulation) -> list[float]:
    return [simulation.totals()["mass_Mg24"]]


def verify(runner: Runner, section: Section) -> None:
    for cells in list(UPSTREAM_ERRORS)[: 3 if runner.full else 2]:
        final = runner.run("diffusion_test", "Temp analytic", {"amr.n_cell": [cells, 2 * cells]}).final
        error = abs(final.cells("Temp")[2] - final.cells("analytic")[2]).max()
        section.check(f"the Gaussian's largest error with {cells} radial cells", error, UPSTREAM_ERRORS[cells])

    final, (time, ash) = runner.run("flame", "Temp X(C12) enuc", {"amr.n_cell": 512 if runner.full else 256}, _ash)
    late = time > 0.7 * time[-1]
    speed = np.polyfit(time[late], ash[late], 1)[0] / CARBON_DENSITY
    section.check("the flame's speed, against 196 km/s", speed / FLAME_SPEED - 1, 0.03)

    figure, panels = figures.panels(1, 3, (4, 3))
    for axes, field in zip(panels, ("Temp", "X(C12)", "enuc")):
        axes.plot(*final.line(field))
        axes.set(xlabel="x [cm]", ylabel=figures.label(field))
    section.show(f"The flame at t = {final.time:g} s, when it runs at {speed / 1e5:.1f} km/s", figure)
