"""The columns of the totals: the gas's own, and those of the packages."""

from collections.abc import Sequence

from ..amr.level import Level
from ..errors import InputError
from ..fluid.ledger import FLOORS
from ..fluid.totals import gas_integrals, integrate
from ..package import Context
from ..package.collection import Packages


class Totals:
    def __init__(self, packages: Packages, context: Context) -> None:
        self._packages, self._catalog, self._ledger = packages, context.catalog, context.ledger
        self._integrals = gas_integrals(context.gas) + [item for package in packages for item in package.integrals]
        # Scripts read columns by number, and this order leaves each where it has always been.
        floor_mass, floor_energy = zip(*FLOORS)
        accounts = [account for package in packages for account in package.accounts][::-1]
        tallies = [floor_mass, *(column for account in accounts for column in zip(*account)), floor_energy]
        self._tally_names = [name for name, _ in tallies]
        columns = [(item.name, item.unit) for item in self._integrals] + tallies
        columns += [column for package in packages for column in package.other_columns.items()]
        self.users_columns = [name for package in packages if package.is_users for name in package.other_columns]
        self.units: dict[str, str] = {}
        for name, unit in columns:
            if name in (*self.units, "step", "time", "dt"):
                raise InputError(f"the totals already have a column named {name}.")
            self.units[name] = unit

    def tallies(self) -> dict[str, float]:
        """Sums over the whole run, with those of any packages that a restart has turned off."""
        return dict.fromkeys(self._tally_names, 0.0) | dict(sorted(self._ledger.totals.items()))

    def measure(self, levels: Sequence[Level]) -> dict[str, float]:
        """Collective."""
        self._packages.update_fields(levels)
        if self._packages.traits.reads_fields:  # a user's column may read a cell's neighbours
            for level in levels:
                level.with_ghosts()
        totals = integrate(self._integrals, levels, self._catalog)
        totals |= {name: self._ledger.totals[name] for name in self._tally_names}
        for package in self._packages.offering("other_totals"):
            totals |= package.other_totals(levels, totals)
        return totals
