"""Making a changed state physical: floors, mass fractions, dual energy, and the equation of state."""

from collections.abc import Sequence

import numpy as np

from .._kernels.select import Kernels
from ..amr.level import Level
from ..arrays import Floats, Ints
from ..errors import CastroError
from ..mesh.batch import batches
from ..mesh.multifab import MultiFab
from .gas import Gas
from .layout import DENSITY, ENERGY
from .ledger import FLOORS, Ledger
from .thermodynamics import refresh


class StepFailure(CastroError):
    """A state that cannot be used. A smaller step may avoid it."""

    def __init__(self, message: str, advice: str = "") -> None:
        super().__init__(message)
        self.advice = advice

    def __reduce__(self) -> tuple[type, tuple[str, str]]:
        return type(self), (str(self), self.advice)


class Settler:
    def __init__(self, gas: Gas, scheme: dict[str, float], ledger: Ledger, kernels: Kernels) -> None:
        self._gas, self._scheme, self._ledger, self._kernels = gas, scheme, ledger, kernels
        self._gas_constants = np.array(gas.ideal.gas_constants(gas.layout.species) if gas.ideal else [0.0])

    def settle(
        self,
        level: Level,
        state: MultiFab,
        previous: MultiFab,
        *,
        rescue: bool,
        swept_axes: Sequence[int] = (),
        tiles: Ints | None = None,
        density_only: bool = False,
        only_marked: bool = False,
    ) -> None:
        """Settle a state that was `previous` before its last change, and update the level's signal rate.

        A cell that is not finite is a failure, and so is a density that is not positive, unless `rescue` is set. If the
        change was a hydro step, `previous` has its ghost cells along the `swept_axes`. With `density_only`, a general
        EOS is not called; with `only_marked`, it need be called only where Gamma_1 is zero.
        """
        comm, added = level.comm, self._ledger.rows(level, FLOORS)
        tiles, first_covered = level.tiles_by_cover if tiles is None else (tiles, len(tiles))
        with comm.timers("EOS"):
            rate, floored, failed = self._kernels.settle(
                self._scheme,
                tiles,
                state.data,
                previous.data,
                added,
                comm.threads,
                gas_constants=self._gas_constants,
                per_dx=level.geometry.per_dx,
                rescue=rescue,
                swept_axes=swept_axes,
                first_covered=first_covered,
            )
            failure = self._unphysical(level, state, failed) if failed >= 0 else None
            if not (failure or self._gas.ideal or density_only):
                try:
                    heated, failed = refresh(self._gas, self._scheme, state, tiles, added[1], only_marked)
                    floored |= heated
                    failure = self._beyond_the_eos(level, state, failed) if failed >= 0 else None
                except CastroError as error:  # from a user's EOS, and perhaps on this rank alone
                    floored, failure = True, StepFailure(str(error).rstrip("."), "")
                rate = self.local_signal_rate(level, state, tiles[:first_covered])
        level.signal_rate, floored, any_failure = comm.maximum(rate, floored, bool(failure))
        if floored:
            self._ledger.open(level, FLOORS)
        if any_failure:
            raise next(filter(None, comm.gather_all(failure)))

    def restore_covered_cells(self, level: Level) -> None:
        """Floors count only in uncovered cells, so a covered one must keep its children's mass and energy.

        If a regrid uncovers it, they will act on it again.
        """
        if level.inner is None or not self._ledger.is_open(level, FLOORS):
            return
        for batch in batches(level.geometry, level.inner.covered_cells):
            mass, energy = added = batch.gather(self._ledger.rows(level, FLOORS))
            if added.any():
                u = batch.gather(level.new.data[: self._gas.layout.conserved])
                kept_energy = u[ENERGY] - energy
                u *= 1 - mass / u[DENSITY]
                u[ENERGY] = kept_energy
                batch.scatter(u, level.new.data[: len(u)])

    def local_signal_rate(self, level: Level, state: MultiFab, tiles: Ints) -> float:
        return self._kernels.signal_rate(self._scheme, tiles, state.data, level.geometry.per_dx, level.comm.threads)

    def _unphysical(self, level: Level, state: MultiFab, offset: int) -> StepFailure:
        cell: Floats = state.data[: self._gas.layout.conserved, offset]
        if np.isfinite(cell).all() and cell[DENSITY] <= 0:
            advice = "Something takes more mass from that cell than it has. Set castro.small_dens to have it replaced."
        else:
            advice = "Look for the first sign of it in plotfiles of the last steps, with amr.plot_int = 1."
        return StepFailure(self._describe(level, state, offset), advice)

    def _beyond_the_eos(self, level: Level, state: MultiFab, offset: int) -> StepFailure:
        return StepFailure(
            f"{self._describe(level, state, offset)}, which the EOS does not cover ({self._gas.describe_range()})",
            "If the gas should really reach that state, it needs another eos.name or eos.table.",
        )

    def _describe(self, level: Level, state: MultiFab, offset: int) -> str:
        layout = self._gas.layout
        values = (f"{name} {x:.4g}" for name, x in zip(layout.names[: layout.first_species], state.data[:, offset]))
        return f"{level.geometry.describe_cell(level.layout.cell_at(offset))}: {', '.join(values)}"
