"""The parameters of core collapse."""

from typing import ClassVar

from ..parameters.declaration import parameter
from ..parameters.groups import group

IN_PLACE = "In place of the fit's, "


@group
class Collapse:
    """Core collapse."""

    PREFIX: ClassVar = "collapse."
    enabled: bool = parameter(False, "Capture electrons, add the neutrinos' pressure, and watch for the bounce")
    fit: str = parameter("G15", "Liebendoerfer's fit of Ye to the density", choices=("G15", "N13"))
    rho_1: float | None = parameter(None, IN_PLACE + "the density at which Ye starts to fall", above=0, at_most=1e20)
    rho_2: float | None = parameter(None, IN_PLACE + "the density at which it stops", above=0, at_most=1e20)
    ye_1: float | None = parameter(None, IN_PLACE + "Ye at the first", above=0, at_most=1)
    ye_2: float | None = parameter(None, IN_PLACE + "Ye at the second", above=0, at_most=1)
    ye_c: float | None = parameter(None, IN_PLACE + "the bulge of Ye between them", at_least=-1, at_most=1)
    freeze_ye: bool = parameter(False, "Capture no electrons")
    neutrino_pressure: bool | None = parameter(
        None, "Add the pressure of trapped neutrinos; by default unless Ye is frozen"
    )
    trapping_density: float = parameter(2e12, "Neutrinos are trapped above this density", above=0)
    escape_energy: float = parameter(10.0, "The mean energy of those that escape, in MeV", at_least=0, at_most=1e3)
    stop_after_bounce: float = parameter(-1.0, "If not negative, stop this long after the bounce, in s")
