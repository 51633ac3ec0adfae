"""What one feature adds to a step. Steps with and without it alternate, in this process."""

import argparse
import statistics
from collections.abc import Callable, Sequence
from pathlib import Path
from time import perf_counter

from castro import Simulation

WARM_UP_STEPS = 2
STEPS_A_REPEAT = 5


def _step_ratios(plain: Simulation, featured: Simulation, count: int) -> list[float]:
    def seconds(step: Callable[[], float]) -> float:
        started = perf_counter()
        step()
        return perf_counter() - started

    ratios = [seconds(featured.step) / seconds(plain.step) for _ in range(WARM_UP_STEPS + count)]
    return ratios[WARM_UP_STEPS:]


def _report(feature: str, ratios: Sequence[float]) -> None:
    low, middle, high = statistics.quantiles(ratios)
    print(f"  {feature} adds {middle - 1:.1%} to a step (quartiles {low - 1:.1%} and {high - 1:.1%})")


def monopole(options: argparse.Namespace, folder: Path) -> None:
    plain, featured = (
        Simulation("bench_poisson_3d", ["max_step=1000", gravity, *options.set])
        for gravity in ("castro.do_grav=0", "gravity.gravity_type=MonopoleGrav")
    )
    _report("monopole gravity", _step_ratios(plain, featured, STEPS_A_REPEAT * options.repeats))
