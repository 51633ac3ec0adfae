"""Making a changed state physical: floors, mass fractions, dual energy, and the equation of state."""

import numpy as np

from .._kernels.select import Kernels
from ..amr.level import Level
from ..arrays import Floats, Ints
from ..errors import CastroError
from ..mesh.multifab import MultiFab
from .gas import Gas
from .thermodynamics import refresh
from .totals import drain

USUAL_ADVICE = "Try a smaller castro.cfl or castro.fixed_dt, or set castro.small_dens."


class StepFailure(CastroError):
    """A state that cannot be used. A smaller step may avoid it."""

    def __init__(self, message: str, advice: str = USUAL_ADVICE) -> None:
        super().__init__(message)
        self.advice = advice


class Settler:
    def __init__(self, gas: Gas, scheme: dict[str, float], kernels: Kernels) -> None:
        self._gas, self._scheme = gas, scheme
        self._kernels = kernels
        self._gas_constants = np.array(gas.ideal.gas_constants(gas.layout.species) if gas.ideal else [0.0])

    def settle(
        self,
        level: Level,
        state: MultiFab,
        previous: MultiFab,
        *,
        rescue: bool,
        tiles: Ints | None = None,
        density_only: bool = False,
        only_marked: bool = False,
    ) -> float:
        """Settle a state that was `previous` before its last change, and update the level's signal rate.

        Returns the mass that floors added to uncovered cells. A cell that is not finite is a failure, and
        so is a density that is not positive, unless `rescue` is set. With `density_only`, a general EOS is not called;
        with `only_marked`, it need be called only where Gamma_1 is zero.
        """
        per_dx, comm = level.geometry.per_dx, level.comm
        tiles = level.layout.tiles if tiles is None else tiles
        added = level.field("floor density", 1)
        with comm.timers("EOS"):
            rate, floored, failed = self._kernels.settle(
                self._scheme,
                self._gas_constants,
                per_dx,
                rescue,
                tiles,
                state.data,
                previous.data,
                added.data,
                comm.threads,
            )
            complaint = outside = ""
            if failed < 0 and not (self._gas.ideal or density_only):
                try:
                    rate, failed = refresh(self._gas, self._scheme, state, tiles, per_dx, only_marked)
                except CastroError as error:  # from a user's EOS, and perhaps on this rank alone
                    complaint = str(error).rstrip(".")
                outside = f", which the EOS does not cover ({self._gas.describe_range()})"
            problem = complaint or (self._describe(level, state, failed) + outside if failed >= 0 else "")
        level.signal_rate, floored, any_problem = comm.maximum(rate, floored, bool(problem))
        mass = drain(level, added) if floored else 0.0
        if any_problem:
            raise StepFailure(next(filter(None, comm.gather_all(problem))))
        return mass

    def _values(self, cell: Floats) -> str:
        return ", ".join(
            f"{name} {value:.4g}" for name, value in zip(self._gas.layout.names[: self._gas.layout.first_species], cell)
        )

    def _describe(self, level: Level, state: MultiFab, offset: int) -> str:
        return f"{level.geometry.describe_cell(level.layout.cell_at(offset))}: {self._values(state.data[:, offset])}"
