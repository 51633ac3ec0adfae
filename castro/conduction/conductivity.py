"""What a user's conductivity provides."""

from numpy.typing import ArrayLike

from ..arrays import Floats
from ..eos.interface import Composition


class Conductivity:
    """Subclass this as a dataclass, whose fields become `conductivity.*` parameters, and write `at_temperature`."""

    def at_temperature(self, density: Floats, temperature: Floats, composition: Composition) -> ArrayLike:
        """k in erg/(cm s K), for a heat flux of -k grad T."""
        raise NotImplementedError
