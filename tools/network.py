"""Turn a pynucastro rate collection into a file that network.name takes. Running it needs no pynucastro."""

import argparse
import runpy
import warnings
from collections import Counter
from pathlib import Path
from typing import Any

from castro import CastroError
from castro.networks.description import Description, Rate, Reaction
from castro.networks.species import ELEMENTS
from castro.optional import optional_module
from castro.user_code import reporting

from .common import output_file

# pynucastro's names for the direct rate, the entry and the exit of an approximate rate, forwards and backwards.
BYPASSES = {
    "ap_pg": (("A(a,g)B", "A(a,p)X", "X(p,g)B"), ("B(g,a)A", "B(g,p)X", "X(p,a)A")),
    "Yp_pg": (("A(Y,g)B", "A(Y,p)X", "X(p,g)B"), ("B(g,Y)A", "B(g,p)X", "X(p,Y)A")),
    "Yp_pa": (("A(Y,a)B", "A(Y,p)X", "X(p,a)B"), ("B(a,Y)A", "B(a,p)X", "X(p,Y)A")),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("output", type=Path, metavar="OUTPUT.json")
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("--nuclei", nargs="+", metavar="NUCLEUS", help="take every ReacLib rate that links these")
    source.add_argument(
        "--script", type=Path, metavar="FILE.py", help="run this, and take the RateCollection that it calls `network`"
    )


def _name(nucleus: Any) -> str:
    return f"{ELEMENTS[nucleus.Z - 1]}{nucleus.A}" if nucleus.Z else "n"


def _refusal(rate: Any, kind: str) -> CastroError:
    return CastroError(
        f"the rate {rate.fname} is {kind}, which castro cannot run. It runs ReacLib rates, rates derived or "
        f"modified from them, and the approximations {', '.join(BYPASSES)}."
    )


class Converter:
    def __init__(self, pynucastro: Any) -> None:
        self._kinds, self._version = pynucastro.rates, pynucastro.__version__
        self._rates: dict[str, Rate] = {}
        self._partition_functions: dict[str, list[list[float]]] = {}

    def _rate(self, rate: Any) -> str:
        """Enter a rate under a name, and return that."""
        fit = rate.original_rate if isinstance(rate, self._kinds.ModifiedRate) else rate
        derived = isinstance(fit, self._kinds.DerivedRate)
        origin = fit.underlying_rate if derived else fit
        if not isinstance(origin, self._kinds.ReacLibRate):
            raise _refusal(rate, f"a {type(origin).__name__}")
        powers: Counter[str] = Counter()
        for sign, nuclei in ((1, fit.products), (-1, fit.reactants)) if derived and fit.use_pf else ():
            for nucleus in nuclei:
                if table := nucleus.partition_function:
                    powers[_name(nucleus)] += sign
                    self._partition_functions[_name(nucleus)] = [table.T9_points.tolist(), table.log_pf_data.tolist()]
        self._rates[rate.fname] = Rate(
            sets=[[float(a) for a in each.a] for each in (fit.derived_sets if derived else fit.sets)],
            screened_pairs=[[[nucleus.Z, nucleus.A] for nucleus in pair] for pair in rate.screening_pairs],
            partition_powers=dict(sorted(powers.items())),
            source=f"{origin.src}{', reversed by detailed balance' * derived}",
        )
        return rate.fname

    def _reaction(self, rate: Any) -> Reaction:
        direct, bypass = rate, []
        if isinstance(rate, self._kinds.ApproximateRate):
            if rate.approx_type not in BYPASSES:
                raise _refusal(rate, f"the approximation {rate.approx_type}")
            direct, *bypass = map(rate.rates.get, BYPASSES[rate.approx_type][rate.is_reverse])
            bypass += [part for role, part in sorted(rate.rates.items()) if role.startswith("X(p,") and part]
        nuclei = sorted({*rate.reactants, *rate.products})
        return Reaction(
            reactants=[_name(nucleus) for nucleus in rate.reactants if nucleus not in rate.not_in_ydot_term],
            changes={_name(nucleus): rate.product_count(nucleus) - rate.reactant_count(nucleus) for nucleus in nuclei},
            rate=self._rate(direct) if direct else None,
            prefactor=rate.prefactor,
            density_power=rate.dens_exp,
            takes_electron=rate.use_ye_weighting,
            bypass=[self._rate(part) for part in bypass],
        )

    def describe(self, collection: Any) -> Description:
        reactions = [self._reaction(rate) for rate in collection.get_rates()]
        nuclei = collection.get_nuclei()
        if twins := [name for name, count in Counter(map(_name, nuclei)).items() if count > 1]:
            raise CastroError(f"the collection has two kinds of {twins[0]}, as for NSE, which castro cannot run.")
        if unknown := [_name(nucleus) for nucleus in nuclei if nucleus.dm is None]:
            raise CastroError(f"pynucastro has no mass for {', '.join(unknown)}.")
        description = Description(
            credit=f"Made with pynucastro {self._version}. Rates are from JINA ReacLib (Cyburt et al. 2010), under "
            "the label of each one's source. Masses and partition functions are those that pynucastro distributes.",
            binding_energies={_name(nucleus): 0.0 - nucleus.dm for nucleus in nuclei},
            rates=self._rates,
            reactions=reactions,
            partition_functions=self._partition_functions,
        )
        try:
            description.check()
        except ValueError as fault:
            raise CastroError(f"castro cannot run this collection: {fault}.") from None
        return description


def _collection(pynucastro: Any, options: argparse.Namespace) -> Any:
    if options.nuclei:
        with reporting("--nuclei", "in pynucastro"):
            nuclei = [pynucastro.Nucleus(name) for name in options.nuclei]
            return pynucastro.RateCollection(libraries=[pynucastro.ReacLibLibrary().linking_nuclei(nuclei)])
    if not options.script.is_file():
        raise CastroError(f"{options.script} is not a file.")
    with reporting(str(options.script), "while loading"):
        found = runpy.run_path(str(options.script)).get("network")
    if not isinstance(found, pynucastro.RateCollection):
        raise CastroError(f"{options.script} must set `network` to a pynucastro RateCollection.")
    return found


def run(options: argparse.Namespace) -> None:
    if options.output.suffix != ".json":
        raise CastroError(f"the output's name must end in .json, unlike {options.output}.")
    pynucastro = optional_module("pynucastro", extra="networks")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*partition function is not supported")  # light nuclei have none
        description = Converter(pynucastro).describe(_collection(pynucastro, options))
    with output_file(options.output) as path:
        path.write_text(description.text())
    print(f"wrote {options.output}: {len(description.reactions)} reactions of {' '.join(description.binding_energies)}")
