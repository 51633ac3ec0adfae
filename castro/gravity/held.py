"""Gravity in a well-balanced run, where the gas is relieved of the background's: see balance/package.py."""

from collections.abc import Sequence

from ..amr.level import Level
from ..mesh.multifab import MultiFab
from ..package import Context, Step
from .field import GRAVITY, POTENTIAL, GravityField

SAVED_POTENTIAL = "background potential"
ROUND_OFF = 1e-12  # of the largest acceleration


class HeldGravity:
    """The background has a field of its own, which is given every call that the gas's field gets.

    So for gas at rest the two agree to round-off, whatever the tolerance of a solver.
    """

    def __init__(self, field: GravityField, context: Context) -> None:
        self.field, self._largest = field, context.kernels.multigrid.largest
        self.saved_fields = (SAVED_POTENTIAL,) if POTENTIAL in field.saved_fields else ()

    @staticmethod
    def _twins(levels: Sequence[Level]) -> list[Level]:
        """The backgrounds of these levels, with all of them set to their levels' times."""
        level: Level | None = levels[-1]
        while level and level.background:
            level.background.old_time, level.background.time = level.old_time, level.time
            level = level.coarser
        return [level.background for level in levels if level.background]

    def _felt(self, level: Level, name: str, gravity: MultiFab, held: MultiFab, relief: MultiFab | None) -> MultiFab:
        felt, dims, threads = level.field(name, 3, self.field.margin), level.geometry.dims, level.comm.threads
        largest = max(self._largest(held.layout.tiles, row[None], threads) for row in held.data[:dims])
        difference = gravity.data[:dims] - held.data[:dims]
        felt.data[:dims] = difference * (abs(difference) > ROUND_OFF * level.comm.maximum(largest)[0])
        if relief:
            felt.data[:dims] += relief.data
        return felt

    def regridded(self, levels: Sequence[Level], base: int) -> None:
        twins = self._twins(levels)
        for level, twin in zip(levels, twins):
            if SAVED_POTENTIAL in level.fields:  # from a checkpoint
                twin.fields.setdefault(POTENTIAL, level.fields[SAVED_POTENTIAL])
        self.field.regridded(twins, base)

    def begin(self, level: Level) -> None:
        self.field.begin(*self._twins([level]))

    def of_old_state(self, step: Step, gravity: MultiFab) -> MultiFab:
        held = self.field.of_old_state(self._twins([step.level])[0], step.start)
        step.held_accelerations.append(held)
        return self._felt(step.level, "old gravity that is felt", gravity, held, None)

    def of_new_state(self, step: Step, gravity: MultiFab) -> MultiFab:
        held = self.field.of_new_state(self._twins([step.level])[0], step.end)
        return self._felt(step.level, "gravity that is felt", gravity, held, step.level.relief)

    def synchronize(self, levels: Sequence[Level], former: Sequence[MultiFab]) -> list[tuple[MultiFab, MultiFab]]:
        """What each level felt before the correction solve, and what it feels now."""
        twins = self._twins(levels)
        return [
            (
                self._felt(level, "old gravity that is felt", gravity, held, level.relief),
                self._felt(level, "gravity that is felt", level.fields[GRAVITY], twin.fields[GRAVITY], level.relief),
            )
            for level, twin, gravity, held in zip(levels, twins, former, self.field.synchronize(twins) or ())
        ]

    def update_fields(self, levels: Sequence[Level]) -> None:
        if self.saved_fields:
            twins = self._twins(levels)
            self.field.update_fields(twins)
            for level, twin in zip(levels, twins):
                level.fields[SAVED_POTENTIAL] = twin.fields[POTENTIAL]
