"""Outflow faces that look out on undisturbed gas, which is the problem's initial state."""

from dataclasses import replace

from ..arrays import Floats
from ..fluid.layout import DENSITY, ENERGY, INTERNAL, MOMENTA, MOMENTUM
from ..mesh.batch import Batch
from ..mesh.boundary_plan import Face
from ..package import UNINVOLVED, Configuration, Context, Package
from .calls import ProblemCalls


class AmbientFaces(Package):
    traits = replace(UNINVOLVED, sends_gas_in=True)

    def __init__(self, configuration: Configuration) -> None:
        self._problem, self._file = configuration.problem, configuration.problem_file
        self._settings = configuration.settings.boundaries
        self.is_on = self._settings.fill_ambient_bc

    def connect(self, context: Context) -> None:
        self._faces = context.boundaries.ambient_faces
        self._calls = ProblemCalls(self._problem, self._file, context.catalog)

    def fill_boundary(self, cells: Batch, data: Floats, face: Face, time: float) -> None:
        if face not in self._faces:
            return
        state, inside, outward = self._calls.initial_state(cells, 0.0), cells.gather(data), 2 * face.side - 1
        speed = (outward * inside[MOMENTUM + face.axis] / inside[DENSITY]).clip(0) * self._settings.ambient_outflow_vel
        state[MOMENTA] = 0
        state[MOMENTUM + face.axis] = outward * speed * state[DENSITY]
        state[ENERGY] = state[INTERNAL] + 0.5 * state[DENSITY] * speed**2
        cells.scatter(state, data)
