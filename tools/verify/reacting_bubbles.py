"""Reacting bubbles (section 8.6).

The paper finds the same bubble heights and contours in CASTRO and FLASH. Here the heights are compared with those of
upstream Castro 24.10, on the same 192 x 288 cells and with the same settings. A height is the top of the contour
X(Mg24) = 5e-8. Two codes with one method should differ by less than two methods do, and the other limiter changes a
bubble's rise by 0.5% to 0.9%, so the bound is 0.5%. At the paper's size there is no such reference, and the heights
must converge: each moves less from 192 to 384 cells than it did from 96 to 192.
"""

from typing import Any

import numpy as np

from castro import Snapshot
from castro.io import figures
from castro.problems.reacting_bubble import BUBBLES

from .report import Section
from .runner import Runner

UPSTREAM_HEIGHTS = (8.801e7, 1.1518e8, 1.0231e8)
UPSTREAM_SETTINGS = {"castro.ppm_type": 1, "castro.react_T_min": 4e8}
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
    def run(cells: int, settings: dict[str, Any]) -> Snapshot:
        return runner.run("reacting_bubble", "Temp X(Mg24)", settings | {"amr.n_cell": (cells, cells * 3 // 2)}).final

    runs = {"192 x 288 cells": (final := run(192, UPSTREAM_SETTINGS))}
    for (across, start, _), ours, theirs in zip(BUBBLES, heights(final), UPSTREAM_HEIGHTS):
        measure = f"the rise of the bubble at x = {across:g} cm, to {ours:.4g} cm, against upstream's"
        section.check(measure, (ours - start) / (theirs - start) - 1, 0.005)
    if runner.full:
        runs["384 x 576 cells"] = paper = run(384, {})
        changes = np.diff([heights(each) for each in (run(96, UPSTREAM_SETTINGS), final, paper)], axis=0)
        for (across, *_), ratio in zip(BUBBLES, changes[1] / changes[0]):
            section.check(f"the bubble at x = {across:g} cm: its last change of height over the one before", ratio, 1)
    for field, levels in CONTOURS.items():
        caption = f"{field} at t = {final.time:g} s, with contours from {levels[0]:g} to {levels[-1]:g}"
        section.show(caption, contours(runs, field))
