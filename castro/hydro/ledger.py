"""What has been added to the gas over a whole run, by the columns of the totals that report it."""

from collections.abc import Iterable
from weakref import WeakKeyDictionary

from ..amr.level import Level
from ..arrays import Floats
from ..mesh.exact_sum import ExactSums

UNITS = {
    "floor_mass": "g",
    "released_energy": "erg",
    "floor_energy": "erg",
    "sponge_energy": "erg",
    "gravity_work": "erg",
}

# An account is a field of a level, with a row of amounts per unit volume for each of its names.
Account = tuple[str, ...]
FLOORS, BURNING = ("floor_mass", "floor_energy"), ("released_energy",)
SPONGE, GRAVITY_WORK = ("sponge_energy",), ("gravity_work",)


class Ledger:
    """A level's entries wait in its accounts until its step has succeeded. All ranks must make the same calls."""

    def __init__(self, accounts: Iterable[Account]) -> None:
        names = {name for account in accounts for name in account}
        self.totals = {name: 0.0 for name in UNITS if name in names}
        self._pending: WeakKeyDictionary[Level, list[Account]] = WeakKeyDictionary()

    @staticmethod
    def rows(level: Level, account: Account) -> Floats:
        return level.field(" and ".join(account), len(account)).data

    def open(self, level: Level, account: Account) -> Floats:
        """Note that an account has entries, or is about to."""
        if account not in self._pending.setdefault(level, []):
            self._pending[level].append(account)
        return self.rows(level, account)

    def is_open(self, level: Level, account: Account) -> bool:
        return account in self._pending.get(level, ())

    def commit(self, level: Level) -> None:
        """Only uncovered cells count."""
        entries = [pair for account in self._pending.get(level, ()) for pair in zip(account, self.rows(level, account))]
        if not entries:
            return
        sums = ExactSums(len(entries))
        for number, (_, row) in enumerate(entries):
            sums.add_integral(number, row, level.uncovered_tiles, level.geometry, level.comm.threads)
        for (name, _), total in zip(entries, sums.totals(level.comm)):
            self.totals[name] += total * level.geometry.unit_volume
        self.cancel(level)

    def cancel(self, level: Level) -> None:
        for account in self._pending.pop(level, ()):
            self.rows(level, account)[:] = 0
