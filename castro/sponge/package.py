"""The sponge as a package. Its equation is in _kernels/sponge/damping.pyx."""

from dataclasses import replace

from .._kernels.sponge.damping import apply_sponge
from ..errors import InputError
from ..package import UNINVOLVED, Account, Configuration, Context, Package, Predicted, Step
from .parameters import Damping

WORK = Account(("sponge_energy",), ("erg",))


class Sponge(Package):
    PARAMETERS = (Damping,)
    traits = replace(UNINVOLVED, predicted_state=Predicted.RAW)
    accounts = (WORK,)
    stored_components = 1

    def __init__(self, configuration: Configuration) -> None:
        self._damping = configuration.read(Damping)
        self.is_on = self._damping.do_sponge

    def check(self) -> None:
        damping = self._damping
        if self.is_on and damping.sponge_timescale <= 0:
            raise InputError("castro.do_sponge = 1 needs a positive castro.sponge_timescale.", "castro.do_sponge")
        if self.is_on and not 0 <= damping.sponge_lower_density <= damping.sponge_upper_density:
            raise InputError(
                "castro.do_sponge = 1 needs 0 <= castro.sponge_lower_density <= castro.sponge_upper_density.",
                "castro.do_sponge",
            )

    def connect(self, context: Context) -> None:
        self._ledger = context.ledger

    def predict(self, step: Step) -> None:
        """It is implicit, and has no correction."""
        level, damping = step.level, self._damping
        sponge = {
            "lower": damping.sponge_lower_density,
            "upper": damping.sponge_upper_density,
            "timescale": damping.sponge_timescale,
        }
        work = self._ledger.open(level, WORK)
        apply_sponge(sponge, level.layout.tiles, level.new.data, work, step.dt, level.comm.threads)
