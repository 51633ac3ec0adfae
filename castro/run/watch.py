"""What a run should tell its user at once: that its answer owes much to floors or to a boundary, or why it is slow."""

from collections.abc import Callable, Mapping

from .step_limits import SOURCE

FLOOR_SHARE = 1e-3  # of the mass or the energy; each further factor of ten is told again
INFLOW_SHARE = 1e-2  # of the mass


def floored_data_notice(tallies: Mapping[str, float]) -> str:
    return (
        f"floors have changed the initial data, adding {tallies['floor_mass']:.3g} g and {tallies['floor_energy']:.3g} "
        "erg. If that is not meant, check castro.small_dens, small_temp, small_pres, small_ener and speed_limit, and "
        "the range of the EOS."
    )


class Watch:
    """Methods are collective. `measure` gives the present totals."""

    def __init__(self, measure: Callable[[], Mapping[str, float]], notices: list[str]) -> None:
        self._measure, self._notices = measure, notices
        self._scales: dict[str, float] = {}
        self._shares = {"floor_mass": FLOOR_SHARE, "floor_energy": FLOOR_SHARE, "inflow": INFLOW_SHARE}
        self._told_of_source = False

    def after_step(self, tallies: Mapping[str, float], inflow: float, limited_by: Mapping[str, float]) -> None:
        if share := self._new_share("floor_mass", tallies["floor_mass"]):
            self._notices.append(
                f"the density floor has added {tallies['floor_mass']:.3g} g, which is {share:.2g} of the mass that the "
                "gas would otherwise have. Lower castro.small_dens or castro.small_pres, unless that is meant."
            )
        if share := self._new_share("floor_energy", tallies["floor_energy"]):
            self._notices.append(
                f"floors and the speed limit have added {tallies['floor_energy']:.3g} erg, which is {share:.2g} of the "
                "gas's own energy. The column floor_energy of the totals follows it."
            )
        if share := self._new_share("inflow", max(inflow, 0.0)):
            self._notices.append(
                f"gravity has drawn {inflow:.3g} g in through outflow faces, which is {share:.2g} of the rest of the "
                "mass. Such a face copies the gas beside it, and so has no end of it. Unless that is meant, make the "
                "face a wall (condition 4), or move it farther out."
            )
        if SOURCE in limited_by and not self._told_of_source:
            self._told_of_source = True
            self._notices.append(
                f"{SOURCE} acts faster than the flow, so it limits the time step, here to {limited_by[SOURCE]:.3g} s."
            )

    def _new_share(self, name: str, added: float) -> float:
        """The share of an amount, if it has passed the next mark. Totals are measured only when it may have."""
        if abs(added) <= self._shares[name] * self._scales.get(name, 0.0):
            return 0.0
        totals = self._measure()
        whole = totals["kinetic_energy"] + abs(totals["internal_energy"]) if name == "floor_energy" else totals["mass"]
        self._scales[name] = max(whole - max(added, 0.0), 1e-3 * whole)
        share = abs(added) / self._scales[name]
        if share <= self._shares[name]:
            return 0.0
        self._shares[name] = 10 * share
        return share
