"""Reacting bubbles (section 8.6).

The paper finds the same bubble heights and contours in CASTRO and FLASH. Here the heights are compared with those of
upstream Castro 24.10 on 192 x 288 cells. A height is the top of the contour X(Mg24) = 5e-8.
"""

from typing import Any

import numpy as np

from castro import Snapshot
from castro.problems.reacting_bubble import BUBBLES

from .. import figures
from .report import Section
from .runner import Runner

UPSTREAM_HEIGHTS = (8.801e7, 1.1518e8, 1.0231e8)
CONTOURS = {"Temp": np.arange(1e8, 8.1e8, 5e7), "X(Mg24)": 5 * np.logspace(-9, -6, 4)}


def heights(snapshot: Snapshot) -> list[float]:
    x, y, found = snapshot.centers(0), snapshot.centers(1), []
    for across, *_ in BUBBLES:
        ash = np.log(snapshot.covering_grid("X(Mg24)")[abs(x - across) < 1.5e7].max(axis=0).clip(1e-12) / 5e-8)
        top = min(np.flatnonzero(ash > 0).max(initial=0), len(y) - 2)
        found.append(float(np.interp(0, -ash[top : top + 2], y[top : top + 2])))
    return found


def contours(runs: dict[str, Snapshot], field: str) -> Any:
    """As the paper draws them, with the middle bubble in detail."""
    figure, (whole, detail) = figures.panels(1, 2, (6, 4))
    for colour, (name, snapshot) in zip(("blue", "red"), runs.items()):
        plane = snapshot.centers(0), snapshot.centers(1), snapshot.covering_grid(field).T
        for axes in (whole, detail):
            axes.contour(*plane, CONTOURS[field], colors=colour, linestyles=["solid", "dashed"], linewidths=0.7)
            axes.set(aspect=1, xlabel=figures.label("x"), ylabel=figures.label("y"))
        whole.plot([], color=colour, label=name)
    whole.set(ylim=(5e7, 1.9e8))
    whole.legend(loc="upper right")
    detail.set(xlim=(1e8, 1.4e8), ylim=(0.95e8, 1.25e8))
    return figure


def verify(runner: Runner, section: Section) -> None:
    cells = (384, 576) if runner.full else (128, 192)
    final = runner.run("reacting_bubble", "Temp X(Mg24)", {"amr.n_cell": cells}).final
    for (across, start, _), ours, theirs in zip(BUBBLES, heights(final), UPSTREAM_HEIGHTS):
        measure = f"the rise of the bubble at x = {across:g} cm, to {ours:.4g} cm, against upstream's"
        section.check(measure, (ours - start) / (theirs - start) - 1, 0.15)
    for field, levels in CONTOURS.items():
        caption = f"{field} at t = {final.time:g} s, with contours from {levels[0]:g} to {levels[-1]:g}"
        section.show(caption, contours({f"{cells[0]} x {cells[1]} cells": final}, field))
