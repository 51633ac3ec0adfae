"""Super-time-stepping against explicit steps, when the flow's step is 100 times the explicit limit of conduction."""

import argparse
import statistics
from pathlib import Path
from time import perf_counter

from castro import Simulation

RATIO, STEPS = 100, 4
EXPLICIT = {
    "explicit substeps of conduction alone": "diffusion.max_stages=2",
    "whole steps that conduction limits": "diffusion.max_step_ratio=1.8",  # each half is then explicit
}


def measure(options: argparse.Namespace, folder: Path) -> None:
    """An acoustic pulse on 128^2 cells, for a few of the flow's steps. The three kinds of run alternate."""
    common = ["amr.n_cell=128 128", "amr.plot_files_output=0", "amr.checkpoint_files_output=0", "castro.init_shrink=1"]
    common += ["castro.fixed_dt=-1", "castro.diffuse_temp=1", "conductivity.name=constant", *options.set]
    probe = Simulation("acoustic_pulse", [*common, "conductivity.const_conductivity=1"])
    start = probe.snapshot()
    dx, dt = start.centers()[1] - start.centers()[0], probe.step()
    conductivity = RATIO * dx**2 / (2 * start.dims * dt * start.covering_grid("diff_coeff").max())

    def seconds(*changes: str) -> float:
        settings = [*common, f"conductivity.const_conductivity={conductivity}", f"stop_time={STEPS * dt}", *changes]
        simulation, started = Simulation("acoustic_pulse", settings), perf_counter()
        while not simulation.finished:
            simulation.step()
        return perf_counter() - started

    rounds = [[seconds(), *map(seconds, EXPLICIT.values())] for _ in range(options.repeats)]
    print(f"  super-time-stepping takes {statistics.median(times[0] for times in rounds):.3f} s")
    for number, name in enumerate(EXPLICIT, start=1):
        print(f"  it is {statistics.median(times[number] / times[0] for times in rounds):.1f} times as fast as {name}")
