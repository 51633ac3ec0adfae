"""The kind of gravity that the inputs ask for."""

from collections.abc import Callable, Mapping

from .._kernels.select import vector_kernels
from ..amr.contents import GHOSTS
from ..errors import InputError
from ..mesh.boundary_plan import Face
from ..mesh.geometry import Geometry
from ..mesh.multifab import MultiFab
from ..parameters.settings import Settings
from .field import Gravity, Surroundings
from .monopole import MonopoleGravity
from .poisson import PoissonGravity
from .profile import Extents, Shells
from .symmetry import Symmetry


def make_gravity(
    settings: Settings,
    geometry: Geometry,
    codes: Mapping[Face, int],
    extend: Callable[[MultiFab, int], None],
    report: Callable[[str], None],
    exposed: bool = False,
) -> Gravity | None:
    """`exposed` says that a problem's methods may read the gravitational fields during a step."""
    chosen, sources = settings.gravity, settings.sources
    if chosen.gravity_type is None or sources.do_grav is False:
        return None
    around = Surroundings(
        geometry.dims,
        settings.center.center,
        sources.point_mass * sources.use_point_mass,
        chosen.const_grav * (chosen.gravity_type == "ConstantGrav"),
        vector_kernels(settings.run.instruction_set),
        GHOSTS if settings.hydro.split or settings.hydro.use_pslope else 1,
        extend,
        exposed,
    )
    if around.point_mass and geometry.coord_sys and settings.center.center[0]:
        raise InputError("problem.center must be at r = 0, since the point mass lies there.", "problem.center")
    if chosen.gravity_type == "ConstantGrav":
        return Gravity(around)
    symmetry = Symmetry(geometry, codes, settings.center.center)
    shells = Shells(symmetry, chosen.drdxfac, around.kernels, Extents(symmetry))
    if chosen.gravity_type == "PoissonGrav":
        if chosen.direct_sum_bcs and (len(symmetry.open_axes) < 3 or min(geometry.n_cell) < 2):
            raise InputError(
                "gravity.direct_sum_bcs = 1 needs a 3D domain, with no axis that is periodic or between two symmetry "
                "planes. Use gravity.max_multipole_order instead.",
                "gravity.direct_sum_bcs",
            )
        return PoissonGravity(around, shells, chosen, report)
    if symmetry.dimension != 3:
        raise InputError(
            "gravity.gravity_type = MonopoleGrav needs a 1D spherical, r-z or 3D domain, with no axis that is "
            "periodic or between two symmetry planes. PoissonGrav works in any domain.",
            "gravity.gravity_type",
        )
    return MonopoleGravity(around, shells)
