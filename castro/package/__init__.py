"""What a package of physics is made from. docs/architecture.rst walks through adding one."""

from ..fluid.ledger import Account
from ..fluid.totals import Integral
from .context import Configuration, Context
from .interface import Package, StepLimit
from .sources import SourcePackage
from .step import Step
from .traits import UNINVOLVED, Predicted, Traits

__all__ = [
    "UNINVOLVED",
    "Account",
    "Configuration",
    "Context",
    "Integral",
    "Package",
    "Predicted",
    "SourcePackage",
    "Step",
    "StepLimit",
    "Traits",
]
