"""What every reaction network provides."""

from collections.abc import Mapping

from ..amounts import Amounts, labelled_rows
from ..arrays import Floats


class Network:
    """Subclass this as a dataclass, whose fields become `network.*` parameters.

    Set `binding_energies`, which names the species and gives the binding energy of each nucleus in MeV,
    and write `rates`. The energy released is the gain in binding energy.
    """

    binding_energies: Mapping[str, float]

    def rates(self, density: Floats, temperature: Floats, mass_fractions: Mapping[str, Floats]) -> Amounts:
        """dX/dt of each species, by name or in order. They must sum to zero."""
        raise NotImplementedError

    def rate_rows(self, density: Floats, temperature: Floats, fractions: Floats) -> Floats:
        """The same, from and to arrays with a row for each species."""
        names = list(self.binding_energies)
        given = self.rates(density, temperature, dict(zip(names, fractions.copy())))
        return labelled_rows("the result", given, names, len(density))
