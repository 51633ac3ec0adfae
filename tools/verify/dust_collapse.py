"""The collapse of a ball of dust (section 8.5).

The paper finds excellent agreement with the exact radius in 1D, 2D and 3D. The radius is that of the volume above half
the exact density, and its error may be one cell.
"""

import numpy as np

from castro.io import figures

from ..exact import dust
from .report import Section
from .runner import Runner

DENSITY, RADIUS, DOMAIN = 1e9, 6.5e8, 7.5e8


def verify(runner: Runner, section: Section) -> None:
    figure, (axes,) = figures.panels()
    times = np.linspace(0, 0.066, 200)
    axes.plot(times, [RADIUS * dust.radius_fraction(time, DENSITY) for time in times], "k", lw=1, label="exact")
    for dims, cells in enumerate((384, 192, 96) if runner.full else (384, 80, 32), start=1):
        times, radii = runner.run(
            f"dust_collapse_{dims}d",
            "density",
            {"amr.n_cell": [cells] * dims},
            lambda simulation: [dust.measured_radius(simulation.snapshot(), DENSITY)],
        ).history
        errors = radii - [RADIUS * dust.radius_fraction(time, DENSITY) for time in times]
        section.check(
            f"{dims}D, {cells} cells: largest error of the radius, in cells", abs(errors).max() * cells / DOMAIN, 1
        )
        axes.plot(times, radii, "o+x"[dims - 1], fillstyle="none", label=f"{dims}D, {cells} cells")
    axes.set(xlabel="t [s]", ylabel="radius [cm]", ylim=0)
    axes.legend()
    section.show("The radius of the ball", figure)
