"""Making a changed state physical: floors, mass fractions, dual energy, and the equation of state."""

import numpy as np

from .._kernels.select import Kernels
from ..amr.level import Level
from ..arrays import Floats, Ints
from ..errors import CastroError
from ..mesh.batch import batches
from ..mesh.exact_sum import ExactSums
from ..mesh.multifab import MultiFab
from .gas import Gas
from .layout import DENSITY, ENERGY, INTERNAL, MOMENTA, PASSIVE


class StepFailure(CastroError):
    """A state that cannot be used. A smaller step may avoid it."""


class Settler:
    def __init__(self, gas: Gas, scheme: dict[str, float], kernels: Kernels) -> None:
        self._gas, self._scheme = gas, scheme
        self._kernels = kernels
        self._gas_constants = np.array(gas.ideal.gas_constants(gas.layout.species) if gas.ideal else [0.0])

    def settle(
        self, level: Level, state: MultiFab, previous: MultiFab, *, rescue: bool, tiles: Ints | None = None
    ) -> float:
        """Settle a state that was `previous` before its last change, and update the level's signal rate.

        Returns the mass that floors added to uncovered cells. A cell that is not finite is a failure, and
        so is a density that is not positive, unless `rescue` is set.
        """
        geometry, comm = level.geometry, level.comm
        tiles = level.layout.tiles if tiles is None else tiles
        added = level.field("floor density", 1)
        per_dx = geometry.along_axes(1) / geometry.dx
        with comm.timers("EOS"):
            rate, floored, failed = self._kernels.settle(
                self._scheme,
                self._gas_constants,
                per_dx,
                rescue,
                tiles,
                state.data,
                previous.data,
                added.data,
                comm.threads,
            )
            problem = self._describe(level, state, failed) if failed >= 0 else ""
            if not (self._gas.ideal or problem):
                rate, problem = self._call_eos(level, state, tiles, per_dx)
        level.signal_rate, floored, any_problem = comm.maximum(rate, floored, bool(problem))
        mass = self._collect_floor_mass(level, added) if floored else 0.0
        if any_problem:
            raise StepFailure(next(filter(None, comm.gather_all(problem))))
        return mass

    def _call_eos(self, level: Level, state: MultiFab, tiles: Ints, per_dx: Floats) -> tuple[float, str]:
        gas, rate = self._gas, 0.0
        layout, small_temp = gas.layout, self._scheme["small_temp"]
        for batch in batches(level.geometry, tiles):
            u = batch.gather(state.data)
            composition = gas.composition(u[PASSIVE : layout.conserved] / u[DENSITY])
            with np.errstate(all="ignore"):
                energy = u[INTERNAL] / u[DENSITY]
                thermo = gas.eos.evaluate(composition, density=u[DENSITY], energy=energy, guess=u[layout.temperature])
                cold = ~(thermo.temperature >= small_temp)
                if cold.any():
                    floor = gas.eos.evaluate(
                        composition, density=u[DENSITY], temperature=np.full(batch.count, small_temp)
                    )
                    energy = np.where(cold, floor.energy, energy)
                    u[ENERGY] += np.where(cold, np.maximum(u[DENSITY] * energy - u[INTERNAL].clip(0), 0), 0)
                    u[INTERNAL] = np.where(cold, u[DENSITY] * energy, u[INTERNAL])
                    thermo = gas.eos.evaluate(composition, density=u[DENSITY], energy=energy, guess=floor.temperature)
                sound_speed = np.sqrt(thermo.gamma_1 * thermo.pressure / u[DENSITY])
            if not np.isfinite(sound_speed).all():
                cell = int(np.argmin(np.isfinite(sound_speed)))
                return 0.0, f"{batch.describe_cell(cell)}: the EOS gives no sound speed for {self._values(u[:, cell])}"
            u[layout.temperature :] = thermo.temperature, thermo.pressure, thermo.gamma_1
            batch.scatter(u, state.data)
            rate = max(rate, ((np.abs(u[MOMENTA] / u[DENSITY]) + sound_speed) * per_dx[:, None]).max())
        return rate, ""

    def _values(self, cell: Floats) -> str:
        return ", ".join(f"{name} {value:.4g}" for name, value in zip(self._gas.layout.names[:PASSIVE], cell))

    def _describe(self, level: Level, state: MultiFab, offset: int) -> str:
        return f"{level.geometry.describe_cell(level.layout.cell_at(offset))}: {self._values(state.data[:, offset])}"

    @staticmethod
    def _collect_floor_mass(level: Level, added: MultiFab) -> float:
        mass = ExactSums(1)
        for batch in batches(level.geometry, level.uncovered()):
            density = batch.gather(added.data)[0]
            if density.any():
                mass.add(0, density * batch.volumes)
        added.data[:] = 0
        return mass.totals(level.comm)[0]
