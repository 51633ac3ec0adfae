"""The kind of field that the inputs ask for."""

from ..errors import InputError
from ..package import Context
from .field import FieldSetup, GravityField
from .monopole import MonopoleGravity
from .parameters import Coupling, Solver
from .poisson import PoissonGravity
from .profile import Extents, Shells
from .relativity import EffectivePotential
from .symmetry import Symmetry


def make_field(solver: Solver, coupling: Coupling, context: Context) -> GravityField:
    geometry, center = context.geometry, context.settings.center.center
    setup = FieldSetup(
        dims=geometry.dims,
        center=center,
        has_point_mass=coupling.use_point_mass,
        point_mass=coupling.point_mass if coupling.use_point_mass else 0.0,
        uniform=solver.const_grav if solver.gravity_type == "ConstantGrav" else 0.0,
        kernels=context.kernels,
        margin=context.traits.acceleration_ghosts,
        extend=context.boundaries.extend,
        exposed=context.traits.reads_fields,
        notices=context.notices,
    )
    if (
        setup.has_point_mass
        and (setup.point_mass or coupling.point_mass_fix_solution)
        and geometry.coord_sys
        and center[0]
    ):
        raise InputError("problem.center must be at r = 0, since the point mass lies there.", "problem.center")
    if solver.gravity_type == "ConstantGrav":
        return GravityField(setup)
    symmetry = Symmetry(geometry, context.boundaries.codes, center)
    shells = Shells(symmetry, solver.drdxfac, setup.kernels, Extents(symmetry))
    field = _self_gravity(setup, shells, solver, context)
    if solver.effective_potential:
        if symmetry.dimension != 3 or (geometry.coord_sys and geometry.lo[0]):
            raise InputError(
                "gravity.effective_potential = 1 needs a 1D spherical, r-z or 3D domain that holds the centre, with no "
                "axis that is periodic or between two symmetry planes.",
                "gravity.effective_potential",
            )
        field.relativity = EffectivePotential(shells, context.catalog)
    return field


def _self_gravity(setup: FieldSetup, shells: Shells, solver: Solver, context: Context) -> GravityField:
    geometry, symmetry = context.geometry, shells.symmetry
    if solver.gravity_type == "PoissonGrav":
        if solver.direct_sum_bcs and (len(symmetry.open_axes) < 3 or min(geometry.n_cell) < 2):
            raise InputError(
                "gravity.direct_sum_bcs = 1 needs a 3D domain, with no axis that is periodic or between two symmetry "
                "planes. Use gravity.max_multipole_order instead.",
                "gravity.direct_sum_bcs",
            )
        return PoissonGravity(setup, shells, solver, context.report)
    if symmetry.dimension != 3:
        raise InputError(
            "gravity.gravity_type = MonopoleGrav needs a 1D spherical, r-z or 3D domain, with no axis that is "
            "periodic or between two symmetry planes. PoissonGrav works in any domain.",
            "gravity.gravity_type",
        )
    return MonopoleGravity(setup, shells)
