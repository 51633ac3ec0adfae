"""Open faces that hold up an atmosphere, or that look out on the ambient gas."""

from collections.abc import Callable

import numpy as np

from ..arrays import Bools, Floats
from ..eos.interface import Composition
from ..mesh.batch import Batch
from ..mesh.boundary_plan import Face
from ..parameters import groups
from ..parameters.settings import OUTFLOW
from .gas import Gas, Primitive
from .layout import DENSITY, ENERGY, INTERNAL, MOMENTA, MOMENTUM, PASSIVE

MAX_ITERATIONS = 60


class OpenBoundaries:
    def __init__(
        self, settings: groups.Boundaries, gas: Gas, gravity: float, ambient: Callable[[Batch, float], Floats]
    ) -> None:
        """`gravity` acts along the last axis, and `ambient` gives the state of undisturbed gas."""
        self._settings, self._gas, self._gravity, self._ambient = settings, gas, gravity, ambient
        self.hydrostatic = {
            Face(axis, side)
            for axis, name in enumerate("xyz")
            for side, end in enumerate("lr")
            if getattr(settings, f"{name}{end}_ext_bc_type") == 1
        }
        self.wanted = bool(self.hydrostatic) or settings.fill_ambient_bc

    def fill(self, batch: Batch, data: Floats, face: Face, time: float) -> None:
        """The cells hold copies of the last cell inside."""
        settings = self._settings
        outflow = (settings.lo_bc, settings.hi_bc)[face.side][face.axis] == OUTFLOW
        if face in self.hydrostatic:
            batch.scatter(self._in_balance(batch, data, face), data)
        elif settings.fill_ambient_bc and outflow and settings.ambient_fill_dir in (-1, face.axis):
            state, inside, outward = self._ambient(batch, 0.0), batch.gather(data), 2 * face.side - 1
            speed = (outward * inside[MOMENTUM + face.axis] / inside[DENSITY]).clip(0) * settings.ambient_outflow_vel
            state[MOMENTA] = 0
            state[MOMENTUM + face.axis] = outward * speed * state[DENSITY]
            state[ENERGY] = state[INTERNAL] + 0.5 * state[DENSITY] * speed**2
            batch.scatter(state, data)

    def _in_balance(self, batch: Batch, data: Floats, face: Face) -> Floats:
        """March outwards from the last cell inside, with dp = g dx times the mean of the two densities."""
        gas, geometry, outward = self._gas, batch.geometry, 2 * face.side - 1
        layout, indices = gas.layout, batch.indices(face.axis)
        depth = indices - geometry.n_cell[face.axis] + 1 if face.side else -indices
        edge = batch.gather(data)
        passives = edge[PASSIVE : layout.conserved] / edge[DENSITY]
        velocity, composition = edge[MOMENTA] / edge[DENSITY], gas.composition(passives)
        density, temperature, warming = edge[DENSITY], edge[layout.temperature], np.zeros(batch.count)
        if self._settings.hse_interp_temp and geometry.n_cell[face.axis] > 1:
            warming = temperature - data[layout.temperature, batch.offsets(face.axis, -outward * (depth + 1))]
        if self._settings.hse_reflect_vels:
            mirror = batch.offsets(face.axis, -outward * (depth + np.minimum(depth, geometry.n_cell[face.axis]) - 1))
            velocity[face.axis] = -data[MOMENTUM + face.axis, mirror] / data[DENSITY, mirror]

        head = 0.5 * outward * geometry.dx[face.axis] * self._gravity * (face.axis == geometry.dims - 1)
        for layer in range(1, depth.max() + 1):
            target = gas.eos.evaluate(composition, density=density, temperature=temperature).pressure + head * density
            temperature = np.where(depth >= layer, np.maximum(temperature + warming, 0.5 * temperature), temperature)
            density = self._density_for(
                target, head, density, temperature, composition, (depth >= layer) & (target > 0)
            )
        result = Primitive(
            density=density, temperature=temperature, velocity=list(velocity), **gas.split_passives(passives)
        )
        return gas.conserved(result, batch.count, batch.describe_cell)

    def _density_for(
        self, target: Floats, head: float, density: Floats, temperature: Floats, composition: Composition, moving: Bools
    ) -> Floats:
        """Newton's method on p(rho) - head rho = target, in the cells that are `moving`."""
        for _ in range(MAX_ITERATIONS):
            state = self._gas.eos.evaluate(composition, density=density, temperature=temperature)
            step = (target + head * density - state.pressure) / (density * (state.dp_drho - head))
            density = np.where(moving, density * (1 + step.clip(-0.5, 1)), density)
            moving = moving & (np.abs(step) > 1e-8)
            if not moving.any():
                break
        return density
