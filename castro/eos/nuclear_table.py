"""Nuclear matter, such as Lattimer and Swesty's, from a table in the format of stellarcollapse.org."""

import math
from pathlib import Path

import numpy as np

from .._kernels import nuclear_table as kernel
from ..constants import ATOMIC_MASS_UNIT, BOLTZMANN, MEV
from ..errors import CastroError
from .compiled import CompiledEquationOfState

AXES = ("logrho", "logtemp", "ye")
QUANTITIES = ("logpress", "logenergy", "entropy", "gamma")
LN_10 = math.log(10)


class NuclearTable(CompiledEquationOfState):
    def __init__(self, path: Path, ye_number: int = 0) -> None:
        """`ye_number` is the place of the electron fraction among the auxiliaries."""
        import h5py

        try:
            with path.open("rb") as raw, h5py.File(raw) as file:
                if missing := [name for name in (*AXES, *QUANTITIES, "energy_shift") if name not in file]:
                    raise ValueError(f"it has no {', '.join(missing)}")
                axes = [np.array(file[name], float).ravel() for name in AXES]
                for name in QUANTITIES:
                    if file[name].shape != tuple(map(len, axes[::-1])):
                        raise ValueError(f"{name} is not indexed by ye, logtemp and logrho")
                table = np.stack([np.array(file[name], float) for name in QUANTITIES], axis=-1)
                (shift,) = np.array(file["energy_shift"], float).ravel()
            if not all(len(axis) > 1 and (np.diff(axis) > 0).all() for axis in axes):
                raise ValueError("its axes do not rise")
            if not (np.isfinite(table).all() and np.isfinite(shift)):
                raise ValueError("it holds a NaN or an infinity")
        except (OSError, ValueError, TypeError) as error:
            raise CastroError(f"{path} is not a stellarcollapse.org table: {error}.") from None
        table *= LN_10, LN_10, BOLTZMANN / ATOMIC_MASS_UNIT, 1
        log_temperatures = LN_10 * axes[1] + math.log(MEV / BOLTZMANN)
        super().__init__(kernel.NuclearTable(LN_10 * axes[0], log_temperatures, axes[2], table, shift, ye_number))
