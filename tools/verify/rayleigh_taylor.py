"""The Rayleigh-Taylor instability (section 8.3).

In the paper, the split methods seed secondary instabilities that the unsplit ones do not. There is no exact solution:
each run must keep its mass and its mirror symmetry, and all must agree on how far the heavy gas has fallen.
"""

import numpy as np

from castro.io import figures

from .report import Section
from .runner import Runner

RECONSTRUCTIONS = ("piecewise linear", "classic PPM", "new PPM")


def verify(runner: Runner, section: Section) -> None:
    cells, falls = 256 if runner.full else 96, {}
    figure, panels = figures.panels(2, 3, (3.0, 5.0))
    for axes, (unsplit, kind) in zip(panels, np.ndindex(2, 3)):
        name = f"{'unsplit' if unsplit else 'split'}, {RECONSTRUCTIONS[kind]}"
        changes = {"amr.n_cell": [cells, 2 * cells], "castro.split": 1 - unsplit, "castro.ppm_type": kind}
        final = runner.run("rayleigh_taylor", "density", changes | {"amr.max_grid_size": 256}).final
        density = final.covering_grid("density")
        section.check(f"{name}: asymmetry of density", abs(density - density[::-1]).max(), 1e-6)
        section.check(f"{name}: change of mass", density.mean() / 1.5 - 1, 1e-12)
        falls[name] = 7 / 12 - np.average(final.centers(1), weights=density.sum(axis=0))
        figures.draw_plane(axes, final, density, vmin=0.9, vmax=2.1, cmap="RdYlBu_r")
        axes.set_title(name)
    *others, best = falls
    for name in others:
        section.check(f"{name}: fall of the centre of mass, against {best}", falls[name] / falls[best] - 1, 0.05)
    section.show(f"Density at t = {final.time:g} s, on {cells} x {2 * cells} cells", figure)
