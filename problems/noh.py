"""Noh's (1987) implosion, whose shock is infinitely strong."""

from dataclasses import dataclass

import castro

COLD_PRESSURE = 1e-6


@dataclass
class Noh(castro.Problem):
    """Cold gas that falls towards the centre at unit speed."""

    def initial_state(self, cells: castro.Cells) -> castro.Primitive:
        return self._infall(cells, 0.0)

    def boundary_state(self, cells: castro.Cells, state: castro.State, face: castro.Face) -> castro.Primitive:
        return self._infall(cells, cells.time)

    def _infall(self, cells: castro.Cells, time: float) -> castro.Primitive:
        """The exact solution ahead of the shock."""
        converging_axes = cells.dims + ("cartesian", "cylindrical", "spherical").index(cells.domain.coordinates)
        radius = cells.radius.clip(1e-9 * cells.dx[0])
        density = (1 + time / radius) ** (converging_axes - 1)
        return castro.Primitive(
            density=density,
            pressure=COLD_PRESSURE * density**cells.gamma,
            velocity=[(center - x) / radius for x, center in zip(cells.position, cells.center)],
        )
