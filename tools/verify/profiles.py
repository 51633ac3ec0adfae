"""The paper's four panels of an ideal gas against a coordinate."""

from collections.abc import Callable, Mapping
from typing import Any

from castro import Snapshot
from castro.arrays import Floats
from castro.io import figures


def four_panels(
    runs: Mapping[str, Snapshot],
    profile: Callable[[Snapshot, str], tuple[Floats, Floats]],
    names: tuple[str, str],
    x: Floats,
    exact: Floats,
) -> tuple[Any, list[Any]]:
    """`names` are those of the coordinate and the velocity. `exact` has density, velocity and pressure at x."""
    figure, panels = figures.panels(2, 2, (4.6, 3.2))
    solution = *exact, exact[2] / (0.4 * exact[0].clip(1e-30))
    for axes, field, values in zip(panels, ("density", names[1], "pressure", "eint_e"), solution):
        axes.plot(x, values, "k", lw=1, label="exact")
        for name, snapshot in runs.items():
            axes.plot(*profile(snapshot, field), ".", ms=3, label=name)
        axes.set(xlabel=figures.label(names[0]), ylabel=figures.label(field), xlim=(0, x[-1]))
    panels[0].legend()
    return figure, panels
