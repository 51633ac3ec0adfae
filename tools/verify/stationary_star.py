"""The stationary star (section 8.4).

In the paper, spurious speeds within 1.8e8 cm do not keep growing, converge at second order, and end below 1% of the
central sound speed at 768^3; the two kinds of gravity agree. One octant is run. The bounds on the peak speed are the
paper's 1%, scaled at first order, since the peak lies near the surface. The order is measured in the core at 0.2 s,
before waves from the unresolved surface fill the star; at the reduced sizes, those lower it to between 1 and 1.5.
"""

import itertools

import numpy as np

import castro

from .. import figures
from .report import Section
from .runner import Runner

SOUND_SPEED, MEASURED_RADIUS, CORE_RADIUS = 9.4e8, 1.8e8, 1.2e8


def _speeds(simulation: castro.Simulation) -> list[float]:
    """The peak where the paper measures, and the root mean square in the core."""
    position, _, speed = simulation.snapshot().cells("magvel")
    radius = np.linalg.norm(position, axis=0)
    return [speed[radius < MEASURED_RADIUS].max(), np.sqrt(np.mean(speed[radius < CORE_RADIUS] ** 2))]


def verify(runner: Runner, section: Section) -> None:
    figure, (over_time, over_radius) = figures.panels(1, 2, (5.2, 4))
    for kind, dashes in (("MonopoleGrav", "-"), ("PoissonGrav", "--")):
        core_speeds = {}
        for colour, cells in enumerate((192, 384, 768) if runner.full else (48, 96)):
            changes = {"amr.n_cell": [cells // 2] * 3, "gravity.gravity_type": kind}
            final, (times, peak, core) = runner.run("stationary_star", "magvel", changes, _speeds)
            name, core_speeds[cells] = f"{cells}^3, {kind}", np.interp(0.2, times, core)
            section.check(f"{name}: final peak speed over the sound speed", peak[-1] / SOUND_SPEED, 0.01 * 768 / cells)
            over_time.semilogy(times[1:], peak[1:], f"C{colour}{dashes}", label=name)
            radius, speed = final.radial_profile("magvel", center=[0, 0, 0])
            over_radius.semilogy(
                radius[radius < MEASURED_RADIUS], speed[radius < MEASURED_RADIUS], f"C{colour}{dashes}"
            )
        for coarse, fine in itertools.pairwise(core_speeds):
            measure = f"{kind}: early speed in the core at {fine}^3 over that at {coarse}^3 (0.25 at second order)"
            section.check(measure, core_speeds[fine] / core_speeds[coarse], 0.3)
    over_time.set(xlabel="t [s]", ylabel="peak speed [cm/s]")
    over_radius.set(xlabel="r [cm]", ylabel="mean speed at 1 s [cm/s]")
    over_time.legend()
    section.show("Spurious speeds within 1.8e8 cm of the centre", figure)
