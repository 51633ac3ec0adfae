"""A simulation: its parts, joined, and its main loop."""

import os
from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path
from time import monotonic
from typing import Any

from .errors import CastroError, InputError, reporting_notices
from .fluid.cleaning import StepFailure
from .io.console import Console
from .io.snapshot import Snapshot, load
from .mesh.communicator import Communicator
from .package import Package
from .problem import Problem
from .run import summary
from .run.driver import Driver
from .run.identity import Identity
from .run.output import Output
from .run.plotting import take_snapshot
from .run.remap import Remap
from .run.setup import InputsSource, Overrides, Setup
from .run.stopping import StopWatch
from .version import VERSION


class Simulation:
    """A run. Under mpirun, every rank must make the same calls.

    `inputs` is an inputs file, the name of a shipped example, or a dict of keys and values. `overrides`
    is such a dict, or a list of "key=value" strings. `problem` takes the place of castro.problem.
    `comm` is an mpi4py communicator whose ranks do this run; by default, all that were launched.
    `packages` are pieces of physics to add to the shipped ones.
    Creating a simulation checks everything and sets up the initial state, but writes nothing.
    """

    def __init__(
        self,
        inputs: InputsSource,
        overrides: Overrides = (),
        *,
        problem: Problem | type[Problem] | None = None,
        verbose: bool = False,
        comm: Any = None,
        packages: Sequence[type[Package]] = (),
    ) -> None:
        started, ranks = monotonic(), Communicator.world(comm)
        self._comm, self._console = ranks, Console(ranks.is_root, verbose)
        for notice in ranks.notices:
            self._console.warn(notice)
        with reporting_notices(self._console.warn):
            with ranks.together():
                setup = Setup.read(inputs, overrides, problem, packages)
            identity = Identity.new(setup, ranks)
            with ranks.together(), setup.inputs.locating_errors():
                self._run = Driver(setup, ranks, self._console.say)
                self._run.check_memory()
                self._output = Output(self._run, self._console, identity)
                self._stop_watch = StopWatch(setup.settings.restart.max_walltime, ranks, started)
            self._stopping, self._hierarchy = setup.settings.stopping, self._run.hierarchy
            with setup.inputs.locating_errors():
                self._restarted_from = self._set_initial_state()
        self._begun = False
        for notice in setup.notices + self._run.take_notices() + self._output.notices:
            self._console.warn(notice)

    def _set_initial_state(self) -> Path | None:
        run, files = self._run, self._run.settings.restart
        try:
            if files.restart and (path := self._output.resume(files.restart)):
                return path
        except InputError:
            raise
        except CastroError as error:
            raise InputError(f"amr.restart = {files.restart}: {error}", "amr.restart") from error
        if files.init_from_plotfile:
            with self._comm.together():
                source = load(files.init_from_plotfile)
                run.physics.initial_data = Remap(source, run.setup.geometry, run.setup.gas, run.physics.initial_data)
        try:
            self._run.initialize()
        except CastroError as error:
            changed = run.setup.inputs.described("problem.")
            if isinstance(error, InputError) or not changed:
                raise
            raise InputError(f"{error} The inputs set {', '.join(changed)}.") from error.__cause__
        return None

    @property
    def time(self) -> float:
        return self._hierarchy.time

    @property
    def steps(self) -> int:
        """How many coarse steps have been taken, restarts included."""
        return self._hierarchy.steps[0]

    @property
    def finished(self) -> bool:
        return self._fraction_done() >= 1

    def _fraction_done(self) -> float:
        limits = ((self.steps, self._stopping.max_step), (self.time, self._stopping.stop_time))
        return max(1.0 if now >= limit else min(now / limit, 1 - 1e-9) for now, limit in limits if limit >= 0)

    def _begin(self) -> None:
        self._run.require_whole_state()
        if not self._begun:
            self._begun = True
            self._console.say(f"castro {VERSION}: {self._run.machine()}")
            if self._restarted_from:
                self._console.say(f"restarting from {self._restarted_from}: step {self.steps}, t = {self.time:.10g}")
            self._output.begin()

    def step(self) -> float:
        """Take one coarse step, and write whatever output is due. Returns the step's length."""
        if 0 <= self._stopping.stop_time <= self.time:
            raise CastroError(f"the run has reached stop_time = {self._stopping.stop_time:g}.")
        with nullcontext() if self._begun else self._output.claiming_names():
            self._begin()
        old_time, number = self.time, self.steps + 1
        try:
            dt = self._run.advance()
        except StepFailure as failure:
            saved = self._output.last_checkpoint
            raise CastroError(
                f"step {number}, {failure}.\n{f'The last checkpoint is {saved}. ' if saved else ''}{failure.advice}"
            ) from None
        finally:
            for notice in self._run.take_notices():
                self._console.warn(notice)
        self._console.step(number, self.time, dt, self._fraction_done())
        self._output.after_step(old_time, dt)
        return dt

    def run(self) -> None:
        """Step to max_step or stop_time and write the final output, or stop early with a checkpoint if asked to."""
        with self._console.deferring_failure():
            with self._stop_watch.catching_signals(), self._output.claiming_names():
                self._begin()
                self._comm.timers.reset()
                started, zones = monotonic(), self._hierarchy.zones_advanced
                interruption = self._step_to_end()
                self._output.finish(plot=self.finished)
            if not self.finished:
                self._console.warn(f"stopped at step {self.steps} ({interruption}); {self._output.whereabouts()}")
            self._report_end(monotonic() - started, self._hierarchy.zones_advanced - zones)
        with self._comm.together():
            if isinstance(failure := self._console.failure, BrokenPipeError):
                raise failure
            if failure:
                raise CastroError(f"cannot write the standard output: {failure.strerror or failure}.")

    def _step_to_end(self) -> str:
        """Returns the reason for stopping early, if there is one."""
        interruption = ""
        with self._console.progress(self._fraction_done()):
            while not (self.finished or interruption):
                self.step()
                interruption = self._stop_watch.reason(self._output.checkpoint_seconds(), bool(self._console.failure))
        return interruption

    def _report_end(self, seconds: float, zones: int) -> None:
        say = self._console.say
        for line in summary.interventions(self._run):
            say(line)
        if self._run.settings.run.print_timings:
            say(summary.timings(self._comm))
        say(f"Run time without initialization = {seconds:.6g}")
        say(f"Average number of zones advanced per microsecond: {zones / seconds / 1e6:.6g}")

    def snapshot(self) -> Snapshot:
        """A copy of the present state, with every state and derived field."""
        self._run.require_whole_state()
        return take_snapshot(self._run)

    def totals(self) -> dict[str, float]:
        """The mass, momentum and energy in the domain, and the other columns of the totals log."""
        self._run.require_whole_state()
        return self._output.totals()

    def write_plotfile(self, path: str | os.PathLike[str] | None = None) -> Path:
        self._run.require_whole_state()
        return self._output.write_plotfile(None if path is None else Path(path))

    def write_checkpoint(self, path: str | os.PathLike[str] | None = None) -> Path:
        self._run.require_whole_state()
        return self._output.write_checkpoint(None if path is None else Path(path))
