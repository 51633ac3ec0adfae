"""A problem's own sources, as a predictor and a corrector (the paper's steps 2 and 3)."""

from collections.abc import Callable

import numpy as np

from ..amr.contents import GHOSTS
from ..amr.level import Level
from ..arrays import Floats
from ..mesh import regions
from ..mesh.batch import Batch, batches
from ..mesh.multifab import MultiFab
from .boundaries import Boundaries
from .gas import Gas
from .layout import DENSITY, INTERNAL, MOMENTA, PASSIVE

# The rates of the conserved components: (level, cells, buffer, time, how far a stencil may reach).
Rates = Callable[[Level, Batch, Floats, float, int], Floats]


class ExternalSources:
    def __init__(self, rates: Rates, gas: Gas, boundaries: Boundaries, split: bool) -> None:
        self._rates, self._gas, self._boundaries = rates, gas, boundaries
        self._margin = GHOSTS if split else 1  # the ghost cells that get edge states

    def _stored(self, level: Level) -> MultiFab:
        return level.field("external source", self._gas.layout.conserved)

    def evaluate(self, level: Level, time: float, dt: float) -> MultiFab:
        """Store the sources of the old state. Returns their change to the primitive variables in dt / 2."""
        layout, geometry, stored = level.layout, level.geometry, self._stored(level)
        kicks = level.field("kicks", self._gas.layout.conserved + 1)
        cells = geometry.clip(regions.boxes_of(layout.grown(geometry.along_axes(self._margin))))
        with level.comm.together():
            for batch in batches(geometry, layout.regions(np.arange(len(cells)), cells)):
                rates = self._rates(level, batch, level.old.data, time, GHOSTS - self._margin)
                batch.scatter(rates, stored.data)
                batch.scatter(self._primitive_change(batch.gather(level.old.data), 0.5 * dt * rates), kicks.data)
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
                rates = self._rates(level, batch, level.new.data, time, GHOSTS - self._margin)
                batch.scatter(0.5 * (rates - batch.gather(stored)), stored)
        self.predict(level, dt)  # only now, since a source may read the cells beside it
