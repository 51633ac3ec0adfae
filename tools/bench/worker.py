"""Runs one case as the castro command does, with a stopwatch around every compiled function."""

import resource
import sys
from collections.abc import Callable
from time import perf_counter
from typing import Any

from castro import Simulation
from castro._kernels.cpu import instruction_sets
from castro._kernels.select import vector_kernels
from castro.commands import run_command

from .runs import peak_bytes


class KernelClock:
    """Must be made before the simulation, whose multigrid keeps the tilings that it builds."""

    def __init__(self) -> None:
        self.seconds = 0.0
        for instruction_set in instruction_sets():
            kernels = vector_kernels(instruction_set).multigrid
            methods = {name: self._timed(getattr(kernels.Tiling, name)) for name in ("relax", "residual", "find_steps")}
            kernels.Tiling = type("Tiling", (kernels.Tiling,), methods)

    def start(self) -> None:
        self.seconds = 0.0
        for name, module in list(sys.modules.items()):
            for attribute, function in list(vars(module).items()) if name.startswith("castro._kernels.") else ():
                if type(function).__name__ == "cython_function_or_method":
                    setattr(module, attribute, self._timed(function))

    def _timed(self, function: Callable[..., Any]) -> Callable[..., Any]:
        def timed(*arguments: Any, **options: Any) -> Any:
            started = perf_counter()
            result = function(*arguments, **options)
            self.seconds += perf_counter() - started
            return result

        return timed


def main() -> None:
    clock = KernelClock()
    simulation = Simulation(sys.argv[1], sys.argv[2:], verbose=True)
    run = simulation._run
    clock.start()
    simulation.run()
    peak = sum(run.comm.gather_all(peak_bytes(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)))
    if run.comm.is_root:
        zones = sum(level.grids.cell_count for level in run.hierarchy.levels)
        print(f"Seconds in kernels = {clock.seconds}\nPeak bytes = {peak}\nZones = {zones}")


if __name__ == "__main__":
    sys.exit(run_command("castro-tools", main))
