"""The stationary star (section 8.4).

In the paper, spurious speeds within 1.8e8 cm do not keep growing, converge at second order, and end below 1% of the
central sound speed at 768^3; the two kinds of gravity agree. One octant is run. The bound on the peak speed is that 1%
from 384^3 up, and grows at first order on coarser grids, since the peak lies near the surface. The order is measured in
the core at 0.2 s, before waves from the unresolved surface fill the star.

On a coarse grid, truncation errors hide any small fault in the balance of gravity and pressure, so two checks remove
them. The change of the central density by 0.2 s is extrapolated to cells of no width; an imbalance of 0.1% makes it
1.4%. And the star is run in 1D at the paper's finest resolution, where it must stay below the paper's speed
throughout. It is so near the Chandrasekhar mass that an imbalance of 0.02% moves its central density by over 2% in 1 s.
"""

import itertools
from typing import Any

import numpy as np

import castro
from castro.arrays import Floats
from castro.io import figures

from .report import Section
from .runner import Runner

SOUND_SPEED, MEASURED_RADIUS, CORE_RADIUS = 9.4e8, 1.8e8, 1.2e8
PAPERS_SPEED = 0.01  # of the sound speed
EARLY = 0.2  # s
KINDS = {"MonopoleGrav": "-", "PoissonGrav": "--"}


def _measures(simulation: castro.Simulation) -> list[float]:
    """The peak speed where the paper measures, the root mean square speed in the core, and the central density."""
    snapshot = simulation.snapshot()
    position, _, speed = snapshot.cells("magvel")
    radius = np.linalg.norm(position, axis=0)
    core = np.sqrt(np.mean(speed[radius < CORE_RADIUS] ** 2))
    return [speed[radius < MEASURED_RADIUS].max(), core, snapshot.cells("density")[2][radius.argmin()]]


def check_resolved_star(runner: Runner, section: Section, kind: str) -> None:
    _, peak, _, density = runner.run("stationary_star_1d", "magvel", {"gravity.gravity_type": kind}, _measures).history
    section.check(f"1D, {kind}: largest peak speed over the sound speed", peak.max() / SOUND_SPEED, PAPERS_SPEED)
    section.check(f"1D, {kind}: largest change of the central density", abs(density / density[0] - 1).max(), 0.02)


def _check_convergence(section: Section, kind: str, histories: dict[int, Floats]) -> None:
    speeds = {cells: np.interp(EARLY, rows[0], rows[2]) for cells, rows in histories.items()}
    drifts = {cells: np.interp(EARLY, rows[0], rows[3] / rows[3, 0] - 1) for cells, rows in histories.items()}
    for coarse, fine in itertools.pairwise(histories):
        measure = f"{kind}: early speed in the core at {fine}^3 over that at {coarse}^3 (0.25 at second order)"
        section.check(measure, speeds[fine] / speeds[coarse], 0.3)
        measure = f"{kind}: early change of the central density, extrapolated from {coarse}^3 and {fine}^3"
        section.check(measure, (4 * drifts[fine] - drifts[coarse]) / 3, 0.01)


def verify(runner: Runner, section: Section) -> None:
    figure, (over_time, over_radius) = figures.panels(1, 2, (5.2, 4))
    for kind, dashes in KINDS.items():
        check_resolved_star(runner, section, kind)
        changes: dict[str, Any] = {"gravity.gravity_type": kind}
        histories = {}
        if not runner.full:  # this star is only good for extrapolating from: in 1 s, its central density halves
            coarsest = changes | {"amr.n_cell": [24] * 3, "stop_time": EARLY}
            histories[48] = runner.run("stationary_star", "magvel", coarsest, _measures).history
        for colour, cells in enumerate((192, 384, 768) if runner.full else (96,)):
            size = {"amr.n_cell": [cells // 2] * 3}
            final, histories[cells] = runner.run("stationary_star", "magvel", changes | size, _measures)
            name, (times, peak, *_) = f"{cells}^3, {kind}", histories[cells]
            bound = PAPERS_SPEED * max(1, 384 / cells)
            section.check(f"{name}: final peak speed over the sound speed", peak[-1] / SOUND_SPEED, bound)
            over_time.semilogy(times[1:], peak[1:], f"C{colour}{dashes}", label=name)
            radius, speed = final.radial_profile("magvel", center=[0, 0, 0])
            over_radius.semilogy(
                radius[radius < MEASURED_RADIUS], speed[radius < MEASURED_RADIUS], f"C{colour}{dashes}"
            )
        _check_convergence(section, kind, histories)
    over_time.set(xlabel="t [s]", ylabel="peak speed [cm/s]")
    over_radius.set(xlabel="r [cm]", ylabel="mean speed at 1 s [cm/s]")
    over_time.legend()
    section.show("Spurious speeds within 1.8e8 cm of the centre", figure)
