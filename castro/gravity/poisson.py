"""Self-gravity from the Poisson equation, with subcycling (Almgren et al. 2010, sections 4 and 6.2.3).

L phi = 4 pi G rho,    g = -grad phi    (equations 10 and 18)
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from .._kernels.mesh import copying
from ..amr.coarse_fill import CoarseFill
from ..amr.contents import Contents
from ..amr.level import Level
from ..arrays import Floats
from ..constants import GRAVITATIONAL_CONSTANT
from ..errors import CastroError
from ..mesh.batch import batches
from ..mesh.copy_plan import CopyPlan
from ..mesh.exact_sum import ExactSums
from ..mesh.multifab import MultiFab
from ..multigrid.solver import Unknown, solve
from .direct_sum import DirectSum
from .exposure import ExposedPotential
from .far_field import FarField, SlabField
from .field import GRAVITY, POTENTIAL, FieldSetup, GravityField
from .parameters import Solver
from .profile import Shells, peak
from .review import review
from .symmetry import Symmetry

FOUR_PI_G = 4 * math.pi * GRAVITATIONAL_CONSTANT
START_GRAVITY, SUBSTEP_GRAVITY = "gravity at the start", "gravity before a substep"
REVIEW_INTERVAL = 32  # coarse steps between looks at the error of the boundary values


class LevelPotential(Unknown):
    """A level's potential, on multigrid's boxes, with what it keeps from the start of its step."""

    def __init__(self, level: Level, symmetry: Symmetry, margin: int) -> None:
        ratio = level.geometry.n_cell[0] // level.coarser.geometry.n_cell[0] if level.coarser else 0
        super().__init__(level.grids, symmetry.mirrors, ratio, level.comm, level.contents.kernels)
        self.level, layout = level, self.stage.layout
        self.inwards, self.outwards = (
            CopyPlan.into(layout.valid, level.layout),
            CopyPlan.into(level.layout.valid, layout),
        )
        self.to_vectors = CopyPlan.into(level.layout_with(margin).valid, layout)
        self.face_points, weights = self.stage.edges.face_points()
        self.open_points = np.flatnonzero(weights)
        self.start = self.stage.new_field()
        self.lagged_residual: Floats | None = None
        self.lagged_mismatch: Floats | None = None
        self.coarser: LevelPotential | None = None
        self.ghost_fill: CoarseFill | None = None
        self.exposed: ExposedPotential | None = None


class Background:
    """What the coarsest level's density tells every solve."""

    def __init__(self, level: Level, density: Floats, shells: Shells, settings: Solver) -> None:
        self.peak, self.mean = peak(level, density), 0.0
        self.far_field: FarField | SlabField | DirectSum | None = None
        if settings.direct_sum_bcs:
            self.far_field = DirectSum(level, density, shells.symmetry)
            return
        if shells.symmetry.dimension == 1:
            self.far_field = SlabField(level, density, shells.symmetry)
            return
        if shells.symmetry.dimension:
            self.far_field = FarField(level, density, shells, settings.max_multipole_order)
            return
        sums = ExactSums(1)  # a body that repeats in every direction pulls only by its departures from the mean
        for batch in batches(level.geometry, level.layout.valid):
            sums.add(0, batch.gather(density)[0])
        self.mean = sums.totals(level.comm)[0] / level.grids.cell_count


class PoissonGravity(GravityField):
    saved_fields = (POTENTIAL,)
    stored_components = 13

    def __init__(self, setup: FieldSetup, shells: Shells, settings: Solver, report: Callable[[str], None]) -> None:
        super().__init__(setup)
        self._shells, self._settings, self._report = shells, settings, report
        self._potentials: list[LevelPotential] = []
        self._backgrounds: dict[float, Background] = {}
        self._steps_unreviewed, self._warned = 0, False
        self.stored_components += setup.exposed
        self._contents = Contents.independent(
            3, lambda layout: lambda field, time: setup.extend(field, 0), setup.kernels
        )

    def _forget(self) -> None:
        self._shells.move(self._setup.center)

    def regridded(self, levels: Sequence[Level], base: int) -> None:
        """A composite solve, which starts from the old potential where there is one."""
        with levels[0].comm.timers("gravity"):
            former, self._potentials = self._potentials, self._potentials[:base]
            for level in levels[base:]:
                previous = former[level.index] if level.index < len(former) else None
                potential = (
                    previous
                    if previous and previous.level is level
                    else LevelPotential(level, self._shells.symmetry, self.margin)
                )
                if level.index and potential.coarser is not self._potentials[-1]:
                    self._link(potential, self._potentials[-1])
                if self._setup.exposed and potential.exposed is None:
                    potential.exposed = ExposedPotential(level, self._shells.symmetry.mirrors)
                if potential is not previous:
                    self._guess(potential, previous)
                self._potentials.append(potential)
            self._solve(self._potentials[base:], levels[base].time, [level.new for level in levels[base:]], "composite")
            if not former:
                self._review_boundaries(levels[0].new, levels[0].time)

    def _link(self, potential: LevelPotential, coarser: LevelPotential) -> None:
        level, potential.coarser, potential.exposed = potential.level, coarser, None
        potential.link_to_coarser(coarser)
        fine, coarse = level.layout_with(self.margin), coarser.level.layout_with(self.margin)
        potential.ghost_fill = CoarseFill(fine, *level.grids.uncovered(fine.grown_boxes), coarse, self._contents)

    @staticmethod
    def _guess(potential: LevelPotential, previous: LevelPotential | None) -> None:
        if POTENTIAL in potential.level.fields:  # from a checkpoint
            potential.inwards.run(potential.level.fields[POTENTIAL].data, potential.phi)
            return
        if potential.coarser:
            potential.guess_from(potential.coarser)
        if previous:
            CopyPlan.into(potential.stage.layout.valid, previous.stage.layout).run(previous.phi, potential.phi)

    def _backgrounds_at(self, time: float) -> list[tuple[float, Background]]:
        weights = [(1.0, time)] if time in self._backgrounds else self._potentials[0].level.time_weights(time)
        return [(weight, self._backgrounds[at]) for weight, at in weights]

    def _set_problem(self, potentials: Sequence[LevelPotential], time: float, states: Sequence[MultiFab]) -> float:
        """Set the right-hand sides and the boundary values. Returns the largest source."""
        first = potentials[0]
        if first.coarser is None:
            self._backgrounds[time] = Background(first.level, states[0].data[:1], self._shells, self._settings)
        else:
            coarse, fraction = first.coarser, first.coarser.level.fraction_of_step(time)
            later = (coarse.phi, fraction) if fraction < 1 else ()
            first.junctions[0].interpolate(coarse.start if later else coarse.phi, first.edge_values, *later)
        backgrounds = self._backgrounds_at(time)
        largest = FOUR_PI_G * max(background.peak for _, background in backgrounds)
        for potential, state in zip(potentials, states):
            points = potential.face_points[:, potential.open_points]
            values = [weight * each.far_field.potential(points) for weight, each in backgrounds if each.far_field]
            potential.edge_values[0, potential.stage.edges.inner_count + potential.open_points] = sum(values)
            potential.inwards.run(state.data[:1], potential.rhs)
            mean = sum(weight * each.mean for weight, each in backgrounds)
            copying.assign(potential.rhs, potential.rhs, first.level.comm.threads, scale=FOUR_PI_G, shift=-mean)
            largest = max(largest, potential.stage.largest(potential.rhs))
        return first.level.comm.maximum(largest)[0]

    def _solve(self, potentials: Sequence[LevelPotential], time: float, states: Sequence[MultiFab], kind: str) -> None:
        first, settings = potentials[0], self._settings
        tolerance = max(settings.abs_tol, settings.rel_tol) * self._set_problem(potentials, time, states)
        if kind == "level" and first.lagged_residual is not None:
            copying.assign(first.rhs, first.lagged_residual, first.level.comm.threads, scale=-1, add=True)
        levels = f"level {first.level.index}" + (f" to {potentials[-1].level.index}" if len(potentials) > 1 else "")
        try:
            history = solve(potentials, tolerance, settings.max_cycles)
        except CastroError as stall:
            raise CastroError(f"the {kind} solve for gravity on {levels} at t = {time:.9g} failed: {stall}") from None
        if settings.v and len(history) > 1:
            self._report(
                f"{kind} solve on {levels}: {len(history) - 1} cycles, residual {history[0]:.3g} to {history[-1]:.3g}"
            )

    def _review_boundaries(self, state: MultiFab, time: float) -> None:
        """Say, once, if they are poor. The state must be that of level 0's last solve."""
        first, self._steps_unreviewed = self._potentials[0], 0
        if self._warned:
            return
        points, far_field = first.face_points[:, first.open_points], self._backgrounds[time].far_field
        if fault := review(first.level, state.data[:1], self._shells.symmetry, far_field, points):
            self._setup.notices.append(f"at t = {time:.4g}, {fault}")
            self._warned = True

    def _flux_mismatch(self, potential: LevelPotential) -> Floats | None:
        finer = self._potentials[potential.level.index + 1 :]
        return finer[0].junctions[0].flux_mismatch(finer[0].phi, potential.phi) if finer else None

    def begin(self, level: Level) -> None:
        """Keep the paper's lagged correction, the composite potential less the level's own.

        Adding it to a level solve is the same as adding its Laplacian to the source, which saves a solve.
        """
        with level.comm.timers("gravity"):
            potential = self._potentials[level.index]
            if level.index == 0:
                self._backgrounds.clear()
                self._steps_unreviewed += 1
            potential.lagged_residual, potential.lagged_mismatch = None, self._flux_mismatch(potential)
            if level.inner:
                self._set_problem([potential], level.time, [level.old])
                potential.lagged_residual = potential.stage.new_field()
                potential.residual(potential.lagged_residual)
            copying.assign(potential.start, potential.phi, level.comm.threads)

    def of_old_state(self, level: Level, time: float) -> MultiFab:
        with level.comm.timers("gravity"):
            potential, first = self._potentials[level.index], time == level.time
            if first:  # perhaps not for the first time
                copying.assign(potential.phi, potential.start, level.comm.threads)
            self._solve([potential], time, [level.old], "level")  # seldom needs a cycle
            if level.index == 0 and self._steps_unreviewed >= REVIEW_INTERVAL:
                self._review_boundaries(level.old, time)
            name = START_GRAVITY if first else SUBSTEP_GRAVITY
            field = self._find_field(potential, name, time, potential.lagged_mismatch)
            if potential.exposed:
                copying.assign(self._vector(level, GRAVITY).data, field.data, level.comm.threads)
                self._store_potential(potential, time)
                if first:
                    potential.exposed.keep_start()
            return field

    def of_new_state(self, level: Level, time: float) -> MultiFab:
        with level.comm.timers("gravity"):
            potential = self._potentials[level.index]
            self._solve([potential], time, [level.new], "level")
            if potential.exposed:
                self._store_potential(potential, time)
            return self._find_field(potential, GRAVITY, time, potential.lagged_mismatch)

    def synchronize(self, levels: Sequence[Level]) -> list[MultiFab]:
        """The correction solve, of equations 39 and 40. Its source is the residual that refluxing and the level solves
        leave at the interface, and it stops at their absolute tolerance. It takes in all finer levels, and the next
        coarser interface feels the correction, as in equation 41, when its own residual is found."""
        with levels[0].comm.timers("gravity"):
            potentials = self._potentials[levels[0].index :]
            self._solve(potentials, levels[0].time, [level.new for level in levels], "correction")
            for level in levels:  # the field at the start of the step is no longer needed
                level.fields[GRAVITY], level.fields[START_GRAVITY] = level.fields[START_GRAVITY], level.fields[GRAVITY]
            for potential in potentials:
                self._find_field(potential, GRAVITY, levels[0].time, self._flux_mismatch(potential))
            return [level.fields[START_GRAVITY] for level in levels]

    def update_fields(self, levels: Sequence[Level]) -> None:
        with levels[0].comm.timers("gravity"):
            for potential in self._potentials[levels[0].index :]:
                self._store_potential(potential, potential.level.time)
                self._find_field(potential, GRAVITY, potential.level.time, self._flux_mismatch(potential))

    @staticmethod
    def _store_potential(potential: LevelPotential, time: float) -> None:
        potential.outwards.run(potential.phi, potential.level.field(POTENTIAL, 1).data)
        if potential.exposed:
            potential.exposed.fill_ghosts(time)

    def _find_field(self, potential: LevelPotential, name: str, time: float, mismatch: Floats | None) -> MultiFab:
        level, finer = potential.level, self._potentials[potential.level.index + 1 :]
        field = self._vector(level, name)
        for axis in self.axes:
            minus_gradient = potential.minus_gradient(axis, finer[0].junctions[0] if finer else None, mismatch)
            potential.to_vectors.run(minus_gradient, field.data[axis : axis + 1])
        if self.relativity:
            first, spacing, nodes = self._shells.nodes(level)
            excess = self.relativity.pull(level, nodes)
            self._spread(level, field, excess, per_node=1 / spacing, first_node=first, add=True)
        self._add_point_mass(level, field)
        if potential.ghost_fill and level.coarser:
            old, new = (self._vector(level.coarser, each) for each in (START_GRAVITY, GRAVITY))
            potential.ghost_fill.run(old, new, level.coarser.fraction_of_step(time), field, time)
        level.exchange(field)
        self._setup.extend(field, 0)
        return field
