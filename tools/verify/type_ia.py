"""A Type Ia supernova (section 8.7).

The paper shows a slice of the temperature, with two levels of grids around the flame, which cover a small part of the
domain. It does not give its flame model, so only consistency can be checked.
"""

import numpy as np

import castro
from castro.io import figures
from castro.problems.type_ia import CARBON_ENERGY

from .report import Section
from .runner import Runner


def _budget(simulation: castro.Simulation) -> list[float]:
    totals = simulation.totals()
    return [totals["total_energy"] - totals["surface_energy"], CARBON_ENERGY * totals["mass_Mg24"]]


def verify(runner: Runner, section: Section) -> None:
    example, changes = ("type_ia_3d", {}) if runner.full else ("type_ia", {"stop_time": 0.6})
    final, (_, energy, released) = runner.run(example, "Temp progress flame_speed", changes, _budget)
    gains = energy[-1] - energy[0], released[-1] - released[0]
    section.check("the gain in total energy, against what the carbon released", gains[0] / gains[1] - 1, 0.03)

    _, volume, progress = final.cells("progress")
    flame = (abs(progress - 0.5) < 0.4) & (final.cells("flame_speed")[2] > 0)
    finest = final._outline.geometries[-1].volumes(final.cells("progress")[0][0])
    section.check("the share of the flame that is off the finest level", np.mean((volume > 1.5 * finest)[flame]), 0.01)
    section.check("levels that are missing", 2 - final.finest_level, 0)

    figure, panels = figures.panels(1, 2, (5, 5))
    plane, through = ((0, 2), {1: 0.0}) if final.dims == 3 else ((0, 1), {})
    for axes in panels:
        image = figures.draw_plane(axes, final, final.slice("Temp", normal=1), plane)
        figures.draw_boxes(axes, final, plane, through)
    corners = figures.box_corners(final, final.finest_level, {})[:, :, plane]
    panels[1].set(
        xlim=(corners[..., 0].min(), corners[..., 0].max()), ylim=(corners[..., 1].min(), corners[..., 1].max())
    )
    figure.colorbar(image, label=figures.label("Temp"))
    section.show(f"Temperature and boxes at t = {final.time:g} s, and the finest level in detail", figure)
