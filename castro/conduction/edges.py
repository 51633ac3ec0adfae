"""The ghost cells whose temperature a level cannot choose: those from the level below, and beyond inflow faces."""

from typing import NamedTuple

import numpy as np

from ..amr.coarse_fill import CoarseFill
from ..amr.contents import Contents, FillBoundaries
from ..amr.level import Level
from ..arrays import Bools, Floats, Ints
from ..fluid.boundaries import Boundaries
from ..fluid.layout import DENSITY, ENERGY, INTERNAL
from ..mesh import boxes as box
from ..mesh.batch import Batch, batches
from ..mesh.boundary_plan import plan_boundaries
from ..mesh.multifab import Layout, MultiFab
from ..parameters.settings import INFLOW
from .material import Material

WARMING = "warming by conduction"  # a field: what conduction has added to T in the level's last step
COARSE_RATE = "rate of warming by conduction"  # that of the level below, in the ghost cells that come from there
LARGEST_COOLING = 0.5  # of a ghost cell's T in half a step; conduction alone cannot ask for more
A_COPY = 1e-10  # a ghost cell whose T is this close to that inside has not been given one of its own


class Held(NamedTuple):
    """Some ghost cells, whose temperature changes at a steady rate."""

    offsets: Ints
    state: Floats
    temperature: Floats
    rate: Floats

    def after(self, time: float) -> "Held":
        return self._replace(temperature=self.temperature + time * self.rate)


class Edges:
    """Those of a level, for as long as its link to the level below lasts. Methods are collective."""

    def __init__(self, level: Level, boundaries: Boundaries, material: Material) -> None:
        self._material, self._temperature = material, material.gas.layout.temperature
        self._boundaries, layout, geometry = boundaries, level.layout, level.geometry
        self._from_coarse, self._coarse_fill = np.empty(0, np.int64), None
        if level.coarser:
            pieces, numbers = level.grids.uncovered(box.grow(layout.boxes, geometry.along_axes(1)))
            self._from_coarse = Batch(geometry, layout.regions(numbers, pieces)).offsets()
            scalar = Contents.independent(1, self._plan_boundaries, level.contents.kernels)
            ghosts = level.grids.uncovered(layout.grown_boxes)
            self._coarse_fill = CoarseFill(layout, *ghosts, level.coarser.layout, scalar)

        inflow = [face for face, code in boundaries.codes.items() if code == INFLOW]
        self._has_inflow, pairs = bool(inflow), [np.empty((2, 0), np.int64)]
        for face in inflow:
            numbers = np.flatnonzero(layout.boxes[:, face.side, face.axis] == geometry.domain[0, face.side, face.axis])
            layers = box.layer(layout.boxes[numbers], np.array(face.axis), np.array(face.side), outside=True)
            cells = Batch(geometry, layout.regions(numbers, layers))
            pairs.append(np.array([cells.offsets(), cells.offsets(face.axis, 1 - 2 * face.side)]))
        self._beyond, self._within = np.hstack(pairs)

    def _plan_boundaries(self, layout: Layout) -> FillBoundaries:
        fills = plan_boundaries(layout, self._boundaries.mirrors)

        def fill_all(field: MultiFab, time: float) -> None:
            for fill in fills:
                fill.run(field.data, np.ones(1))

        return fill_all

    def _given_temperature(self, state: MultiFab) -> Bools:
        outside, inside = state.data[self._temperature, self._beyond], state.data[self._temperature, self._within]
        return abs(outside - inside) > A_COPY * inside

    def at_rest(self, state: MultiFab) -> Held:
        """Of a state with all its ghost cells."""
        offsets = np.concatenate([self._from_coarse, self._beyond[self._given_temperature(state)]])
        u = state.data[:, offsets]
        return Held(offsets, u, u[self._temperature], np.zeros(len(offsets)))

    def in_first_half(self, level: Level, state: MultiFab, start: float, duration: float) -> Held:
        """The state has its ghost cells from the level below, at the start.

        They go on at the rate of conduction alone, since so do the cells beside them. The whole rate of the level
        below holds the flow too, and would leave an error of first order along the edge.
        """
        if self._coarse_fill and (coarser := level.coarser):
            warming, rate = coarser.field(WARMING, 1), level.field(COARSE_RATE, 1)
            self._coarse_fill.run(warming, warming, 1, rate, start)
        u = state.data[:, self._from_coarse]
        temperature = u[self._temperature]
        change = self._coarse_change(level, self._from_coarse, duration).clip(-LARGEST_COOLING * temperature)
        return self._with_inflow(
            Held(self._from_coarse, u, temperature, change / duration), level, state, start, duration
        )

    def in_second_half(self, level: Level, end: float, duration: float) -> Held:
        """They arrive at the temperature that the level below has at the end."""
        level.interpolate_ghosts(level.new, end)
        u = level.new.data[:, self._from_coarse]
        temperature = u[self._temperature]
        change = np.minimum(self._coarse_change(level, self._from_coarse, duration), LARGEST_COOLING * temperature)
        held = Held(self._from_coarse, u, temperature - change, change / duration)
        return self._with_inflow(held, level, level.new, end - duration, duration)

    @staticmethod
    def _coarse_change(level: Level, offsets: Ints, duration: float) -> Floats:
        if not level.coarser:
            return np.zeros(len(offsets))
        return duration / (level.coarser.time - level.coarser.old_time) * level.field(COARSE_RATE, 1).data[0, offsets]

    def _with_inflow(self, held: Held, level: Level, state: MultiFab, start: float, duration: float) -> Held:
        if not self._has_inflow:
            return held
        level.exchange(state)  # the first layer has corners
        self._boundaries.fill_first_layer(state, start + duration)
        given, last = self._given_temperature(state), state.data[self._temperature, self._beyond]
        self._boundaries.fill_first_layer(state, start)
        given |= self._given_temperature(state)
        u = state.data[:, self._beyond[given]]
        beyond = Held(self._beyond[given], u, u[self._temperature], (last[given] - u[self._temperature]) / duration)
        return Held._make(np.concatenate(pair, axis=-1) for pair in zip(held, beyond))

    def warm_ghosts(self, level: Level, state: MultiFab, duration: float) -> None:
        """Bring all the ghost cells from the level below to the end of the first half, for the flow to read.

        Their T and rho e were interpolated apart, and need not agree, so each quantity keeps its ratio to the EOS's.
        """
        gas = self._material.gas
        eos, layout = gas.eos, gas.layout
        for batch in batches(level.geometry, level.interpolated_ghosts):
            u = batch.gather(state.data)
            old = u[layout.temperature].copy()
            new = old + self._coarse_change(level, batch.offsets(), duration).clip(-LARGEST_COOLING * old)
            growth = new / old
            if not gas.ideal:
                composition, new = self._material.composition(u), new.clip(*eos.temperature_range)
                before, after = (eos.evaluate(composition, density=u[DENSITY], temperature=t) for t in (old, new))
                growth = _ratio(after.energy + eos.energy_shift, before.energy + eos.energy_shift)
                u[layout.pressure] *= _ratio(after.pressure, before.pressure)
                u[layout.gamma_1] *= _ratio(after.gamma_1, before.gamma_1)
            u[[ENERGY, INTERNAL]] += (growth - 1) * (u[INTERNAL] + eos.energy_shift * u[DENSITY])
            u[layout.temperature] = new
            batch.scatter(u, state.data)


def _ratio(after: Floats, before: Floats) -> Floats:
    """1 for a ghost cell that lies just off the EOS's table."""
    return np.where((after > 0) & (before > 0), after / before, 1.0)
