"""One level of the hierarchy: its grids, its state at two times, and its links to the levels beside it."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints
from ..mesh import boxes as box
from ..mesh.communicator import Communicator
from ..mesh.copy_plan import CopyPlan
from ..mesh.grids import Grids
from ..mesh.multifab import Layout, MultiFab, in_tiles
from .coarse_fill import CoarseFill
from .contents import GHOSTS, Contents
from .interface import Interface
from .register_faces import NO_FACES, RegisterFaces


class Level:
    def __init__(self, index: int, grids: Grids, time: float, contents: Contents, comm: Communicator) -> None:
        self.index, self.grids, self.geometry, self.contents, self.comm = index, grids, grids.geometry, contents, comm
        self.layout = Layout(grids, GHOSTS, comm)
        self.old, self.new = MultiFab(self.layout, contents.components), MultiFab(self.layout, contents.components)
        self.old_time = self.time = time
        self.ghosts_are_current = False  # those of `new`
        self.signal_rate = 0.0  # the most cells that a signal in an uncovered cell crosses in a second
        self.fields: dict[str, MultiFab] = {}  # whatever else the physics keeps on these grids
        self.extra_work: Floats | None = None  # of each local box in the last step, in units of one cell's advection
        self.background: Level | None = None  # the same grids with a state that does not evolve, if there is one
        self.relief: MultiFab | None = None  # an acceleration that makes up for holding the gas to that
        self.coarser: Level | None = None
        self.outer: Interface | None = None  # with the coarser level
        self.inner: Interface | None = None  # with the finer level
        self.outer_fluxes: Floats = np.empty((0, 0))  # dt F, summed since the last refluxing
        self.inner_fluxes: Floats = np.empty((0, 0))
        self._layouts = {GHOSTS: self.layout}
        self._exchanges: dict[Layout, CopyPlan] = {}
        self._fill_boundaries = contents.plan_boundaries(self.layout)
        self._coarse_fill: CoarseFill | None = None

    def field(self, name: str, components: int, ghosts: int = GHOSTS) -> MultiFab:
        """A field that starts as zeros and lasts as long as these grids."""
        if name not in self.fields:
            self.fields[name] = MultiFab(self.layout_with(ghosts), components)
        return self.fields[name]

    def layout_with(self, ghosts: int) -> Layout:
        """In small boxes, most of a field's memory is its ghost cells."""
        if ghosts not in self._layouts:
            self._layouts[ghosts] = Layout(self.grids, ghosts, self.comm)
        return self._layouts[ghosts]

    def link_to_coarser(self, coarser: "Level") -> None:
        """Link this level to the one below, whose grids or whose cover have changed."""
        ratio = self.geometry.n_cell[0] // coarser.geometry.n_cell[0]
        self.coarser, self.ghosts_are_current = coarser, False
        self._coarse_fill = CoarseFill(
            self.layout, *self.grids.uncovered(self.layout.grown_boxes), coarser.layout, self.contents
        )
        self.outer = Interface(coarser.layout, self.layout, ratio, self.contents.components, self.contents.angular)
        self.outer_fluxes = np.zeros((self.contents.conserved + 1, self.outer.fine_count))
        self.__dict__.pop("register_faces", None)
        coarser.set_inner(self.outer)

    def fill_from(self, previous: "Level | None") -> None:
        """Copy the new state from the level that this one replaces, and interpolate the rest from the one below."""
        if coarser := self.coarser:
            local = self.layout.boxes
            fresh = previous.grids.uncovered(local) if previous else (local, np.arange(len(local)))
            fill = CoarseFill(self.layout, *fresh, coarser.layout, self.contents, valid=True)
            fill.run(coarser.old, coarser.new, 1, self.new, self.time)
        if previous:
            CopyPlan.into(self.layout.valid, previous.layout).run(previous.new.data, self.new.data)

    def set_inner(self, interface: Interface | None) -> None:
        self.inner = interface
        self.__dict__.pop("register_faces", None)
        self.__dict__.pop("tiles_by_cover", None)

    @cached_property
    def tiles_by_cover(self) -> tuple[Ints, int]:
        """Tiles for pointwise kernels, with those that a finer level covers last, and the first of those."""
        if self.inner is None:
            return self.layout.tiles, len(self.layout.tiles)
        uncovered = in_tiles(self.inner.uncovered_cells)
        return np.concatenate([uncovered, in_tiles(self.inner.covered_cells)]), len(uncovered)

    @property
    def uncovered_tiles(self) -> Ints:
        tiles, first_covered = self.tiles_by_cover
        return tiles[:first_covered]

    @cached_property
    def register_faces(self) -> RegisterFaces:
        outer = self.outer.fine_faces if self.outer else NO_FACES
        inner = self.inner.coarse_faces if self.inner else NO_FACES
        return RegisterFaces(outer, inner, len(self.layout.boxes), self.contents.conserved + 1)

    def accept_fluxes(self, recorded: Floats) -> None:
        """Accept the fluxes of a finished step, laid out as `register_faces.recorded`."""
        split = self.outer_fluxes.shape[1]
        if self.outer:
            self.outer_fluxes += recorded[:, :split]
        self.inner_fluxes = recorded[:, split:]

    def fraction_of_step(self, time: float) -> float:
        """How far a time is through this level's last step."""
        return 1.0 if time == self.time else (time - self.old_time) / (self.time - self.old_time)

    def time_weights(self, time: float) -> list[tuple[float, float]]:
        """The (weight, time) of each end of the last step that counts in interpolating to a time."""
        fraction = self.fraction_of_step(time)
        return [pair for pair in ((1 - fraction, self.old_time), (fraction, self.time)) if pair[0]]

    def exchange(self, field: MultiFab) -> None:
        """Fill the ghost cells that other grids of this level cover."""
        if field.layout not in self._exchanges:
            self._exchanges[field.layout] = CopyPlan.for_ghosts(field.layout)
        self._exchanges[field.layout].run(field.data, field.data)

    def fill_ghosts(self, state: MultiFab, time: float) -> None:
        """Fill every ghost cell of a state."""
        self.interpolate_ghosts(state, time)
        self.complete_ghosts(state, time)

    def interpolate_ghosts(self, state: MultiFab, time: float) -> None:
        """Fill the ghost cells that come from the level below."""
        if self._coarse_fill and (coarser := self.coarser):
            with self.comm.timers("ghost cells"):
                self._coarse_fill.run(coarser.old, coarser.new, coarser.fraction_of_step(time), state, time)

    def complete_ghosts(self, state: MultiFab, time: float) -> None:
        """Fill the rest: from this level, and then beyond the domain."""
        with self.comm.timers("ghost cells"):
            self.exchange(state)
            self._fill_boundaries(state, time)

    @property
    def interpolated_ghosts(self) -> Ints:
        """The table of the ghost cells that come from the level below."""
        return self._coarse_fill.pieces if self._coarse_fill else self.layout.valid[:0]

    def with_ghosts(self) -> MultiFab:
        """The newest state, with its ghost cells filled."""
        if not self.ghosts_are_current:
            self.fill_ghosts(self.new, self.time)
            self.ghosts_are_current = True
        return self.new

    @contextmanager
    def keeping_old_state(self) -> Iterator[None]:
        """Whatever takes the place of `old` in this block, finer levels and retries see the original afterwards."""
        original = self.old
        try:
            yield
        finally:
            self.old = original

    def uncovered(self) -> Ints:
        """The table of the local cells that no finer level covers."""
        return self.layout.valid if self.inner is None else self.inner.uncovered_cells

    def add_work(self, local_numbers: Ints, amounts: Ints) -> None:
        """Charge work besides advection to some local boxes."""
        assert self.extra_work is not None
        self.extra_work += np.bincount(local_numbers, amounts, len(self.extra_work))

    def costs_of(self, boxes: Ints) -> Floats:
        """Collective. The work that some boxes would take, if it lay where it did in this level's last step."""
        costs = box.volumes(boxes).astype(float)
        if self.extra_work is None or self.comm.size == 1:
            return costs
        work = np.zeros(len(self.grids))
        work[self.layout.grid_numbers] = self.extra_work
        per_cell, found = self.comm.add(work) / box.volumes(self.grids.boxes), self.grids.overlaps(boxes)
        return costs + np.bincount(found.region, per_cell[found.grid] * box.volumes(found.cells), len(boxes))
