"""The sponge as a package. Its equation is in _kernels/sponge/damping.pyx."""

from dataclasses import replace

import numpy as np

from .._kernels.sponge.damping import apply_sponge
from ..errors import InputError, raise_together
from ..fluid.layout import DENSITY, INTERNAL
from ..package import UNINVOLVED, Account, Configuration, Context, Package, Predicted, Step
from .parameters import UPSTREAM_KEYS, Damping

KINDS = ("radius", "density", "pressure")
WORK = Account(("sponge_energy",), ("erg",))


class Sponge(Package):
    PARAMETERS = (Damping,)
    traits = replace(UNINVOLVED, predicted_state=Predicted.RAW)
    upstream_keys = (UPSTREAM_KEYS,)
    accounts = (WORK,)
    stored_components = 1

    def __init__(self, configuration: Configuration) -> None:
        self._damping = damping = configuration.read(Damping)
        self.is_on = damping.do_sponge
        ranges = {kind: [getattr(damping, f"sponge_{end}_{kind}") for end in ("lower", "upper")] for kind in KINDS}
        self._ranges = {kind: ends for kind, ends in ranges.items() if max(ends) >= 0}
        if self.is_on and len(self._ranges) > 1:
            kinds = list(self._ranges)
            configuration.notices.append(
                f"sponges by {' and '.join(kinds)} are set. As upstream, only that by {kinds[-1]} acts."
            )

    def check(self) -> None:
        if not self.is_on:
            return
        needs = [
            f"0 <= castro.sponge_lower_{kind} <= castro.sponge_upper_{kind}"
            for kind, (lower, upper) in self._ranges.items()
            if not 0 <= lower <= upper
        ]
        if not self._ranges:
            needs.append(
                "0 <= castro.sponge_lower_density <= castro.sponge_upper_density, "
                "or the same of the radius or the pressure"
            )
        if self._damping.sponge_timescale <= 0:
            needs.insert(0, "a positive castro.sponge_timescale")
        raise_together([InputError(f"castro.do_sponge = 1 needs {need}.", "castro.do_sponge") for need in needs])

    def connect(self, context: Context) -> None:
        self._context = context

    def predict(self, step: Step) -> None:
        """It is implicit, and has no correction. It goes by the new density, or by the old pressure."""
        level, geometry, damping, gas = step.level, step.level.geometry, self._damping, self._context.gas
        kind, (lower, upper) = list(self._ranges.items())[-1]
        quantity, unit = level.new.data[DENSITY], 1.0
        if kind == "pressure":
            quantity = level.old.data[INTERNAL if gas.ideal else gas.layout.pressure]
            unit = gas.ideal.gamma - 1 if gas.ideal else 1.0
        dx, origin = geometry.dx * geometry.along_axes(1), np.zeros(3)
        origin[: geometry.dims] = np.subtract(geometry.lo, self._context.catalog.center[: geometry.dims])
        sponge = {
            "start": lower if kind == "radius" else upper / unit,
            "full": upper if kind == "radius" else lower / unit,
            "lower_factor": damping.sponge_lower_factor,
            "upper_factor": damping.sponge_upper_factor,
            "by_radius": kind == "radius",
            "origin": origin + 0.5 * dx,
            "dx": dx,
            "target": [getattr(damping, f"sponge_target_{axis}_velocity") for axis in "xyz"],
            "timescale": damping.sponge_timescale,
        }
        work = self._context.ledger.open(level, WORK)
        apply_sponge(sponge, level.layout.tiles, quantity, level.new.data, work, step.dt, level.comm.threads)
