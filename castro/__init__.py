"""Compressible astrophysical hydrodynamics on adaptive meshes, after Almgren et al. (2010)."""

from .eos.compiled import CompiledEquationOfState
from .eos.interface import Composition, EquationOfState
from .errors import CastroError, InputError
from .fluid.gas import Primitive, Source
from .fluid.state import State
from .hydrostatic import isentropic_model
from .io.snapshot import Snapshot, load
from .mesh.boundary_plan import Face
from .model import Model
from .networks.interface import Network
from .parameters.declaration import parameter
from .problem import Cells, Domain, Problem
from .simulation import Simulation
from .version import VERSION as __version__

__all__ = [
    "CastroError",
    "Cells",
    "CompiledEquationOfState",
    "Composition",
    "Domain",
    "EquationOfState",
    "Face",
    "InputError",
    "Model",
    "Network",
    "Primitive",
    "Problem",
    "Simulation",
    "Snapshot",
    "Source",
    "State",
    "__version__",
    "isentropic_model",
    "load",
    "parameter",
]
