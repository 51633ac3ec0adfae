"""The measures by which runs are compared with exact solutions."""

import numpy as np

from castro import Snapshot

from . import riemann, sedov

SHOCK_TUBES: dict[str, tuple[riemann.Side, riemann.Side]] = {
    "sod": ((1, 0, 1), (0.125, 0, 0.1)),
    "double_rarefaction": ((1, -2, 0.4), (1, 2, 0.4)),
    "strong_shock": ((1, 0, 1000), (1, 0, 0.01)),
}


def shock_tube_error(snapshot: Snapshot, name: str) -> float:
    """The L1 error of density against exact cell averages, on the unit interval."""
    (x,), width, density = snapshot.cells("density")
    exact = riemann.cell_averages(*SHOCK_TUBES[name], x - 0.5, width, snapshot.time)[0]
    return float((np.abs(density - exact) * width).sum())


def blast_dimensions(snapshot: Snapshot) -> int:
    """2 for a cylindrical blast and 3 for a spherical one."""
    return snapshot.dims + ("cartesian", "cylindrical", "spherical").index(snapshot.coordinates)


def blast_error(snapshot: Snapshot) -> float:
    """The integral of the error in density, against the exact value at each cell's centre, over the swept-up mass."""
    position, volume, density = snapshot.cells("density")
    dims, cartesian = blast_dimensions(snapshot), snapshot.coordinates == "cartesian"
    center = cartesian * 0.5 * (np.array(snapshot.lo) + snapshot.hi)
    exact = sedov.solve(np.linalg.norm(position - center[:, None], axis=0), snapshot.time, dims)[0]
    swept = 2 * (dims - 1) * np.pi / dims * sedov.shock_radius(snapshot.time, dims) ** dims
    half = not cartesian and snapshot.dims == 2 and snapshot.lo[1] == 0
    return float((np.abs(density - exact) * volume).sum() / (swept / 2 if half else swept))
