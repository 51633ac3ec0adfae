"""Sedov's blast wave (section 8.2).

In the paper, density, velocity and pressure match the exact solution well, and better with a fourth level; the
internal energy near the empty centre does not. The error is the integral of that in density, over the swept-up mass.
Its bounds are 1.1 times the errors of upstream Castro 24.10 at the same resolution; for 3D, those in r-z.
"""

from typing import Any

import numpy as np

from castro import Snapshot

from ..exact import errors, sedov
from .profiles import four_panels
from .report import Section
from .runner import Runner

IN_R_Z = {2: 0.671, 3: 0.431, 4: 0.276}  # by the finest level
UPSTREAM = {"sedov_spherical": {3: 0.628, 4: 0.275}, "sedov_rz": IN_R_Z, "sedov_3d": IN_R_Z, "sedov_2d": {3: 0.176}}


def _show(runner: Runner, section: Section, levels: dict[str, int], caption: str) -> None:
    runs = {}
    for example, finest in levels.items():
        changes: dict[str, Any] = {"amr.max_level": finest}
        name = f"{example}, {finest} levels"
        runs[name] = final = runner.run(example, "density radvel pressure eint_e", changes).final
        section.check(name, errors.blast_error(final), 1.1 * UPSTREAM[example][finest])
        dims = errors.blast_dimensions(final)
        shock, (radius, density) = sedov.shock_radius(final.time, dims), final.radial_profile("density")
        section.check(
            f"{name}: densest shell from the shock, in cells", (radius[density.argmax()] - shock) * 32 * 2**finest, 2.5
        )
    r = np.linspace(0, 1.4 * shock, 2001)
    figure, panels = four_panels(runs, Snapshot.radial_profile, ("r", "radvel"), r, sedov.solve(r, final.time, dims))
    panels[3].set(yscale="log", ylim=np.array([1e-1, 1e6]) * (shock / final.time / 16) ** 2)
    section.show(f"{caption} at t = {final.time:g} s", figure)


def verify(runner: Runner, section: Section) -> None:
    three, four = ({"sedov_spherical": n, "sedov_rz": n, "sedov_3d": n} for n in (3, 4))
    if not runner.full:
        three["sedov_3d"] = 2
        del four["sedov_3d"]
    _show(runner, section, three, "The spherical blast")
    _show(runner, section, four, "The same with four levels,")
    _show(runner, section, {"sedov_2d": 3}, "The cylindrical blast")
