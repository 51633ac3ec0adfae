"""L = div(k grad) / C on one level, with its coefficients frozen."""

import numpy as np

from .._kernels.conduction import stencil as kernel
from .._kernels.mesh import copying
from ..amr.interface import WatchedFaces
from ..amr.level import Level
from ..arrays import Floats, Ints
from ..mesh import boxes as box
from ..mesh import regions
from ..mesh.batch import Batch
from ..mesh.copy_plan import CopyPlan
from ..mesh.multifab import MultiFab, in_tiles
from .edges import Held
from .material import Material, in_cells
from .recurrences import Stage, ramp_weights

COMPONENTS = 6  # besides one for the faces along each axis


class Faces:
    """Some faces of a level, as the offsets of the cells on their two sides."""

    def __init__(self, level: Level, watched: WatchedFaces) -> None:
        table = level.layout.regions(watched.local_numbers, watched.cells)
        counts = box.volumes(watched.cells)
        self.axis, side = np.repeat(watched.directions, counts, axis=0).T
        steps = np.repeat(table[:, regions.STRIDES][np.arange(len(table)), watched.directions[:, 0]], counts)
        self.high: Ints = Batch(level.geometry, table).offsets() + side * steps
        self.low: Ints = self.high - steps


class Operator:
    """Fields are single rows of a buffer, laid out as the state. Methods that read ghost cells are collective.

    No heat passes a face unless the cell beyond it belongs to the level, or is held.
    """

    def __init__(self, level: Level, material: Material) -> None:
        layout, geometry = level.layout, level.geometry
        self._material, self._comm, self._tiles, self._dx = material, level.comm, layout.tiles, geometry.dx
        self._mesh = {"dims": geometry.dims, "per_dx2": geometry.per_dx**2, "radial": geometry.radial}
        data = MultiFab(layout, COMPONENTS + geometry.dims).data
        self._cells, self._capacities, self._stages, self._faces = data[:2], data[2:4], data[4:6], data[6:]
        self._capacity, self.heat_content = data[2], data[3:4]  # C, and C T

        numbers = np.arange(len(layout.boxes))
        with_high_faces = box.from_corners(layout.boxes[:, box.LO], layout.boxes[:, box.HI] + geometry.along_axes(1))
        self._face_tiles = in_tiles(layout.regions(numbers, with_high_faces))
        directions = np.repeat(np.indices((geometry.dims, 2)).reshape(2, -1), len(numbers), axis=1)
        numbers = np.tile(numbers, 2 * geometry.dims)
        layers = box.layer(layout.boxes[numbers], *directions, outside=True)
        self._exchange = CopyPlan.into(layout.regions(numbers, layers), layout)

    def exchange(self, field: Floats) -> None:
        self._exchange.run(field, field)

    def freeze(self, state: MultiFab, temperature: Floats, held: Held | None, sides: Floats | None = None) -> None:
        """Find k and C of a state's gas at some temperatures. Faces between opposite `sides` ignore the cutoff."""
        material = self._material
        with self._comm.together():
            material.find_conductivity(self._tiles, state.data, temperature, self._cells)
            material.find_capacity(self._tiles, state.data, temperature, self._capacities)
            if held and len(held.offsets):
                self._cells[:, held.offsets] = in_cells(material.find_conductivity, held.state, held.temperature)
        self.exchange(self._cells)
        side = None if sides is None else sides[0]
        kernel.average_to_faces(self._face_tiles, self._cells[0], self._cells[1], side, self._faces, self._comm.threads)
        if held:
            self._cells[:, held.offsets] = 0

    def make_relative(self, temperature: Floats) -> None:
        """Until the next `freeze`, it is div(k T grad) / (C T), which spreads a relative change of temperature."""
        self.exchange(temperature)
        kernel.weigh_faces(self._face_tiles, temperature[0], self._faces, self._comm.threads)
        self._capacity[:] = self.heat_content[0]

    def rate(self, tiles: Ints | None = None) -> float:
        """The inverse of the explicit limit, in all the level or in some tiles."""
        tiles = self._tiles if tiles is None else tiles
        local = kernel.fastest_rate(self._mesh, tiles, self._faces, self._capacity, self._comm.threads)
        return self._comm.maximum(local)[0]

    def iterate(self, stages: list[Stage], source: Floats, held: Held | None = None) -> Floats:
        """The last x of a recurrence, with its ghost cells. It lasts until the next call."""
        last, before_last = self._stages[:1], self._stages[1:]
        copying.assign(before_last, None, self._comm.threads)
        copying.assign(last, source, self._comm.threads, scale=stages[0].source)
        for number, (stage, (time, ramp)) in enumerate(zip(stages, ramp_weights(stages))):
            if number:
                self._take_stage(stage, source, last, before_last)
                last, before_last = before_last, last
            self.exchange(last)
            if held and len(held.offsets):
                last[0, held.offsets] = time * held.temperature + ramp * held.rate
        return last

    def _take_stage(self, stage: Stage, source: Floats, last: Floats, target: Floats) -> None:
        fields = self._capacity, source[0], last[0], target[0]
        kernel.take_stage(self._mesh, stage, self._tiles, self._faces, *fields, self._comm.threads)

    def warm(self, temperature: Floats, integral: Floats, result: Floats) -> None:
        """result = T + L x"""
        self._take_stage(Stage(mu=0, nu=0, diffusion=1, source=1), temperature, integral, result)

    def add_heat(self, integral: Floats, state: MultiFab) -> None:
        kernel.add_heat(self._mesh, self._tiles, self._faces, integral[0], state.data, self._comm.threads)

    def heat_through(self, faces: Faces, integral: Floats) -> Floats:
        """-k grad x, the time integral of the flux."""
        drop = integral[0, faces.low] - integral[0, faces.high]
        return self._faces[faces.axis, faces.high] * drop / self._dx[faces.axis]
