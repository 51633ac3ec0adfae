"""What a gas is made of."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ..errors import InputError

ELEMENTS = """
    H He Li Be B C N O F Ne Na Mg Al Si P S Cl Ar K Ca Sc Ti V Cr Mn Fe Co Ni Cu Zn Ga Ge As Se Br Kr Rb Sr Y Zr
    Nb Mo Tc Ru Rh Pd Ag Cd In Sn Sb Te I Xe Cs Ba La Ce Pr Nd Pm Sm Eu Gd Tb Dy Ho Er Tm Yb Lu Hf Ta W Re Os Ir
    Pt Au Hg Tl Pb Bi Po At Rn Fr Ra Ac Th Pa U
""".split()  # noqa: SIM905
ELEMENT_NAMES = """
    hydrogen helium lithium beryllium boron carbon nitrogen oxygen fluorine neon sodium magnesium aluminum silicon
    phosphorus sulfur chlorine argon potassium calcium scandium titanium vanadium chromium manganese iron cobalt
    nickel copper zinc gallium germanium arsenic selenium bromine krypton
""".split()  # noqa: SIM905
SPECIAL = {"n": (1.0, 0.0), "p": (1.0, 1.0), "ash": (18.0, 8.8)}


@dataclass(frozen=True)
class Species:
    name: str
    mass_number: float
    charge: float

    @classmethod
    def named(cls, name: str) -> "Species":
        """An isotope such as C12; n, p or ash; or any other name, which has A = Z = 1."""
        isotope = re.fullmatch(r"([A-Za-z]{1,2})([0-9]{1,3})", name)
        if isotope and isotope[1].capitalize() in ELEMENTS:
            charge = ELEMENTS.index(isotope[1].capitalize()) + 1
            if int(isotope[2]) >= charge:
                return cls(name, float(isotope[2]), float(charge))
        return cls(name, *SPECIAL.get(name, (1.0, 1.0)))


def short_name(name: str) -> str:
    """C12 for carbon-12 or c12, as model files name species; nothing for what is not a species."""
    isotope = re.fullmatch(r"([a-z]+)-?([0-9]{1,3})", name.lower())
    if not isotope:
        return {"ash": "ash", "neutron": "n", "proton": "p", "n": "n", "p": "p", "x": "X"}.get(name.lower(), "")
    symbol = dict(zip(ELEMENT_NAMES, ELEMENTS)).get(isotope[1], isotope[1].capitalize())
    return symbol + isotope[2] if symbol in ELEMENTS else ""


def long_name(name: str) -> str:
    """The reverse of short_name. Other names stay as they are."""
    isotope = re.fullmatch(r"([A-Za-z]+)([0-9]+)", name)
    element = dict(zip(ELEMENTS, ELEMENT_NAMES)).get(isotope[1]) if isotope else None
    return f"{element}-{isotope[2]}" if isotope and element else {"n": "neutron", "p": "proton"}.get(name, name)


def check_names(names: Sequence[str], key: str, taken: Sequence[str] = ()) -> None:
    """Names become parts of field names, which yt is strict about."""
    for number, name in enumerate(names):
        if not re.fullmatch(r"[A-Za-z][A-Za-z0-9]*", name):
            raise InputError(f"{key} has {name!r}, but a name must be a letter followed by letters or digits.", key)
        if name in (*names[:number], *taken, "E", "e"):
            raise InputError(f"{key} has {name}, but the field rho_{name} exists already.", key)
