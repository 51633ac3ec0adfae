"""castro.do_scf_initial_model: a star in rigid rotation takes the place of the problem's initial data.

The star is made of the problem's gas at the centre, and lies in the problem's gas of the farthest corner.
"""

import math

import numpy as np

from ..amr.level import Level
from ..arrays import Floats
from ..constants import GRAVITATIONAL_CONSTANT, SOLAR_MASS
from ..errors import InputError, raise_together
from ..fluid.gas import Primitive
from ..fluid.layout import DENSITY, PASSIVE
from ..mesh.batch import Batch, batches
from ..package import UNINVOLVED, Configuration, Context, Package
from ..parameters.settings import SYMMETRY
from ..problem import Cells
from ..user_code import reporting
from .barotropes import IdealIsentrope, Isotherm
from .frame import Axis, check_axis
from .hachisu import find_figure
from .package import is_rotating
from .parameters import PERIOD, Equilibrium, Turning

SWITCH = "castro.do_scf_initial_model"
NOTABLE_RESIZING = 0.01


class SelfConsistentStar(Package):
    """It follows the problem's packages, whose work it reads and replaces."""

    PARAMETERS = (Equilibrium,)
    traits = UNINVOLVED

    def __init__(self, configuration: Configuration) -> None:
        self._configuration, self._wanted = configuration, configuration.read(Equilibrium)
        self._turning, self.is_on = configuration.read(Turning), self._wanted.do_scf_initial_model
        self._frame_turns = is_rotating(self._turning, self._wanted)

    def check(self) -> None:
        if not self.is_on:
            return
        wanted, geometry, values = self._wanted, self._configuration.geometry, self._configuration.inputs.values
        gravity, do_grav = values["gravity.gravity_type"][1], values["castro.do_grav"][1]
        is_round = wanted.scf_polar_radius == wanted.scf_equatorial_radius
        has_own_gravity = do_grav is not False and (
            gravity == "PoissonGrav" or (gravity == "MonopoleGrav" and is_round)
        )
        needs = {
            "a positive castro.scf_maximum_density": wanted.scf_maximum_density > 0,
            "0 < castro.scf_polar_radius <= castro.scf_equatorial_radius": (
                0 < wanted.scf_polar_radius <= wanted.scf_equatorial_radius
            ),
            "a 3D or r-z domain with no periodic axis": (
                (geometry.dims, geometry.coord_sys) in ((3, 0), (2, 1)) and not any(geometry.periodic)
            ),
            "gravity.gravity_type = PoissonGrav": has_own_gravity,
            "Newton's gravity, with no point mass": not (
                values["castro.use_point_mass"][1] or values["gravity.effective_potential"][1]
            ),
            "the centrifugal force": self._turning.rotation_include_centrifugal or not self._frame_turns,
        }
        raise_together([InputError(f"{SWITCH} = 1 needs {need}.", SWITCH) for need, met in needs.items() if not met])
        if not self._frame_turns:
            check_axis(self._turning.rot_axis, geometry)

    def connect(self, context: Context) -> None:
        self._context = context
        self._axis = Axis.of(self._turning.rot_axis, context.geometry, context.settings.center.center)

    def prepare(self) -> None:
        context, wanted = self._context, self._wanted
        central, self._ambient = self._problems_gas().T
        self._passives = central[PASSIVE : context.gas.layout.conserved, None] / central[DENSITY]
        self._barotrope = self._barotrope_of(central)
        ratio = wanted.scf_polar_radius / wanted.scf_equatorial_radius
        self._figure = find_figure(self._barotrope.density, ratio, wanted.scf_relax_tol, wanted.scf_max_iterations)

        # H_c fixes the size: it is the figure's, times G rho_c R_A^2.
        g_rho, self._radius = GRAVITATIONAL_CONSTANT * wanted.scf_maximum_density, wanted.scf_equatorial_radius
        if self._barotrope.central_enthalpy:
            self._radius = math.sqrt(self._barotrope.central_enthalpy / (g_rho * self._figure.central_enthalpy))
        self._central_enthalpy = self._figure.central_enthalpy * g_rho * self._radius**2
        self._omega = math.sqrt(g_rho * self._figure.omega_squared)
        period = 2 * math.pi / self._omega if self._omega else math.inf
        if self._frame_turns:
            context.run.choose(PERIOD, period)
        self._check_room()
        self._describe(period)

    def _problems_gas(self) -> Floats:
        """The state at the centre, and in the farthest cell."""
        context, geometry, problem = self._context, self._context.geometry, self._configuration.problem
        dx = tuple(geometry.dx[: geometry.dims].tolist())
        position = tuple(
            np.array([center, lo + 0.5 * width if center - lo > hi - center else hi - 0.5 * width])
            for center, lo, hi, width in zip(self._axis.through, geometry.lo, geometry.hi, dx)
        )
        cells = Cells(position, dx, 0.0, geometry, context.catalog, context.run)
        with reporting(self._configuration.problem_file, f"in {type(problem).__name__}.initial_state"):
            return cells._conserved(context.gas, problem.initial_state(cells))

    def _barotrope_of(self, central: Floats) -> IdealIsentrope | Isotherm:
        gas, densest = self._context.gas, self._wanted.scf_maximum_density
        surface = max(self._ambient[DENSITY], 0 if gas.ideal else self._wanted.scf_surface_density)
        if densest <= surface:
            raise InputError(
                f"castro.scf_maximum_density must exceed the density of the star's surface, which is {surface:.3g}.",
                "castro.scf_maximum_density",
            )
        if gas.ideal:
            return IdealIsentrope(gas.ideal.gamma)
        return Isotherm(gas.eos, gas.composition(self._passives), central[gas.layout.temperature], surface, densest)

    def _check_room(self) -> None:
        geometry, through = self._context.geometry, self._axis.through
        for face, code in self._context.boundaries.codes.items():
            room = (2 * face.side - 1) * ((geometry.lo, geometry.hi)[face.side][face.axis] - through[face.axis])
            extent = self._radius * (self._figure.polar_radius if face.axis == self._axis.along else 1)
            if room < extent and not (code == SYMMETRY and abs(room) < 1e-9 * extent):
                raise InputError(
                    f"the star reaches {extent:.4g} cm from problem.center along {geometry.axis_names[face.axis]}, "
                    f"but the domain only {room:.4g} cm.",
                    f"geometry.prob_{('lo', 'hi')[face.side]}",
                )

    def _describe(self, period: float) -> None:
        wanted, radius = self._wanted, self._radius
        mass = self._figure.mass * wanted.scf_maximum_density * radius**3
        radii = f"{radius:.5g} and {radius * self._figure.polar_radius:.5g} cm"
        self._context.report(
            f"the self-consistent star has {mass / SOLAR_MASS:.5g} solar masses, radii of {radii}, "
            f"and a period of {period:.5g} s"
        )
        if abs(radius / wanted.scf_equatorial_radius - 1) > NOTABLE_RESIZING:
            self._context.notices.append(
                f"the EOS fixes the size of a star with this density and shape, so its radii are {radii}, "
                "rather than castro.scf_equatorial_radius and castro.scf_polar_radius."
            )

    def initialize(self, level: Level) -> None:
        with level.comm.together():
            for batch in batches(level.geometry, level.layout.valid):
                batch.scatter(self._state(batch), level.new.data)

    def _enthalpy(self, batch: Batch) -> Floats:
        """H / H_c. Beyond A, the centrifugal potential would make it positive again."""
        (x, y), z = self._axis.across(batch.position), self._axis.offset(self._axis.along, batch.position)
        distance, enthalpy = np.sqrt(x * x + y * y + z * z), np.zeros(batch.count)
        near = distance < self._radius
        r, mu = distance[near] / self._radius, z[near] / distance[near].clip(1e-100)
        enthalpy[near] = self._figure.enthalpy(self._figure.phi_at(r, mu), r, mu).clip(0)
        return enthalpy

    def _state(self, batch: Batch) -> Floats:
        gas, enthalpy = self._context.gas, self._enthalpy(batch)
        density = self._wanted.scf_maximum_density * self._barotrope.density(enthalpy)
        state, inside = np.repeat(self._ambient[:, None], batch.count, axis=1), density > self._ambient[DENSITY]
        if not inside.any():
            return state
        velocity = np.zeros((3, inside.sum()))
        if not self._frame_turns:
            x, y = self._axis.across([each[inside] for each in batch.position])
            velocity[list(self._axis.plane)] = -self._omega * y, self._omega * x
        star = Primitive(
            density=density[inside],
            velocity=list(velocity),
            **self._barotrope.heat(self._central_enthalpy * enthalpy[inside]),
            **gas.split_passives(self._passives.repeat(inside.sum(), axis=1)),
        )
        state[:, inside] = gas.conserved(star, int(inside.sum()), lambda _: "the self-consistent star")
        return state
