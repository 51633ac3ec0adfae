"""A white dwarf in rigid rotation, from the self-consistent field (Hachisu 1986).

Its polar radius is 0.75 of its equatorial one. It should keep its shape for three turns, whether the frame turns with
it or not. The shape is measured by the root mean square of the mass's distances from the axis and from the equator.
"""

import numpy as np

import castro
from castro.io import figures

from .report import Section
from .runner import Runner

FRAMES = {"rotating frame": 1, "inertial frame": 0}


def _measures(simulation: castro.Simulation) -> list[float]:
    position, volume, density = simulation.snapshot().cells("density")
    return [np.sqrt(np.average(x * x, weights=volume * density)) for x in position]


def verify(runner: Runner, section: Section) -> None:
    figure, (over_time, picture) = figures.panels(1, 2, (5.2, 4))
    size = {"amr.n_cell": [128, 128]} if runner.full else {}
    for frame, turns in FRAMES.items():
        final, (times, *rows) = runner.run(
            "single_star", "density", size | {"castro.do_rotation": turns}, _measures, 100
        )
        for name, row in zip(("R", "z"), rows):
            section.check(f"{frame}: largest change of the mean {name}", abs(row / row[0] - 1).max(), 0.02)
            over_time.plot(times, row / row[0] - 1, label=f"{name}, {frame}")
    over_time.set(xlabel="t [s]", ylabel="relative change")
    over_time.legend()
    figure.colorbar(figures.draw_plane(picture, final, final.slice("density").clip(1), norm="log"), ax=picture)
    section.show("The star's extent, and its last density in the inertial frame", figure)
