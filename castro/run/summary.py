"""What a run says of itself: before it starts, and when it ends."""

import math

from ..mesh.communicator import Communicator
from ..mesh.timers import COMMUNICATION
from ..parameters.declaration import as_text
from .driver import Driver


def _grids(run: Driver) -> list[str]:
    lines, total = [], 0
    for level in run.hierarchy.levels:
        share = level.grids.cell_count / level.geometry.domain[0, 1].astype(float).prod()
        lines.append(
            f"level {level.index}: {' x '.join(map(str, level.geometry.n_cell))}, {len(level.grids)} boxes, "
            f"{level.grids.cell_count} cells ({share:.1%} of the domain)"
        )
        total += 8 * sum(run.comm.gather_all(level.layout.length)) * run.physics.stored_components()
    return [*lines, f"memory for these grids: {total / 2**20:.1f} MiB over all ranks"]


def _base_level(run: Driver) -> list[str]:
    """All that can be said of a run that is too large to set up."""
    n_cell, longest = run.setup.geometry.n_cell, run.rules.longest_side(0)
    return [
        f"level 0: {' x '.join(map(str, n_cell))}, {math.prod(-(-n // longest) for n in n_cell)} boxes",
        f"memory for this level: {run.base_level_bytes() / 2**30:.1f} GiB over all ranks",
        "That is more than these ranks have, so the initial state and any finer levels were not checked.",
    ]


def plan(run: Driver) -> str:
    """The initial grids, their memory, and every setting that differs from its default."""
    geometry, lines = run.setup.geometry, []
    lines.append(f"{geometry.dims}D {geometry.coordinates}, {run.machine()}")
    lines += _grids(run) if run.hierarchy.levels else _base_level(run)
    lines.append("settings that are not defaults:")
    inputs = run.setup.inputs
    for key, (declaration, value) in inputs.values.items():
        if value != declaration.default:
            lines.append(f"  {f'{key} = {as_text(value)}':<50} # {inputs.origin(key)}")
    return "\n".join(lines)


def interventions(run: Driver) -> list[str]:
    """What it took to keep the state physical."""
    retries, tallies, lines = run.physics.retries.count, run.physics.ledger.totals, []
    if retries:
        lines.append(f"Steps retried in smaller substeps: {retries}")
    if tallies["floor_mass"]:
        lines.append(f"Mass added by the density floor = {tallies['floor_mass']:.6g} g")
    if tallies["floor_energy"]:
        lines.append(f"Energy added by floors = {tallies['floor_energy']:.6g} erg")
    return lines


def timings(comm: Communicator) -> str:
    """Collective. Where the time went, and how unevenly the ranks were loaded."""
    ranks = comm.gather_all(dict(comm.timers.seconds))
    means = {name: sum(rank.get(name, 0) for rank in ranks) / len(ranks) for rank in ranks for name in rank}
    lines = [f"{'seconds':<16}{'mean':>10}{'slowest':>10}{'share':>8}"]
    for name in sorted(means, key=means.__getitem__, reverse=True):
        slowest = max(rank.get(name, 0) for rank in ranks)
        lines.append(f"{name:<16}{means[name]:10.3f}{slowest:10.3f}{means[name] / sum(means.values()):8.1%}")
    busy = [sum(rank.values()) - rank.get(COMMUNICATION, 0) for rank in ranks]
    return "\n".join([*lines, f"load imbalance (busiest rank over the mean): {max(busy) * len(busy) / sum(busy):.3f}"])
