"""Finding the temperature, pressure and Gamma_1 of a level's cells with a general equation of state."""

import numpy as np

from .._kernels.fluid import thermodynamics as kernel
from ..arrays import Floats, Ints
from ..eos.compiled import CompiledEquationOfState
from ..eos.inversion import Status
from ..mesh.batch import batches
from ..mesh.multifab import MultiFab
from .gas import Gas
from .layout import DENSITY, ENERGY, INTERNAL, PASSIVE


def refresh(
    gas: Gas, fluid: dict[str, float], state: MultiFab, tiles: Ints, added: Floats, only_marked: bool
) -> tuple[bool, int]:
    """Gas colder than the floors is heated to them, and that energy joins `added`.

    Returns whether there was any, and a failed cell's offset or -1. `only_marked` promises that all cells are up to
    date but those that are marked for the EOS.
    """
    layout, floors = gas.layout, {name: fluid[name] for name in ("small_temp", "small_pres", "small_ener")}
    if not isinstance(gas.eos, CompiledEquationOfState):
        return _refresh_with_numpy(gas, floors, state, tiles, added)
    how = floors | {"at": layout.places, "only_marked": only_marked}
    return kernel.refresh(gas.eos.model, how, layout.per_nucleon, tiles, state.data, added, state.layout.comm.threads)


def _refresh_with_numpy(
    gas: Gas, floors: dict[str, float], state: MultiFab, tiles: Ints, added: Floats
) -> tuple[bool, int]:
    eos, layout, floored = gas.eos, gas.layout, False
    for batch in batches(state.layout.geometry, tiles):
        u = batch.gather(state.data)
        rho, energy = u[DENSITY], u[INTERNAL] / u[DENSITY]
        composition = gas.composition(u[PASSIVE : layout.conserved] / rho)
        least = eos.evaluate(composition, density=rho, temperature=floors["small_temp"]).energy.clip(
            floors["small_ener"]
        )
        cold = energy <= least
        guess = np.where(cold, floors["small_temp"], u[layout.temperature])
        found = eos.evaluate(composition, density=rho, energy=np.maximum(energy, least), guess=guess)
        failed = (found.status == Status.OUT_OF_RANGE) | ~(found.gamma_1 > 0)
        if failed.any():
            return floored, int(batch.offsets()[np.argmax(failed)])
        if cold.any():
            heat, floored = np.where(cold, rho * (least - energy.clip(-eos.energy_shift)), 0), True
            u[ENERGY] += heat
            u[INTERNAL] = np.where(cold, rho * least, u[INTERNAL])
            added[batch.offsets()] += heat
        pressure = found.pressure.clip(floors["small_pres"])
        u[layout.temperature :] = found.temperature.clip(floors["small_temp"]), pressure, found.gamma_1
        batch.scatter(u, state.data)
    return floored, -1
