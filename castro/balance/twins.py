"""The background as a second state of the hierarchy.

It passes through the same interpolation, averaging and boundary conditions as the gas. So gas that equals it still does
in ghost cells and after a regrid, and the mesh needs no rules of its own for departures.
"""

import itertools
from collections.abc import Sequence
from weakref import WeakSet

from ..amr.level import Level
from ..fluid.layout import DENSITY, ENERGY, INTERNAL, MOMENTA
from ..mesh.batch import batches
from ..package import Context

ROUND_OFF = 1e-14


class Twins:
    """Gives each level its `background`. Methods are collective."""

    def __init__(self, context: Context) -> None:
        self._context, self._twins = context, list[Level]()
        self._unaveraged: WeakSet[Level] = WeakSet()  # twins whose means the one below may lack
        self.saved_fields = [f"background {name}" for name in context.gas.layout.names]

    def follow(self, levels: Sequence[Level]) -> None:
        """The grids may have changed."""
        former, self._twins = self._twins, []
        is_evaluated = False
        for level, previous in zip(levels, itertools.chain(former, itertools.repeat(None))):
            twin = level.background or Level(level.index, level.grids, 0.0, level.contents, level.comm)
            twin.old, twin.time = twin.new, 0.0
            if self._twins and twin.coarser is not self._twins[-1]:
                twin.link_to_coarser(self._twins[-1])
            self._twins.append(twin)
            if level.background:
                continue
            if former:
                twin.fill_from(previous)
                if not (previous and previous.grids.covers_exactly(level.grids.boxes)):  # or it has only changed ranks
                    self._clean(twin)
            elif not self._restore(level, twin):
                self._evaluate(level, twin)
                is_evaluated = True
            level.background = twin
            self._unaveraged.add(twin)
            level.fields |= {name: twin.new.component(row) for row, name in enumerate(self.saved_fields)}
        if self._twins[-1].inner:
            self._twins[-1].set_inner(None)
        if is_evaluated:
            for coarse, fine in reversed(list(itertools.pairwise(self._twins))):
                assert fine.outer
                fine.outer.average_down(fine.new.data, coarse.new.data)
                self._clean(coarse)

    def average_down(self, index: int) -> bool:
        """As the gas has just been. Returns whether that level's twin has changed: it does if floors have acted on
        the new cells of a finer one."""
        coarse, fine = self._twins[index : index + 2]
        if fine not in self._unaveraged:
            return False
        assert fine.outer
        self._unaveraged.remove(fine)
        averaged, rows = coarse.new.copy().data, [DENSITY, INTERNAL]
        fine.outer.average_down(fine.new.data, averaged)
        is_changed = (abs(averaged[rows] - coarse.new.data[rows]) > ROUND_OFF * abs(averaged[rows])).any()
        if not coarse.comm.maximum(is_changed)[0]:
            return False
        coarse.new.data[:] = averaged
        self._clean(coarse)
        self._unaveraged.add(coarse)
        return True

    def fill_ghosts(self, index: int) -> Level:
        """With the boundary values of the start."""
        for twin in self._twins:
            twin.old_time = twin.time = 0.0
        twin = self._twins[index]
        twin.fill_ghosts(twin.new, 0.0)
        return twin

    def _restore(self, level: Level, twin: Level) -> bool:
        """From a checkpoint, if it has a background for all of the level."""
        for row, name in enumerate(self.saved_fields):
            if name in level.fields:
                twin.new.data[row] = level.fields[name].data[0]
        is_missing = any(
            (batch.gather(twin.new.data[:1]) <= 0).any() for batch in batches(level.geometry, level.layout.valid)
        )
        return not level.comm.maximum(is_missing)[0]

    def _evaluate(self, level: Level, twin: Level) -> None:
        if level.time:
            self._context.initialize(twin)
        else:
            twin.new.data[:] = level.new.data
        twin.new.data[MOMENTA], twin.new.data[ENERGY] = 0, twin.new.data[INTERNAL]
        self._clean(twin)

    def _clean(self, twin: Level) -> None:
        """The second time, the EOS starts from its own answer, as it does in every step of gas at rest."""
        with self._context.cleaner.flooring_negative_densities():
            for _ in range(2):
                self._context.cleaner.clean_state(twin, twin.new)
        self._context.ledger.cancel(twin)
