"""The coefficients of C dT/dt = div(k grad T), from kernels or from the user's NumPy."""

from collections.abc import Callable

import numpy as np

from .._kernels.conduction import coefficients as kernel
from ..amounts import per_cell
from ..arrays import Floats, Ints
from ..eos.compiled import CompiledEquationOfState
from ..eos.interface import Composition
from ..errors import CastroError
from ..fluid.layout import DENSITY, INTERNAL, PASSIVE
from ..mesh import boxes as box
from ..mesh import regions
from ..mesh.batch import batches
from ..package import Context
from .conductivity import Conductivity
from .parameters import Diffusion

LEAST_HEAT = 1e-10  # C T over rho e: below this, the EOS's round-off hides the heat


class Material:
    """Each `find` fills two rows of `out` in some tiles, for the gas of a state at another temperature."""

    def __init__(self, model: kernel.Law | Conductivity, settings: Diffusion, context: Context) -> None:
        self._model, self.gas = model, context.gas
        self._geometry, self._threads = context.geometry, context.comm.threads
        self._scaling = {
            "factor": settings.diffuse_cond_scale_fac,
            "cutoff": max(settings.diffuse_cutoff_density, 0),
            "full_density": settings.diffuse_cutoff_density_hi,
        }
        nuclei = [(each.mass_number, each.charge) for each in self.gas.layout.species]
        self._mixture = self.gas.layout.places, np.array([[1 / a, z / a, z * z / a, z == 1, z > 2] for a, z in nuclei])

    def composition(self, u: Floats) -> Composition:
        return self.gas.composition(u[PASSIVE : self.gas.layout.conserved] / u[DENSITY])

    def find_conductivity(self, tiles: Ints, state: Floats, temperature: Floats, out: Floats) -> None:
        """k without the cutoff's factor, and the openness, which is the root of that factor.

        A face has the product of its cells' openness, so no heat enters gas below the cutoff.
        """
        law = self._model if isinstance(self._model, kernel.Law) else kernel.Law()
        kernel.find_conductivity(law, self._scaling, *self._mixture, tiles, state, temperature[0], out, self._threads)
        if isinstance(self._model, Conductivity):
            for batch in batches(self._geometry, tiles):
                k, openness = batch.gather(out)
                if (conducts := openness > 0).any():
                    u, t = batch.gather(state)[:, conducts], batch.gather(temperature)[0, conducts]
                    k[conducts] *= self._from_user(self._model, u, t)
                    batch.scatter(k[None], out)

    def _from_user(self, model: Conductivity, u: Floats, temperature: Floats) -> Floats:
        given = model.at_temperature(u[DENSITY].copy(), temperature.copy(), self.composition(u))
        values = per_cell("the conductivity", given, len(temperature))
        if not (fit := np.isfinite(values) & (values >= 0)).all():
            cell = np.argmin(fit)
            raise CastroError(
                f"conductivity.name gives {values[cell]:g} at density {u[DENSITY, cell]:.6g} and temperature "
                f"{temperature[cell]:.6g}, but a conductivity must be finite and not negative."
            )
        return values

    def find_capacity(self, tiles: Ints, state: Floats, temperature: Floats, out: Floats) -> None:
        """C = rho c_v, and C T. The state must be clean."""
        eos = self.gas.eos
        model = eos.model if isinstance(eos, CompiledEquationOfState) else None
        if model or self.gas.ideal:
            kernel.find_capacity(model, LEAST_HEAT, *self._mixture, tiles, state, temperature[0], out, self._threads)
            return
        for batch in batches(self._geometry, tiles):
            u, t = batch.gather(state), batch.gather(temperature)[0].clip(*eos.temperature_range)
            found = u[DENSITY] * eos.evaluate(self.composition(u), density=u[DENSITY], temperature=t).de_dt
            capacity = np.fmax(found, LEAST_HEAT * (u[INTERNAL] + eos.energy_shift * u[DENSITY]) / t)
            batch.scatter(np.array([capacity, capacity * t]), out)


def in_cells(find: Callable[[Ints, Floats, Floats, Floats], None], u: Floats, temperature: Floats) -> Floats:
    """What a method of a Material finds in some cells, which are the columns of `u`."""
    out, row = np.empty((2, len(temperature))), regions.packed(box.from_corners(0, [len(temperature), 1, 1]))[0]
    find(row, np.ascontiguousarray(u), np.ascontiguousarray(temperature)[None], out)
    return out
