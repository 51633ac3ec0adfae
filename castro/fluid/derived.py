"""The derived fields of upstream Castro's plotfiles, under the same names and in the same order."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats
from .gas import Gas
from .state import Derivation, State

MOMENTA = ("xmom", "ymom", "zmom")
VELOCITIES = ("x_velocity", "y_velocity", "z_velocity")


def length(vector: Sequence[Floats]) -> Floats:
    return np.sqrt(sum(component * component for component in vector))


def cross(a: Sequence[Floats], b: Sequence[Floats], axis: int) -> Floats:
    return a[axis - 2] * b[axis - 1] - a[axis - 1] * b[axis - 2]


def displacement(state: State) -> list[Floats]:
    """From the problem's centre; zero along axes that the run lacks."""
    offsets = [x - center for x, center in zip(state._batch.position, state._catalog.center)]
    return offsets + [np.zeros_like(offsets[0])] * (3 - len(offsets))


def derivative(state: State, name: str, axis: int) -> Floats:
    return (state.shifted(axis, 1)[name] - state.shifted(axis, -1)[name]) / (2 * state._batch.geometry.dx[axis])


def divergence(state: State) -> Floats:
    cartesian = sum(derivative(state, name, axis) for axis, name in enumerate(VELOCITIES))
    power = state._batch.geometry.coord_sys
    return cartesian + (power * state.velocity[0] / state._batch.position[0] if power else np.zeros(1))


def vorticity(state: State) -> Floats:
    curl = [
        derivative(state, VELOCITIES[axis - 1], (axis + 1) % 3)
        - derivative(state, VELOCITIES[axis - 2], (axis + 2) % 3)
        for axis in range(3)
    ]
    power, radius = state._batch.geometry.coord_sys, state._batch.position[0]
    if power:  # the radial derivative of an angular velocity w is d(r w)/dr / r
        curl[1] = curl[1] - state.velocity[2] / radius
    if power == 2:
        curl[2] = curl[2] + state.velocity[1] / radius
    return length(curl)


def radial_velocity(state: State) -> Floats:
    offsets = displacement(state)
    radius = length(offsets)
    return sum(x * u for x, u in zip(offsets, state.velocity)) / np.where(radius > 0, radius, np.inf)


def derived_fields(gas: Gas, dims: int) -> dict[str, Derivation]:
    gamma = gas.ideal.gamma if gas.ideal else np.nan  # otherwise the state itself holds p and Gamma_1
    species = [species.name for species in gas.layout.species]

    def per_mass(name: str) -> Derivation:
        return lambda state: state[name] / state.density

    def angular_momentum(axis: int) -> Derivation:
        return lambda state: cross(displacement(state), [state[name] for name in MOMENTA], axis)

    def from_eos(name: str) -> Derivation:
        return lambda state: gas.eos.extra(name, state.density, state.temperature, state._composition)

    characteristics: dict[str, Derivation] = {
        "uplusc": lambda state: state.velocity[0] + state["soundspeed"],
        "uminusc": lambda state: state.velocity[0] - state["soundspeed"],
    }
    return {
        "pressure": lambda state: (gamma - 1) * state["rho_e"],
        "kineng": lambda state: 0.5 * state.density * state["magvel"] ** 2,
        "soundspeed": lambda state: np.sqrt(state["Gamma_1"] * state.pressure / state.density),
        "Gamma_1": lambda state: np.full_like(state.density, gamma),
        "MachNumber": lambda state: state["magvel"] / state["soundspeed"],
        **(characteristics if dims == 1 else {}),
        "entropy": lambda state: (
            gas.eos.evaluate(state._composition, density=state.density, temperature=state.temperature).entropy
        ),
        "magvort": vorticity,
        "divu": divergence,
        "eint_E": lambda state: (state["rho_E"] - state["kineng"]) / state.density,
        "eint_e": per_mass("rho_e"),
        "logden": lambda state: np.log10(state.density),
        "StateErr_0": lambda state: state.density,
        "StateErr_1": lambda state: state.temperature,
        "StateErr_2": per_mass(f"rho_{species[0]}"),
        **{f"X({name})": per_mass(f"rho_{name}") for name in species},
        "abar": lambda state: state._composition.abar,
        "Ye": lambda state: state._composition.electron_fraction,
        **{name: from_eos(name) for name in gas.eos.extra_fields},
        **{name: per_mass(f"rho_{name}") for name in gas.layout.auxiliaries},
        **{velocity: per_mass(momentum) for velocity, momentum in zip(VELOCITIES, MOMENTA)},
        "magvel": lambda state: length(state.velocity),
        "radvel": radial_velocity,
        "circvel": lambda state: np.sqrt(np.maximum(state["magvel"] ** 2 - state["radvel"] ** 2, 0)),
        "magmom": lambda state: length([state[name] for name in MOMENTA]),
        **{f"angular_momentum_{name}": angular_momentum(axis) for axis, name in enumerate("xyz")},
        "radius": lambda state: length(displacement(state)),
    }
