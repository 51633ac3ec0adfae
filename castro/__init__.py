"""Compressible astrophysical hydrodynamics on adaptive meshes, after Almgren et al. (2010)."""

from .errors import CastroError, InputError
from .hydro.gas import Primitive, Source
from .hydro.state import State
from .io.snapshot import Snapshot, load
from .mesh.boundary_plan import Face
from .parameters.declaration import parameter
from .problem import Cells, Domain, Problem
from .simulation import Simulation
from .version import VERSION as __version__

__all__ = [
    "CastroError",
    "Cells",
    "Domain",
    "Face",
    "InputError",
    "Primitive",
    "Problem",
    "Simulation",
    "Snapshot",
    "Source",
    "State",
    "__version__",
    "load",
    "parameter",
]
