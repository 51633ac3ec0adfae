"""The parts of a run, joined, and its coarse step."""

import math
from collections.abc import Callable
from functools import partial

from .._kernels.select import chosen_instruction_set
from ..amr.contents import GHOSTS
from ..amr.hierarchy import Hierarchy
from ..amr.level import Level
from ..amr.rules import GridRules
from ..errors import CastroError, InputError
from ..fluid.cleaning import StepFailure
from ..io.job_info import job_info_text
from ..io.outline import Outline
from ..mesh.communicator import Communicator
from ..mesh.memory import keep_temporaries, memory_for_rank
from .physics import Physics
from .setup import Setup
from .step_limits import speed_up_limit
from .time_step import TimeStepper


class Driver:
    def __init__(self, setup: Setup, comm: Communicator, report: Callable[[str], None]) -> None:
        keep_temporaries()
        self.setup, self.settings, self.comm = setup, setup.settings, comm
        self.rules = GridRules(self.settings.mesh, setup.geometry, comm.size)
        self.physics = Physics(setup, comm, report)
        self.hierarchy = Hierarchy(self.rules, self.physics, comm)
        timing, output = self.settings.time_step, self.settings.output
        exact_periods = [
            output.plot_per if timing.plot_per_is_exact else 0.0,
            output.small_plot_per if timing.small_plot_per_is_exact else 0.0,
        ]
        self.time_stepper = TimeStepper(timing, self.settings.stopping.stop_time, exact_periods)
        self._is_whole = True

    def prepare(self) -> None:
        """Collective, once all is checked, and before any state is set."""
        with self.comm.together():
            for package in self.physics.packages:
                package.prepare()

    def initialize(self) -> None:
        self.hierarchy.initialize()
        self.physics.close_initial_accounts(self.hierarchy.levels)
        self.physics.start(self.hierarchy.levels)
        self.physics.show_totals(self.hierarchy.levels)

    def replace_state(self, fill: Callable[[Level], None]) -> None:
        self.require_whole_state()
        self._is_whole = False
        self.physics.replace_state(self.hierarchy, fill)
        self._is_whole = True

    def advance(self) -> float:
        """Take one coarse step, and return its length."""
        hierarchy, physics, old_time = self.hierarchy, self.physics, self.hierarchy.time
        self._is_whole = False
        hierarchy.rebalance_if_due()
        physics.update_fields_if_read(hierarchy.levels)
        hierarchy.regrid_if_due(0)
        self._is_whole = True
        dt, end_time = self._choose_step()
        self._is_whole = False
        try:
            hierarchy.advance(dt, end_time)
        except StepFailure:
            self._is_whole = hierarchy.time == old_time  # level 0 has gone back, and no other has moved
            raise
        self._is_whole = True
        self.update_clock()
        physics.after_coarse_step(hierarchy.levels, dt)
        physics.show_totals(hierarchy.levels)
        return dt

    def update_clock(self) -> None:
        """The one that the problem reads."""
        self.physics.run.time, self.physics.run.steps = self.hierarchy.time, self.hierarchy.steps[0]

    def _choose_step(self) -> tuple[float, float]:
        hierarchy, physics, limits = self.hierarchy, self.physics, self.physics.limits
        is_first = self.time_stepper.previous is None
        if is_first:
            physics.packages.update_fields(hierarchy.levels)

        def longest(level: Level) -> float:
            limit, reach = limits.now(level), self.settings.time_step.cfl / level.geometry.per_dx.max()
            if not physics.packages.traits.advects:
                return limit.dt
            acceleration = limit.acceleration
            if is_first:
                acceleration += sum(package.first_acceleration(level) for package in physics.packages)
            return min(limit.dt, speed_up_limit(reach, acceleration, limit.warming))

        rate = hierarchy.coarse_rate(limits.signal_rate)
        physics.cleaner.bound_pressure_floor(rate * self.setup.geometry.dx[0])
        later_rate = partial(limits.later_inflow_rate, hierarchy.levels[0])
        limit, traits = hierarchy.coarse_step_limit(longest), physics.packages.traits
        if traits.paces_still_gas and not traits.advects and limit < math.inf:
            return self.time_stepper.choose(hierarchy.time, 0.0, limit, lambda time: 0.0)
        return self.time_stepper.choose(hierarchy.time, rate, limit, later_rate)

    def require_whole_state(self) -> None:
        if not self._is_whole:
            raise CastroError(
                "the last step did not finish, so the levels are not at one time, and the state cannot be read, "
                "saved or advanced. Start a new Simulation, with amr.restart set to a checkpoint if there is one."
            )

    def take_notices(self) -> list[str]:
        """What the physics has had to say since the last call."""
        notices = self.physics.notices.copy()
        self.physics.notices.clear()
        return notices

    @property
    def fits_in_memory(self) -> bool:
        return self.base_level_bytes() / self.comm.size <= memory_for_rank(self.comm.ranks_on_node)

    def check_memory(self) -> None:
        if not self.fits_in_memory:
            needed, available = self.base_level_bytes() / self.comm.size, memory_for_rank(self.comm.ranks_on_node)
            raise InputError(
                f"amr.n_cell = {' '.join(map(str, self.setup.geometry.n_cell))} needs {needed / 2**30:.3g} GiB on each "
                f"rank, but a rank has {available / 2**30:.3g} GiB. Use fewer cells, a larger amr.max_grid_size or "
                "more nodes.",
                "amr.n_cell",
            )

    def base_level_bytes(self) -> int:
        """The memory of level 0 over all ranks, ghost cells included."""
        longest = self.rules.longest_side(0)
        cells = math.prod(n + 2 * GHOSTS * -(-n // longest) for n in self.setup.geometry.n_cell)
        return 8 * cells * self.physics.stored_components()

    def machine(self) -> str:
        ranks, threads = self.comm.size, self.comm.threads
        return (
            f"{ranks} rank{'s' * (ranks > 1)}, {threads} thread{'s' * (threads > 1)} each, "
            f"{chosen_instruction_set(self.settings.run.instruction_set)} kernels"
        )

    def outline(self, fields: list[str]) -> Outline:
        hierarchy, count = self.hierarchy, len(self.hierarchy.levels)
        ratios = tuple(self.rules.ratio(level) for level in range(count - 1))
        return Outline(tuple(fields), hierarchy.time, self.setup.geometry, ratios, tuple(hierarchy.steps[:count]))

    def job_info(self) -> str:
        return job_info_text(
            self.physics.boundaries.codes, self.setup.gas.layout.species, self.setup.inputs, self.machine()
        )
