"""A shock tube (Almgren et al. 2010, section 8.1)."""

from dataclasses import dataclass

import numpy as np

import castro
from castro import parameter


@dataclass
class ShockTube(castro.Problem):
    """Two uniform states that meet at a plane."""

    rho_l: float = parameter(1.0, "Density on the left", above=0)
    u_l: float = parameter(0.0, "Velocity on the left")
    p_l: float = parameter(1.0, "Pressure on the left", above=0)
    rho_r: float = parameter(0.125, "Density on the right", above=0)
    u_r: float = parameter(0.0, "Velocity on the right")
    p_r: float = parameter(0.1, "Pressure on the right", above=0)
    use_Tinit: bool = parameter(False, "Use the temperatures instead of the pressures")
    T_l: float = parameter(1.0, "Temperature on the left", above=0)
    T_r: float = parameter(1.0, "Temperature on the right", above=0)
    Ye_l: float = parameter(0.5, "Electron fraction on the left, if Ye is an auxiliary", at_least=0, at_most=1)
    Ye_r: float = parameter(0.5, "Electron fraction on the right", at_least=0, at_most=1)
    idir: int = parameter(1, "The tube lies along 1 x, 2 y or 3 z", choices=(1, 2, 3))
    frac: float = parameter(0.5, "The states meet at frac (prob_lo + prob_hi)")

    def initial_state(self, cells: castro.Cells) -> castro.Primitive:
        axis = self.idir - 1
        if axis >= cells.dims:
            raise castro.InputError(f"problem.idir = {self.idir}, but this run is {cells.dims}D.", "problem.idir")
        left = cells.position[axis] <= self.frac * (cells.domain.lo[axis] + cells.domain.hi[axis])
        return castro.Primitive(
            density=np.where(left, self.rho_l, self.rho_r),
            pressure=None if self.use_Tinit else np.where(left, self.p_l, self.p_r),
            temperature=np.where(left, self.T_l, self.T_r) if self.use_Tinit else None,
            velocity=[*[0.0] * axis, np.where(left, self.u_l, self.u_r)],
            auxiliaries={"Ye": np.where(left, self.Ye_l, self.Ye_r)} if "Ye" in cells.auxiliaries else {},
        )
