"""A network as data, and its file: JSON with the fields of these classes."""

import json
import math
import re
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from ..errors import CastroError, abridged
from ..parameters.text import read_lines
from .species import Species

FORMAT = "castro network 1"
MAX_FILE_BYTES = 2**26
MAX_SPECIES, MAX_REACTANTS, MAX_EXITS = 1000, 4, 3


@dataclass(frozen=True)
class Rate:
    """The sum of exp(a0 + a1/T9 + a2/T9^(1/3) + a3 T9^(1/3) + a4 T9 + a5 T9^(5/3) + a6 ln T9) over the `sets`."""

    sets: list[list[float]]
    screened_pairs: list[list[list[float]]] = field(default_factory=list)  # each nucleus is [Z, A]
    partition_powers: dict[str, int] = field(default_factory=dict)  # of partition functions, which multiply it
    source: str = ""


@dataclass(frozen=True)
class Reaction:
    """It happens prefactor * rate * density^density_power * (X/A of each reactant) times a second, in mol/g.

    With a `bypass`, the rate gains entry * exit / sum(exits), for a nucleus that the network leaves out.
    """

    reactants: list[str]
    changes: dict[str, float]  # the number of each nucleus made
    rate: str | None
    prefactor: float = 1.0
    density_power: int = 0
    takes_electron: bool = False  # a further factor of Ye
    bypass: list[str] = field(default_factory=list)  # the names of the rates entry, exit and then the exits


@dataclass(frozen=True)
class Description:
    credit: str
    binding_energies: dict[str, float]  # MeV; less the mass excess of the nucleons, which weak reactions change
    rates: dict[str, Rate]
    reactions: list[Reaction]
    partition_functions: dict[str, list[list[float]]] = field(default_factory=dict)  # [T9], and [ln G] at each

    def text(self) -> str:
        """A list of numbers or names stands on one line."""
        spread = json.dumps({"format": FORMAT} | asdict(self), indent=1)
        return re.sub(r"\[[^][{}]*\]", lambda found: " ".join(found[0].split()), spread) + "\n"

    @classmethod
    def read(cls, path: Path) -> "Description":
        try:
            data = json.loads("\n".join(read_lines(path, MAX_FILE_BYTES)))
            if data.pop("format") != FORMAT:
                raise ValueError(f"its format is not {FORMAT!r}")
            data["rates"] = {name: Rate(**rate) for name, rate in data["rates"].items()}
            data["reactions"] = [Reaction(**reaction) for reaction in data["reactions"]]
            description = cls(**data)
            description.check()
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError, OverflowError) as error:
            cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
            raise CastroError(f"{path} is not a network from castro-tools network: {abridged(cause, 200)}.") from None
        return description

    def check(self) -> None:
        """Raises a ValueError, or a KeyError for a name that is not defined."""
        masses = {name: Species.named(name).mass_number for name in self.binding_energies}
        _require(
            0 < len(masses) <= MAX_SPECIES and self.reactions, f"it needs reactions, and 1 to {MAX_SPECIES} species"
        )
        _require(_are_numbers(self.binding_energies.values()), "a binding energy is not a number")
        for name, (t9, logs) in self.partition_functions.items():
            rising = len(t9) == len(logs) > 0 and _are_numbers(t9 + logs) and t9 == sorted(t9)
            _require(rising, f"the partition function of {name} needs a value at each of some rising temperatures")
        for name, rate in self.rates.items():
            _require(all(len(a) == 7 and _are_numbers(a) for a in rate.sets), f"a set of {name} is not 7 numbers")
            nuclei = [nucleus for first, second in rate.screened_pairs for nucleus in (first, second)]
            _require(all(0 < z <= a < 1000 for z, a in nuclei), f"{name} screens a nucleus that cannot exist")
            tabled = all(self.partition_functions[nucleus] for nucleus in rate.partition_powers)
            _require(tabled and _are_numbers(rate.partition_powers.values()), f"a power in {name} is not a number")
        for number, reaction in enumerate(self.reactions, start=1):
            named = [self.rates[name] for name in filter(None, [reaction.rate, *reaction.bypass])]
            reactants = [masses[name] for name in reaction.reactants]
            for holds, fault in (
                (named and len(reaction.bypass) in (0, *range(3, 3 + MAX_EXITS)), "has no rate, or a wrong bypass"),
                (0 < len(reactants) <= MAX_REACTANTS, f"needs 1 to {MAX_REACTANTS} reactants"),
                (0 < reaction.prefactor < 1e300 and reaction.density_power in range(6), "has a wrong factor"),
                (abs(sum(masses[name] * n for name, n in reaction.changes.items())) < 1e-12, "loses or gains mass"),
            ):
                _require(holds, f"reaction {number} {fault}")


def _require(holds: object, fault: str) -> None:
    if not holds:
        raise ValueError(fault)


def _are_numbers(values: Any) -> bool:
    return all(math.isfinite(value) for value in values)
