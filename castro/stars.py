"""Layered stars and atmospheres in discrete hydrostatic balance, and pairs of stars.

Neighbouring zones obey p' - p = dx g (rho + rho') / 2, with g at the face between them (the paper's equation 49).
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from .arrays import Bools, Floats, Ints
from .constants import GRAVITATIONAL_CONSTANT
from .eos.interface import Composition, EquationOfState, Thermodynamics
from .errors import CastroError
from .fluid.gas import Primitive
from .model import Model
from .networks.species import Species
from .problem import Cells

TOLERANCE, MAX_ITERATIONS = 1e-13, 200  # of Newton's method, in the logarithms of density and temperature
CANDIDATES, ROUNDS = 41, 3  # central densities that are tried together, in a search for a mass
DENSEST_CENTER = 1e13
MASS_TOLERANCE = 1e-3
RESOLVED_CENTER = 0.8  # the least density of the second zone, over that of the first


@dataclass(frozen=True)
class Layer:
    """A part of a model with one composition. It ends where the first of `top`, `mass` and `least_density` says.

    `temperature` is that of its base, by default that of the zone below, or a function of the coordinate.
    `mass` is its own, in g, or in g/cm^2 for an atmosphere.
    """

    mass_fractions: Mapping[str, float]
    temperature: float | Callable[[float], float] | None = None
    isentropic: bool = False
    top: float = math.inf
    mass: float = math.inf
    least_density: float = 0.0


@dataclass(frozen=True)
class _Builder:
    """Marches outwards from several densities at once."""

    eos: EquationOfState
    layers: Sequence[Layer]
    gravity: float | None
    faces: Floats
    least_density: float
    least_temperature: float

    @property
    def species(self) -> list[str]:
        return list(dict.fromkeys(name for layer in self.layers for name in layer.mass_fractions))

    def by_layer(self, name: str) -> Floats:
        return np.array([getattr(layer, name) for layer in self.layers], float)

    def temperatures(self, x: float, below: Floats, layers: Ints, is_base: Bools) -> Floats:
        """At a coordinate: what is prescribed, or else that of the zone below."""
        temperatures = below.copy()
        for number in np.unique(layers):
            given = self.layers[number].temperature
            if callable(given):
                temperatures[layers == number] = given(x)
            elif given is not None:
                temperatures[(layers == number) & is_base] = given
        return temperatures

    def balance(
        self, matter: Composition, below: Thermodynamics, head: Floats, t: Floats, entropy: Floats
    ) -> Thermodynamics:
        """Solve p - head rho = that below + head rho below, at a temperature or, where it is not NaN, an entropy."""
        target, rho = below.pressure + head * below.density, below.density
        last_step = np.ones_like(rho)
        for _ in range(MAX_ITERATIONS):
            gas = self.eos.evaluate(matter, density=rho, temperature=t)
            # d ln T = warming + slope d ln rho keeps the entropy, unless that would pass the least temperature.
            adiabatic = ~np.isnan(entropy)
            warming = np.where(adiabatic, (entropy - gas.entropy) / gas.de_dt, 0)
            slope = np.where(adiabatic, gas.dp_dt / (rho * gas.de_dt), 0)
            shortfall, stiffness = target + head * rho - gas.pressure, rho * (gas.dp_drho - head)
            step = (shortfall - t * gas.dp_dt * warming) / (stiffness + t * gas.dp_dt * slope)
            coldest = np.log(self.least_temperature / t)
            cold = adiabatic & (warming + slope * step < coldest)
            warming = np.where(cold, coldest, warming + slope * step).clip(-1, 1)
            step = np.where(cold, (shortfall - t * gas.dp_dt * warming) / stiffness, step).clip(-0.7, 1)
            is_over = (rho <= self.least_density) & (step < 0)
            # What follows a tiny step is the EOS's round-off, which in thin gas exceeds the tolerance.
            is_unbalanced, last_step = (abs(step) > TOLERANCE) & (abs(last_step) > 1e3 * TOLERANCE), step
            if not ((is_unbalanced | (abs(warming) > 1e4 * TOLERANCE)) & ~is_over).any():
                break
            rho, t = np.maximum(rho * (1 + step), self.least_density), np.where(is_over, t, t * np.exp(warming))
        return gas

    def march(self, first_densities: Floats) -> tuple[Floats, Floats, Ints, Floats]:
        """The density, temperature and layer [zone, model], and the mass of each. It is NaN if it does not end."""
        faces, count, species = self.faces, len(first_densities), [Species.named(name) for name in self.species]
        fractions = np.array([[layer.mass_fractions.get(name, 0.0) for layer in self.layers] for name in self.species])
        tops, masses, thinnest, adiabatic = map(self.by_layer, ("top", "mass", "least_density", "isentropic"))
        x, volumes = (
            0.5 * (faces[1:] + faces[:-1]),
            np.diff(faces if self.gravity is not None else 4 / 3 * math.pi * faces**3),
        )
        densities, temperatures = (
            np.full((len(x), count), least) for least in (self.least_density, self.least_temperature)
        )
        layers, mass, mass_below, entropy = np.zeros((len(x), count), np.int64), *np.zeros((3, count))
        alive, is_base = np.arange(count), np.ones(count, bool)
        t = self.temperatures(x[0], np.zeros(count), layers[0], is_base)
        gas = self.eos.evaluate(Composition(species, fractions[:, layers[0]]), density=first_densities, temperature=t)
        for zone in range(len(x)):
            mass[alive[gas.status != 0]] = np.nan
            kept = (gas.status == 0) & (gas.density > self.least_density)
            gas, alive, is_base = (
                Thermodynamics(**{k: v[kept] for k, v in vars(gas).items()}),
                alive[kept],
                is_base[kept],
            )
            densities[zone, alive], temperatures[zone, alive] = gas.density, gas.temperature
            entropy[alive] = np.where(is_base, gas.entropy, entropy[alive])
            mass[alive] += gas.density * volumes[zone]
            if zone + 1 == len(x) or not len(alive):
                break
            layer, half_zone = layers[zone, alive], 0.5 * gas.density * volumes[zone]
            is_full = mass[alive] - mass_below[alive] + half_zone > masses[layer]
            is_base = (layer + 1 < len(self.layers)) & (
                is_full | (x[zone + 1] > tops[layer]) | (gas.density < thinnest[layer])
            )
            mass_below[alive[is_base]], layer = mass[alive[is_base]], layer + is_base
            layers[zone + 1 :, alive[is_base]] = layer[is_base]
            pull = (
                -GRAVITATIONAL_CONSTANT * mass[alive] / faces[zone + 1] ** 2
                if self.gravity is None
                else np.full(len(alive), self.gravity)
            )
            gas = self.balance(
                Composition(species, fractions[:, layer]),
                gas,
                0.5 * (x[zone + 1] - x[zone]) * pull,
                self.temperatures(x[zone + 1], gas.temperature, layer, is_base),
                np.where((adiabatic[layer] > 0) & ~is_base, entropy[alive], np.nan),
            )
        mass[alive] = np.nan
        return densities, temperatures, layers, mass

    def central_density(self, mass: float) -> float:
        low, high = (
            max(100 * self.least_density, self.eos.density_range[0]),
            min(DENSEST_CENTER, self.eos.density_range[1]),
        )
        for _ in range(ROUNDS):
            densities = np.geomspace(low, high, CANDIDATES)
            profiles, _, _, masses = self.march(densities)
            masses[profiles[1] < RESOLVED_CENTER * densities] = np.nan  # a first zone could hold any mass
            crossings = np.flatnonzero((masses[:-1] - mass) * (masses[1:] - mass) <= 0)
            if not len(crossings):
                found = masses[np.isfinite(masses)]
                known = f"Those that do have {found.min():.4g} to {found.max():.4g} g" if len(found) else "None does"
                raise CastroError(
                    f"no star of {mass:.4g} g with these layers is resolved by the zones and ends within "
                    f"stop = {self.faces[-1]:g} cm. {known}."
                )
            (low, high), (below, above) = (values[crossings[0] :][:2] for values in (densities, masses))
        return float(low + (high - low) * (mass - below) / (above - below))


def hydrostatic_model(
    eos: EquationOfState,
    layers: Layer | Sequence[Layer],
    *,
    density: float | None = None,
    mass: float | None = None,
    gravity: float | None = None,
    start: float = 0.0,
    stop: float = 2e9,
    zones: int = 2560,
    least_density: float = 1e-4,
    least_temperature: float = 1e7,
) -> Model:
    """A self-gravitating star, or with a signed `gravity` a plane atmosphere, from the inside out.

    Give the `density` of the first zone, or a star's `mass` in g. Beyond the surface, the gas has the least density and
    temperature, and no isentropic layer is colder.
    """
    layers = [layers] if isinstance(layers, Layer) else list(layers)
    for holds, rule in (
        ((density is None) != (mass is None), "either a density or a mass"),
        (
            mass is None or (gravity is None and start == 0 and mass > 0),
            "to be a star, if it is given by a positive mass",
        ),
        (density is None or density > least_density, "a first zone that is denser than the least density"),
        (min(least_density, least_temperature) > 0, "a positive least density and temperature"),
        (stop > start and zones > 1, "two or more zones of positive width"),
        (start >= 0 if gravity is None else gravity <= 0, "gravity that points down"),
        (layers and layers[0].temperature is not None, "a first layer with a temperature"),
        (
            all(math.isclose(sum(layer.mass_fractions.values()), 1, abs_tol=1e-6) for layer in layers),
            "mass fractions that sum to 1",
        ),
        (
            not any(layer.isentropic and callable(layer.temperature) for layer in layers),
            "no layer with both a profile and one entropy",
        ),
    ):
        if not holds:
            raise CastroError(f"a model needs {rule}.")
    faces = np.linspace(start, stop, zones + 1)
    builder = _Builder(eos, layers, gravity, faces, least_density, least_temperature)
    with np.errstate(all="ignore"):
        first_density = density or builder.central_density(mass or 0.0)
        columns = builder.march(np.array([first_density]))
    densities, temperatures, numbers, found_mass = columns[0][:, 0], columns[1][:, 0], columns[2][:, 0], columns[3][0]
    fractions = {
        name: np.array([layer.mass_fractions.get(name, 0.0) for layer in layers])[numbers] for name in builder.species
    }
    gas = eos.evaluate(Composition.of(fractions), density=densities, temperature=temperatures)
    if gas.status.any() or (np.isnan(found_mass) and densities[-1] == least_density):
        raise CastroError("the model reaches a density or a temperature that the EOS does not cover.")
    if mass and not abs(found_mass / mass - 1) < MASS_TOLERANCE:
        raise CastroError(f"the nearest star has {found_mass:.6g} g rather than {mass:.6g}. Use more zones.")
    if numbers.max() + 1 < len(layers):
        raise CastroError(
            f"the model ends in layer {numbers.max() + 1} of {len(layers)}. Give that one an earlier end."
        )
    thermal = {"density": densities, "temperature": temperatures, "pressure": gas.pressure}
    return Model(0.5 * (faces[1:] + faces[:-1]), thermal | fractions)


def pair_of_stars(
    cells: Cells, first: Model, second: Model, separation: float, speed: float | None = None
) -> Primitive:
    """Two stars whose centre of mass is at rest at the problem's centre, with the first on the low side.

    They lie along x, in a circular orbit about z. Given a `speed`, they approach each other at that instead,
    which in r-z they must, along z. The gas around them is the first's last row, at rest.
    """
    along = {("cylindrical", 2): 1, ("cartesian", 3): 0}.get((cells.domain.coordinates, cells.dims))
    if along is None or (along and speed is None):
        raise CastroError("a pair of stars needs a 3D domain, or one in r-z and a speed of approach")
    (first_mass, first_radius), (second_mass, second_radius) = first.mass_and_radius(), second.mass_and_radius()
    if not separation >= first_radius + second_radius:
        raise CastroError(f"these stars overlap at a separation below {first_radius + second_radius:.4g} cm")
    total, relative = first_mass + second_mass, np.zeros(3)
    if speed is None:
        relative[1] = math.sqrt(GRAVITATIONAL_CONSTANT * total / separation)
    else:
        relative[along] = -speed
    shares, offsets = (-second_mass / total, first_mass / total), [x - c for x, c in zip(cells.position, cells.center)]
    first_r, second_r = (
        np.sqrt(sum((x - (axis == along) * share * separation) ** 2 for axis, x in enumerate(offsets)))
        for share in shares
    )
    one, other, in_second = first.at(first_r), second.at(second_r), second_r < second_radius
    ours, theirs = dict(one.mass_fractions), dict(other.mass_fractions)  # type: ignore[arg-type]
    return Primitive(
        density=np.where(in_second, other.density, one.density),  # type: ignore[arg-type]
        temperature=np.where(in_second, other.temperature, one.temperature),  # type: ignore[arg-type]
        velocity=[u * np.where(in_second, shares[1], (first_r < first_radius) * shares[0]) for u in relative],
        mass_fractions={name: np.where(in_second, theirs.get(name, 0), ours.get(name, 0)) for name in ours | theirs},
    )
