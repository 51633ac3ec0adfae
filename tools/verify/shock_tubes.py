"""Shock tubes (section 8.1).

The paper finds excellent agreement with the exact solutions, except for the internal energy at the centre of the
double rarefaction. Errors are L1 norms of density. The bounds at 128 cells are 1.1 times upstream Castro's errors,
and halve with each fourfold refinement.
"""

import numpy as np

from castro import Snapshot

from ..exact import errors, riemann
from .profiles import four_panels
from .report import Section
from .runner import Runner

UPSTREAM = {"sod": 3.14e-3, "double_rarefaction": 6.14e-3, "strong_shock": 8.64e-2}


def verify(runner: Runner, section: Section) -> None:
    x = np.linspace(0, 1, 2001)
    for name, upstream in UPSTREAM.items():
        runs, bound = {}, 1.1 * upstream
        for cells in (128, 512, 2048) if name == "double_rarefaction" else (128,):
            example = name if cells == 128 else f"{name}_{cells}"
            runs[f"{cells} cells"] = final = runner.run(
                example, "density x_velocity pressure eint_e", {"castro.init_shrink": 0.1}
            ).final
            section.check(f"{name}, {cells} effective cells", errors.shock_tube_error(final, name), bound)
            bound /= 2
        exact = riemann.solve(*errors.SHOCK_TUBES[name], (x - 0.5) / final.time)
        section.show(
            f"{name} at t = {final.time:g} s", four_panels(runs, Snapshot.line, ("x", "x_velocity"), x, exact)[0]
        )
