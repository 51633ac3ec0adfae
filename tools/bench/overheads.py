"""What one feature adds to a step. Steps with and without it alternate, in this process."""

import argparse
import statistics
from collections.abc import Sequence
from pathlib import Path
from time import perf_counter

from castro import Simulation

WARM_UP_STEPS = 2
STEPS_A_REPEAT = 5


def _step_ratios(plain: Simulation, featured: Simulation, count: int, plain_steps: int = 1) -> list[float]:
    def seconds(simulation: Simulation, steps: int) -> float:
        started = perf_counter()
        for _ in range(steps):
            simulation.step()
        return perf_counter() - started

    ratios = [seconds(featured, 1) / seconds(plain, plain_steps) for _ in range(WARM_UP_STEPS + count)]
    return ratios[WARM_UP_STEPS:]


def _report(comparison: str, ratios: Sequence[float], baseline: str = "") -> None:
    low, middle, high = statistics.quantiles(ratios)
    print(f"  a step {comparison} takes {middle:.3f} times as long{baseline} (quartiles {low:.3f} and {high:.3f})")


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


def limiter(options: argparse.Namespace, folder: Path) -> None:
    classic, default = (
        Simulation("bench_uniform_3d", ["max_step=1000", f"castro.ppm_type={kind}", *options.set]) for kind in (1, 2)
    )
    _report("with the default limiter", _step_ratios(classic, default, STEPS_A_REPEAT * options.repeats))


def refinement(options: argparse.Namespace, folder: Path) -> None:
    """The paper's section 7.4. A coarse step of two levels is three steps of a grid."""
    single, refined = (
        Simulation("bench_two_levels", ["max_step=1000", f"amr.max_level={finest}", *options.set]) for finest in (0, 1)
    )
    ratios = _step_ratios(single, refined, STEPS_A_REPEAT * options.repeats, plain_steps=3)
    _report("of two levels", ratios, " as three of one")
