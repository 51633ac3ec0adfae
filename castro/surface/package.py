"""An adiabatic surface.

Where a cell is as wide as the scale height, errors in the work of gravity and in the mixing of dense with thin gas are
a fair part of e. In degenerate gas nearly all of e is not heat, so they raise T many times over. There, and away from
strong shocks, rho e follows from the entropy that the mass fluxes bring, plus any sources. rho E then follows rho e,
and what that takes from it is counted.
"""

from typing import ClassVar

from .._kernels.surface import adiabat
from .._kernels.surface.arguments import SurfaceArrays
from ..eos.compiled import CompiledEquationOfState
from ..eos.helmholtz import Helmholtz
from ..errors import InputError
from ..package import UNINVOLVED, Account, Configuration, Context, Package, Predicted, Step
from ..parameters.declaration import parameter
from ..parameters.groups import group

KEY = "castro.adiabatic_surface"
ADDED = Account(("surface_energy",), ("erg",))
MARKS = "surface"

STEEP = 0.1  # g dx over p / rho, above which a cell is in the surface,
SHOCK = 8.0  # unless the square of the fall of the velocity across it is this many times g dx
UNIFORM = 1e-3  # gas whose density varies less than this needs no more than the equation of rho e


@group
class Surface:
    """Stellar surfaces."""

    PREFIX: ClassVar = "castro."
    adiabatic_surface: bool | None = parameter(
        None, "Keep the entropy of an unresolved surface; by default with self-gravity and the Helmholtz EOS"
    )


class AdiabaticSurface(Package):
    PARAMETERS = (Surface,)
    traits = UNINVOLVED

    def __init__(self, configuration: Configuration) -> None:
        self._is_wanted = configuration.read(Surface).adiabatic_surface
        self.is_on, self._acts = self._is_wanted is not False, False

    def connect(self, context: Context) -> None:
        self._context, eos, traits = context, context.gas.eos, context.traits
        if self._is_wanted and (context.gas.ideal or not isinstance(eos, CompiledEquationOfState)):
            raise InputError(f"{KEY} = 1 needs a compiled EOS other than the gamma law.", KEY)
        self._acts = traits.advects and bool(self._is_wanted or (traits.self_gravitates and isinstance(eos, Helmholtz)))
        if self._acts:
            self.accounts, self.stored_components = (ADDED,), 2

    def offers(self, method: str) -> bool:
        if self._acts and method == "predict":
            return self._context.traits.predicted_state >= Predicted.DENSITY
        return self._acts and super().offers(method)

    def sources(self, step: Step) -> None:
        if step.acceleration:
            step.record_mass_flux(self._context.traits.acceleration_ghosts)

    def add_fluxes(self, step: Step) -> None:
        level, gas, geometry = step.level, self._context.gas, step.level.geometry
        if not (step.acceleration and step.mass_flux):
            return
        assert isinstance(gas.eos, CompiledEquationOfState)
        how = {
            "at": gas.layout.places,
            "dims": geometry.dims,
            "dx": geometry.dx,
            "radial": geometry.radial,
            "dt": step.dt,
            "small_temp": self._context.cleaner.fluid["small_temp"],
            "steep": STEEP,
            "shock": SHOCK,
            "uniform": UNIFORM,
        }
        arrays = SurfaceArrays(
            old=level.old.data,
            new=level.new.data,
            marks=level.field(MARKS, 1).data,
            held=level.background.new.data if level.background else None,
            gravity=sum((each.data for each in step.held_accelerations), step.acceleration.data),
            mass_flux=step.mass_flux.data,
            force_storage=step.mass_flux.layout.storage,
        )
        with level.comm.timers("EOS"):
            adiabat.follow_entropy(
                gas.eos.model, how, gas.layout.per_nucleon, level.layout.tiles, arrays, level.comm.threads
            )

    def correct(self, step: Step) -> None:
        level, added = step.level, self._context.ledger.open(step.level, ADDED)
        adiabat.reset_energy(level.layout.tiles, level.field(MARKS, 1).data, level.new.data, added, level.comm.threads)

    predict = correct  # the predicted state may be cleaned too
