"""Names for the kinds of NumPy array that pass between modules."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]  # always 64 bits, which NumPy's own annotations lose track of
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
