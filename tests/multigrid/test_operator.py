"""Multigrid with another operator than the Laplacian: div(b grad) - a, written here in NumPy."""

from functools import partial

import numpy as np
import pytest
from scipy import sparse

from castro._kernels.select import vector_kernels
from castro.mesh import boxes as box
from castro.mesh.batch import Batch
from castro.mesh.boundary_plan import Face
from castro.mesh.communicator import Communicator
from castro.mesh.geometry import Geometry
from castro.mesh.grids import Grids
from castro.multigrid.laplacian import Laplacian
from castro.multigrid.matrix import diffusion_matrix
from castro.multigrid.solver import Unknown, solve


def a(x, y):
    return 30 * (1 + y)


def b(x, y):
    return np.exp(2 * x)


class Diffusion:
    annihilates_constants = False

    def __init__(self, layout, edges, kernels):
        self.laplacian, self.edges, self.kernels = Laplacian(layout, edges, kernels), edges, kernels
        self.cells, self.dx = Batch(layout.geometry, layout.valid), layout.geometry.dx[0]
        self.norm = 8 * self.laplacian.norm
        self.colours = (self.cells.indices(0) + self.cells.indices(1)) % 2

    def coarsened(self, layout, edges):
        return Diffusion(layout, edges, self.kernels)

    def on_face(self, position, face):
        return b(*(x + (axis == face.axis) * (face.side - 0.5) * self.dx for axis, x in enumerate(position)))

    def apply(self, phi, values):
        self.laplacian.residual(phi, phi, values, np.empty_like(phi))  # for the ghost cells
        here = self.cells.gather(phi)[0]
        result = -a(*self.cells.position) * here
        for axis, side in np.ndindex(2, 2):
            beyond = self.cells.shifted(axis, 2 * side - 1).gather(phi)[0]
            result += self.on_face(self.cells.position, Face(axis, side)) * (beyond - here) / self.dx**2
        return result

    def relax(self, phi, rhs, values, colour, from_zero):
        if from_zero:
            phi[:] = 0
        chosen, ones = self.colours == colour, np.zeros_like(phi)
        self.cells.scatter(1.0 * chosen[None], ones)
        diagonal = np.where(chosen, self.apply(ones, None), np.inf)
        self.cells.scatter(self.cells.gather(phi) + (self.cells.gather(rhs) - self.apply(phi, values)) / diagonal, phi)

    def residual(self, phi, rhs, values, out, measure=False):
        residual = self.cells.gather(rhs) - self.apply(phi, values)
        self.cells.scatter(residual, out)
        return np.array([abs(residual).max(), abs(self.cells.gather(phi)).max()])

    def face_fluxes(self, layers, directions, phi, out):
        self.laplacian.face_fluxes(layers, directions, phi, out)
        faces = [(Batch(self.cells.geometry, row[None]), Face(*each)) for row, each in zip(layers, directions)]
        out *= np.concatenate([self.on_face(cells.position, face) for cells, face in faces])

    def matrix(self, cells):
        position = (cells[:2] + 0.5) * self.dx
        coefficient = partial(self.on_face, position)
        matrix, volumes = diffusion_matrix(self.cells.geometry, cells, self.edges.conditions, coefficient)
        return matrix + sparse.diags(volumes * a(*position)), volumes


def error(n, mirrors):
    """On a level and a patch, against a solution that fits the boundaries."""
    kernels, base, levels = vector_kernels("auto"), Geometry((0.0, 0.0), (1.0, 1.0), (n, n), (False, False)), []
    wave, slope = (np.cos, lambda x: -np.sin(x)) if mirrors else (np.sin, np.cos)
    patch = box.from_corners([n // 2, n // 2, 0], [3 * n // 2, n, 1])
    for geometry, boxes, ratio in ((base, box.chop(base.domain, 32)[0], 0), (base.refined(2), patch, 2)):
        faces = {Face(*each): mirrors for each in np.ndindex(2, 2)}
        grids = Grids(geometry, boxes, 0 * boxes[:, 0, 0])
        levels.append(Unknown(grids, faces, ratio, Communicator(), kernels, partial(Diffusion, kernels=kernels)))
        cells = levels[-1].stage.operator.cells
        x, y = cells.position
        exact = wave(np.pi * x) * wave(np.pi * y)
        source = 2 * np.pi * b(x, y) * (slope(np.pi * x) * wave(np.pi * y) - np.pi * exact) - a(x, y) * exact
        cells.scatter(source[None], levels[-1].rhs)
    levels[1].link_to_coarser(levels[0])
    assert len(solve(levels, 1e-8)) < 14
    return abs(cells.gather(levels[1].phi)[0] - exact).max()


@pytest.mark.parametrize("mirrors", [False, True])
def test_a_variable_coefficient_converges_at_second_order_across_levels(mirrors):
    assert np.log2(error(64, mirrors) / error(128, mirrors)) > 1.8
