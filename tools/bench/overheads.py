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


def _report(comparison: str, ratios: Sequence[float]) -> None:
    low, middle, high = statistics.quantiles(ratios)
    print(f"  a step {comparison} takes {middle:.3f} times as long (quartiles {low:.3f} and {high:.3f})")


def monopole(options: argparse.Namespace, folder: Path) -> None:
    plain, featured = (
        Simulation("bench_poisson_3d", ["max_step=1000", gravity, *options.set])
        for gravity in ("castro.do_grav=0", "gravity.gravity_type=MonopoleGrav")
    )
    _report("with monopole gravity", _step_ratios(plain, featured, STEPS_A_REPEAT * options.repeats))


def helmholtz(options: argparse.Namespace, folder: Path) -> None:
    """The same star and species, without gravity, so that the EOS is all that differs."""
    plain, featured = (
        Simulation("bench_star_3d", ["max_step=1000", "castro.do_grav=0", *eos, *options.set])
        for eos in (["eos.name=gamma_law"], [])
    )
    _report("with the Helmholtz EOS", _step_ratios(plain, featured, STEPS_A_REPEAT * options.repeats))
