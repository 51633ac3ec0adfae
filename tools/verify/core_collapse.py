"""The collapse and bounce of an iron core.

The paper names core collapse as a use of the code, but shows none. This is an n = 3 polytrope with the Lattimer-Swesty
EOS. While its Ye is frozen it is adiabatic, so its central entropy must stay as it was. With electron capture, its
total energy must fall by what the neutrinos take.
"""

from typing import Any

import castro
from castro.constants import ATOMIC_MASS_UNIT, BOLTZMANN, SOLAR_MASS
from castro.io import figures

from .report import Section
from .runner import Result, Runner

FIELDS = "density radvel entropy Ye"
K_PER_BARYON = BOLTZMANN / ATOMIC_MASS_UNIT
SAMPLES = 20_000  # in the second that the run may last
ONE_KILOMETRE = {"amr.ref_ratio": [4, 2, 2]}


def _watch(simulation: castro.Simulation) -> list[float]:
    totals = simulation.totals()
    central_entropy = simulation.snapshot().radial_profile("entropy")[1][0] / K_PER_BARYON
    energy = totals["total_energy"] + totals["neutrino_energy"]
    return [totals["max_density"], central_entropy, energy, totals["bounce_time"], totals["inner_core_mass"]]


def _show(section: Section, runs: dict[str, Result]) -> None:
    figure, panels = figures.panels(2, 3, (4.5, 3.4))
    for name, (final, (time, density, entropy, _, bounce, _)) in runs.items():
        for axes, values in zip(panels, (density, entropy)):
            axes.plot(1e3 * (time - bounce[-1]), values, label=name)
        for axes, field, unit in zip(panels[2:], FIELDS.split(), (1, 1, K_PER_BARYON, 1)):
            radius, values = final.radial_profile(field)
            axes.semilogx(radius, values / unit)
            axes.set(xlabel=figures.label("r"), ylabel=figures.label(field))
    for axes, label in zip(panels, ("greatest " + figures.label("density"), "central entropy [k a baryon]")):
        axes.set(xlabel="time from the bounce [ms]", xlim=(-8, 5), ylabel=label)
    panels[2].set(yscale="log")
    panels[4].set(ylabel="entropy [k a baryon]")
    panels[0].legend()
    section.show("The centre through the bounce, and the star 5 ms after it", figure)


def verify(runner: Runner, section: Section) -> None:
    cases: dict[str, tuple[str, dict[str, Any]]] = {
        "1D": ("core_collapse_1d", {}),
        "1D, Ye frozen": ("core_collapse_1d", {"collapse.freeze_ye": 1}),
        "1D, 1 km": ("core_collapse_1d", ONE_KILOMETRE),
        "r-z, 1 km": ("core_collapse_rz", {}),
    }
    runs = {name: runner.run(example, FIELDS, changes, _watch, SAMPLES) for name, (example, changes) in cases.items()}
    capturing, frozen, spherical, axisymmetric = (run.history for run in runs.values())
    section.check("the largest error of the energy budget, in erg", abs(capturing[3] - capturing[3, 0]).max(), 1e49)
    section.check("Ye frozen: the largest change of central entropy", abs(frozen[2] / frozen[2, 0] - 1).max(), 0.02)
    time, mass = axisymmetric[4:, -1] - spherical[4:, -1]
    section.check("r-z against 1D: the time of bounce, in ms", 1e3 * time, 0.5)
    section.check("r-z against 1D: the inner core, in solar masses", mass / SOLAR_MASS, 0.02)
    _show(section, runs)
