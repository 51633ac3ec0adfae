"""Two white dwarfs in a circular orbit, in the rotating frame (after Katz et al. 2016).

They should stay where they are, and keep Jacobi's energy. The stars are 22 cells in radius. The full test follows them
for an orbit, and the reduced one for a tenth of that.
"""

import math

import castro
from castro.io import figures

from .report import Section
from .runner import Runner


def _measures(simulation: castro.Simulation) -> list[float]:
    totals = simulation.totals()
    distance = math.hypot(totals["secondary_moment_1"], totals["secondary_moment_2"]) / totals["secondary_mass"]
    return [distance, totals["jacobi_energy"], totals["angular_momentum"]]


def verify(runner: Runner, section: Section) -> None:
    final, (times, *rows) = runner.run(
        "wdmerger_orbit", "density", {} if runner.full else {"stop_time": 6}, _measures, 60
    )
    figure, (over_time, picture) = figures.panels(1, 2, (5.2, 4))
    for (name, bound), row in zip({"separation": 0.02, "energy": 1e-3, "angular momentum": 0.01}.items(), rows):
        change = (row - row[0]) / abs(row[0])
        section.check(f"largest change of the {name}", abs(change).max(), bound)
        over_time.plot(times, change, label=name)
    over_time.set(xlabel="t [s]", ylabel="relative change")
    over_time.legend()
    figure.colorbar(figures.draw_plane(picture, final, final.slice("density", at=0.0).clip(1), norm="log"), ax=picture)
    section.show("The orbit, and the last density in its plane", figure)
