"""A network that the general kernel runs, from the tables of _kernels/networks/rates.h."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._kernels.networks.interface import Rates
from .._kernels.select import vector_kernels
from ..arrays import Floats
from .balance import balance_factors
from .description import MAX_EXITS, MAX_REACTANTS, Description
from .interface import Network
from .screening import pair_constants
from .species import Species

Tables = dict[str, NDArray[Any]]
FITTED_T9 = (0.01, 10.0)  # where ReacLib's fits hold (Cyburt et al. 2010); that of carbon fusion holds there too


def _padded(indices: Iterable[int], none: int, width: int) -> list[int]:
    return [*indices, *[none] * width][:width]


def _sparse(name: str, rows: Sequence[Sequence[tuple[int, float]]]) -> Tables:
    """From each row's (column, value) entries."""
    return {
        f"first_{name}": np.cumsum([0, *map(len, rows)]),
        f"{name}_columns": np.array([column for row in rows for column, _ in row], np.int64),
        f"{name}_values": np.array([value for row in rows for _, value in row], float),
    }


def _rate_tables(network: Description, screened: bool) -> Tables:
    """The fits, and the screening factors and partition functions that multiply each."""
    rates, functions = network.rates.values(), network.partition_functions
    constants = [[pair_constants(*pair) for pair in rate.screened_pairs if screened] for rate in rates]
    pairs = list(dict.fromkeys(pair for row in constants for pair in row))
    factor = {key: column for column, key in enumerate([*pairs, *functions])}
    powers = [[*((pair, 1) for pair in row), *rate.partition_powers.items()] for row, rate in zip(constants, rates)]
    nodes = np.unique([0.0, 1e4, *(t9 for points, _ in functions.values() for t9 in points)])
    return _sparse("factor", [[(factor[key], power) for key, power in row] for row in powers]) | {
        "pairs": np.array(pairs, float),
        "nodes": nodes,
        "partitions": np.reshape([np.interp(nodes, t9, logs) for t9, logs in functions.values()], (-1, len(nodes))).T,
        "first_set": np.cumsum([0, *(len(rate.sets) for rate in rates)]),
        "sets": np.array([fit for rate in rates for fit in rate.sets], float),
        "range": np.array(FITTED_T9),
        "balance": balance_factors(network),
    }


def _reaction_tables(network: Description) -> Tables:
    """Each row of "reactions" is the struct Reaction. Those with the same or opposite changes share a link."""
    species = {name: n for n, name in enumerate(network.binding_energies)}
    rates = {name: n for n, name in enumerate([*network.rates, None])}
    links: dict[tuple[tuple[str, float], ...], int] = {}
    rows = []
    for reaction in network.reactions:
        changes = sorted((name, count) for name, count in reaction.changes.items() if count)
        direction = -1 if changes and changes[0][1] < 0 else 1
        link = links.setdefault(tuple((name, direction * count) for name, count in changes), len(links))
        parts = _padded(map(rates.__getitem__, [reaction.rate, *reaction.bypass]), rates[None], 3 + MAX_EXITS)
        reactants = _padded(map(species.__getitem__, reaction.reactants), len(species), MAX_REACTANTS)
        rows.append([*parts, *reactants, reaction.density_power, bool(reaction.takes_electron), link, direction])
    masses = [[(species[name], Species.named(name).mass_number * count) for name, count in link] for link in links]
    prefactors = np.array([reaction.prefactor for reaction in network.reactions], float)
    return _sparse("link", masses) | {"reactions": np.array(rows, np.int64), "prefactors": prefactors}


class CompiledNetwork(Network):
    def __init__(
        self,
        description: Description,
        screened: bool = True,
        instruction_set: str = "auto",
        carbon_fusion: bool = False,
    ) -> None:
        self.binding_energies = description.binding_energies
        species = map(Species.named, self.binding_energies)
        nuclei = np.array([np.array([1, s.charge, s.charge * (s.charge + 1)]) / s.mass_number for s in species])
        tables = {"nuclei": nuclei} | _rate_tables(description, screened) | _reaction_tables(description)
        self.kernel: Rates = vector_kernels(instruction_set).networks.Reactions(tables, carbon_fusion)

    def rates(self, density: Floats, temperature: Floats, mass_fractions: Mapping[str, Floats]) -> list[Floats]:
        return list(self.rate_rows(density, temperature, np.array([mass_fractions[n] for n in self.binding_energies])))

    def rate_rows(self, density: Floats, temperature: Floats, fractions: Floats) -> Floats:
        rates = np.empty(fractions.shape[::-1])
        self.kernel.evaluate_arrays(density.copy(), temperature.copy(), fractions.T.copy(), rates)
        return rates.T
