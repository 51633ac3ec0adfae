"""Telling the user at once when an answer owes much to something besides the equations, such as floors."""

from collections.abc import Sequence

from ..amr.level import Level
from .ledger import Ledger
from .state import Catalog
from .totals import integral_of, integrate

FLOOR_SHARE = 1e-3  # of the mass or the energy


class Share:
    """An amount that has been added to the gas, beside the rest. Each further factor of ten is worth telling again."""

    def __init__(self, catalog: Catalog, first_mark: float, *fields: str) -> None:
        """The whole is the sum of the magnitudes of some fields' integrals."""
        self._catalog, self._mark, self._rest = catalog, first_mark, 0.0
        self._parts = [integral_of(field, "", field) for field in fields]

    def newly_passed(self, added: float, levels: Sequence[Level]) -> float:
        """Collective. The share, if it has passed the next mark. Totals are measured only when it may have."""
        if abs(added) <= self._mark * self._rest:
            return 0.0
        whole = sum(map(abs, integrate(self._parts, levels, self._catalog).values()))
        self._rest = max(whole - max(added, 0.0), 1e-3 * whole)
        share = abs(added) / self._rest
        if share <= self._mark:
            return 0.0
        self._mark = 10 * share
        return share


class FloorWatch:
    def __init__(self, catalog: Catalog, ledger: Ledger, notices: list[str]) -> None:
        self._ledger, self._notices = ledger, notices
        self._mass = Share(catalog, FLOOR_SHARE, "density")
        self._energy = Share(catalog, FLOOR_SHARE, "kineng", "rho_e")

    def tell_of_initial_data(self) -> None:
        mass, energy = self._ledger.totals["floor_mass"], self._ledger.totals["floor_energy"]
        self._notices.append(
            f"floors have changed the initial data, adding {mass:.3g} g and {energy:.3g} erg. If that is not meant, "
            "check castro.small_dens, small_temp, small_pres, small_ener and speed_limit, and the range of the EOS."
        )

    def after_coarse_step(self, levels: Sequence[Level]) -> None:
        mass, energy = self._ledger.totals["floor_mass"], self._ledger.totals["floor_energy"]
        if share := self._mass.newly_passed(mass, levels):
            self._notices.append(
                f"the density floor has added {mass:.3g} g, which is {share:.2g} of the mass that the gas would "
                "otherwise have. Lower castro.small_dens or castro.small_pres, unless that is meant."
            )
        if share := self._energy.newly_passed(energy, levels):
            self._notices.append(
                f"floors and the speed limit have added {energy:.3g} erg, which is {share:.2g} of the gas's own "
                "energy. The column floor_energy of the totals follows it."
            )
