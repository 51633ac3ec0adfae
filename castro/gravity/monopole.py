"""The monopole approximation (Almgren et al. 2010, sections 4 and 6.2.2): g = -G M(r) / r^2."""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np

from ..amr.level import Level
from ..arrays import Floats
from ..constants import GRAVITATIONAL_CONSTANT
from ..mesh.batch import batches
from ..mesh.multifab import MultiFab
from .field import GRAVITY, POTENTIAL, FieldSetup, GravityField
from .profile import RadialProfile, Shells, Weighted, bin_cells, enclosed

OTHER_BUFFER = "other gravity"


class MonopoleGravity(GravityField):
    """A level feels its own cells, and the uncovered cells of coarser levels, interpolated to its time."""

    stored_components = 6

    def __init__(self, setup: FieldSetup, shells: Shells) -> None:
        super().__init__(setup)
        self._shells, self._symmetry, self._samples = shells, shells.symmetry, shells.samples
        self._uncovered: WeakKeyDictionary[Level, dict[float, RadialProfile]] = WeakKeyDictionary()
        self._latest: WeakKeyDictionary[Level, dict[float, RadialProfile]] = WeakKeyDictionary()
        self._tables: WeakKeyDictionary[MultiFab, Floats] = WeakKeyDictionary()  # what each field was set from

    def _forget(self) -> None:
        self._shells.move(self._setup.center)
        self._latest.clear()
        self._tables.clear()

    def begin(self, level: Level) -> None:
        self._uncovered[level] = {}

    def density_changed(self, level: Level) -> None:
        self._latest.pop(level, None)

    def _profiles(self, level: Level, state: MultiFab, time: float) -> Weighted:
        own = self._latest.pop(level, {}).get(time)
        if own is None or level.inner:
            parts = [level.inner.uncovered_cells, level.inner.covered_cells] if level.inner else [level.layout.valid]
            *uncovered, own = bin_cells(level, state.data[:1], parts, self._shells)
            self._uncovered.setdefault(level, {}).update(zip([time], uncovered))
        if not level.inner:  # no averaging will change it
            self._latest[level] = {time: own}
        profiles, coarser = [(1.0, own)], level.coarser
        while coarser:
            known = self._uncovered[coarser]
            profiles += [(weight, known[at]) for weight, at in coarser.time_weights(time)]
            coarser = coarser.coarser
        return profiles

    def _pull(self, profiles: Weighted, nodes: Floats, shell: float) -> Floats:
        """g / r at some radii, half a shell apart. It is smooth at the centre, and constant in a uniform ball."""
        edges = shell * np.arange(max(int(nodes[0] / shell) - 8, 0), int(nodes[-1] / shell) + 9)
        mass = enclosed(profiles, edges, nodes, self._symmetry, shell * self._samples)
        pull = -GRAVITATIONAL_CONSTANT * mass / nodes.clip(0.5 * shell) ** 3
        pull[0] = pull[0] if nodes[0] else pull[1]
        return pull

    def _update(self, level: Level, state: MultiFab, time: float, with_potential: bool) -> None:
        with level.comm.timers("gravity"):
            field, profiles = self._vector(level, GRAVITY), self._profiles(level, state, time)
            first, spacing, nodes = self._shells.nodes(level)
            newtonian = self._pull(profiles, nodes, 2 * spacing)
            table = newtonian + self.relativity.pull(level, nodes) if self.relativity else newtonian
            if not np.array_equal(table, self._tables.get(field, ())):  # often the last step left it right
                self._spread(level, field, table, per_node=1 / spacing, first_node=first, add=False)
                self._close(level, field)
                self._tables[field] = table
            if with_potential:
                self._set_potential(level, profiles, nodes, newtonian)

    def _set_potential(self, level: Level, profiles: Weighted, nodes: Floats, pull: Floats) -> None:
        outermost = sum(weight * profile.potential(nodes[-1:]) for weight, profile in profiles)
        drops = 0.25 * (pull[1:] + pull[:-1]) * np.diff(nodes**2)  # the integral of g between nodes
        table, field = outermost + np.append(drops[::-1].cumsum()[::-1], 0), level.field(POTENTIAL, 1)
        if np.array_equal(table, self._tables.get(field, ())):
            return
        self._tables[field], squares = table, nodes**2
        for batch in batches(level.geometry, field.layout.storage if self._setup.exposed else field.layout.valid):
            square = sum((x - center) ** 2 for x, center in zip(batch.position, self._symmetry.center))
            batch.scatter(np.interp(square, squares, table)[None], field.data)

    def of_old_state(self, level: Level, time: float) -> MultiFab:
        self._update(level, level.old, time, self._setup.exposed)
        return level.fields[GRAVITY]

    def of_new_state(self, level: Level, time: float) -> MultiFab:
        self.density_changed(level)
        level.fields[GRAVITY], level.fields[OTHER_BUFFER] = self._vector(level, OTHER_BUFFER), level.fields[GRAVITY]
        self._update(level, level.new, time, self._setup.exposed)
        return level.fields[GRAVITY]

    def update_fields(self, levels: Sequence[Level]) -> None:
        for level in levels:
            self._update(level, level.new, level.time, with_potential=True)
