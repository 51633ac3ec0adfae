"""The domain that the inputs ask for."""

from ..errors import InputError
from ..mesh.geometry import Geometry
from ..parameters import groups
from ..parameters.inputs import Inputs
from ..parameters.settings import per_dimension


def read_geometry(inputs: Inputs) -> Geometry | None:
    """None if a value that it needs is among the mistakes."""
    domain, n_cell = inputs.read(groups.Domain, "geometry."), inputs.read(groups.Mesh, "amr.").n_cell
    if any(key.startswith(("geometry.", "amr.n_cell")) and key in inputs.values for key in inputs.mistakes.unusable):
        return None
    dims = domain.dims or len(n_cell)
    if not 1 <= dims <= 3:
        raise InputError(f"amr.n_cell has {dims} values, but a run has 1, 2 or 3 dimensions.", "amr.n_cell")
    geometry = Geometry(
        per_dimension("geometry.prob_lo", domain.prob_lo, dims),
        per_dimension("geometry.prob_hi", domain.prob_hi, dims),
        per_dimension("amr.n_cell", n_cell, dims),
        per_dimension("geometry.is_periodic", domain.is_periodic, dims),
        domain.coord_sys,
    )
    if any(hi - lo <= 1e-90 for lo, hi in zip(geometry.lo, geometry.hi)):
        raise InputError("geometry.prob_hi must exceed geometry.prob_lo along every axis.", "geometry.prob_hi")
    if dims > 3 - domain.coord_sys:
        raise InputError(
            f"geometry.coord_sys = {domain.coord_sys} is {geometry.coordinates}, which works in at most "
            f"{3 - domain.coord_sys}D, but this run is {dims}D. Shorten amr.n_cell, or set geometry.dims.",
            "geometry.coord_sys",
        )
    if domain.coord_sys and geometry.lo[0] < 0:
        raise InputError("geometry.prob_lo starts at a negative radius.", "geometry.prob_lo")
    if domain.coord_sys and geometry.periodic[0]:
        raise InputError("geometry.is_periodic cannot make a radius periodic.", "geometry.is_periodic")
    return geometry
