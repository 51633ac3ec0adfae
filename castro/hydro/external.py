"""A problem's own sources, as a predictor and a corrector (the paper's steps 2 and 3)."""

import numpy as np

from ..amr.contents import GHOSTS
from ..amr.level import Level
from ..arrays import Floats
from ..mesh import regions
from ..mesh.batch import Batch, batches
from ..mesh.multifab import MultiFab
from .boundaries import Boundaries
from .layout import DENSITY, INTERNAL, MOMENTA, PASSIVE
from .state import Catalog, State
from .stiffness import Evaluate, SourceLimits, Stiffness


class ExternalSources:
    def __init__(
        self, evaluate: Evaluate, catalog: Catalog, stiffness: Stiffness, boundaries: Boundaries, split: bool
    ) -> None:
        self._evaluate, self._catalog, self._gas = evaluate, catalog, catalog.gas
        self._stiffness, self._boundaries = stiffness, boundaries
        self._margin = GHOSTS if split else 1  # the ghost cells that get edge states

    def _state(self, level: Level, batch: Batch, data: MultiFab, time: float) -> State:
        return State(self._catalog, batch, time, data.data, level.fields, GHOSTS - self._margin)

    def limits(self, level: Level, time: float) -> SourceLimits:
        """Collective. Those of the uncovered cells of the newest state, whose ghost cells must be filled."""
        found = [SourceLimits()]
        with level.comm.timers("sources"), level.comm.together():
            for batch in batches(level.geometry, level.uncovered()):
                found.append(self._stiffness.limits(self._state(level, batch, level.new, time), self._evaluate))
        stable, acceleration, warming = zip(*found)
        least, *greatest = level.comm.maximum(-min(stable), max(acceleration), max(warming))
        return SourceLimits(-least, *greatest)

    def _stored(self, level: Level) -> MultiFab:
        return level.field("external source", self._gas.layout.conserved)

    def evaluate(self, level: Level, time: float, dt: float) -> MultiFab:
        """Store the sources of the old state. Returns their change to the primitive variables in dt / 2."""
        layout, geometry, stored = level.layout, level.geometry, self._stored(level)
        kicks = level.field("kicks", self._gas.layout.conserved + 1)
        cells = geometry.clip(regions.boxes_of(layout.grown(geometry.along_axes(self._margin))))
        with level.comm.together():
            for batch in batches(geometry, layout.regions(np.arange(len(cells)), cells)):
                state = self._state(level, batch, level.old, time)
                rates = self._evaluate(state)[1]
                batch.scatter(rates, stored.data)
                batch.scatter(self._primitive_change(state._components, 0.5 * dt * rates), kicks.data)
        self._boundaries.extend(kicks, first_vector=1)
        return kicks

    def _primitive_change(self, state: Floats, change: Floats) -> Floats:
        """Step 2.1's source vector, times dt / 2, in the order of the kernels' primitive planes."""
        gas, density = self._gas, state[DENSITY]
        passives = slice(PASSIVE, gas.layout.conserved)

        def specific(rows: slice) -> Floats:
            return (change[rows] - state[rows] / density * change[DENSITY]) / density

        if gas.ideal:
            pressure = (gas.ideal.gamma - 1) * change[INTERNAL]
        else:  # a difference of two EOS calls holds the derivatives by density, energy and every fraction at once
            before, after = (
                gas.eos.evaluate(
                    gas.composition(u[passives] / u[DENSITY]),
                    density=u[DENSITY],
                    energy=u[INTERNAL] / u[DENSITY],
                    guess=state[gas.layout.temperature],
                ).pressure
                for u in (state, state[: len(change)] + change)
            )
            pressure = np.nan_to_num(after - before)
        return np.vstack(
            [
                change[DENSITY],
                specific(MOMENTA),
                pressure,
                change[INTERNAL] + gas.eos.energy_shift * change[DENSITY],
                0 * density,
                specific(passives),
            ]
        )

    def predict(self, level: Level, dt: float) -> None:
        stored = self._stored(level).data
        for new, rate in zip(level.new.data, stored):
            new += dt * rate

    def correct(self, level: Level, time: float, dt: float) -> None:
        """Add dt / 2 (S_new - S_old). The new state must be settled, with its ghost cells filled."""
        stored = self._stored(level).data
        with level.comm.together():
            for batch in batches(level.geometry, level.layout.valid):
                rates = self._evaluate(self._state(level, batch, level.new, time))[1]
                batch.scatter(0.5 * (rates - batch.gather(stored)), stored)
        self.predict(level, dt)  # only now, since a source may read the cells beside it
