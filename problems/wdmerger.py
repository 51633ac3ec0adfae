"""Two white dwarfs that orbit or collide (Katz et al. 2016, ApJ 819, 94).

Places and velocities in the orbit's plane are complex numbers: x + i y in 3D, and z in r-z.
"""

import cmath
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

import castro
from castro import parameter
from castro.constants import GRAVITATIONAL_CONSTANT, SOLAR_MASS

Floats = NDArray[np.floating]
COLLISION, ORBIT = 0, 1
MODEL_RADIUS = 1.2e9  # over the mass in solar masses, which leaves room for an atmosphere


def layers(mass: float, temperature: float) -> list[castro.Layer]:
    """What a white dwarf of so many solar masses is made of."""
    if mass < 0.45:
        return [castro.Layer({"He4": 1}, temperature)]
    if mass < 0.6:
        core = castro.Layer({"C12": 0.5, "O16": 0.5}, temperature, mass=(mass - 0.1) * SOLAR_MASS)
        return [core, castro.Layer({"He4": 1})]
    heavy = {"C12": 0.4, "O16": 0.6} if mass < 1.05 else {"O16": 0.6, "Ne20": 0.35, "Mg24": 0.05}
    return [castro.Layer(heavy, temperature)]


def roche_lobe(q: float) -> float:
    """Its radius over the separation, for a star of q times the other's mass (Eggleton 1983)."""
    return 0.49 * q ** (2 / 3) / (0.6 * q ** (2 / 3) + math.log(1 + q ** (1 / 3)))


@dataclass
class WdMerger(castro.Problem):
    """Two isothermal white dwarfs about problem.center, with the primary on the low side. adv_0 marks the secondary."""

    problem: int = parameter(ORBIT, "0 for a collision, 1 for an orbit of stars that turn with it", choices=(0, 1))
    mass_P: float = parameter(1.0, "The primary's mass, in solar masses", at_least=0.1, at_most=1.42)
    mass_S: float = parameter(1.0, "The secondary's", at_least=0.1, at_most=1.42)
    stellar_temp: float = parameter(1e7, "Their temperature", above=0)
    initial_model_dx: float = parameter(6.25e5, "The width of their 1D models' zones", at_least=1e4, at_most=1e8)
    nsub: int = parameter(1, "Samples of the models along each axis of a cell", at_least=1, at_most=16)
    roche_radius_factor: float = parameter(
        1.0, "The secondary's Roche lobe over its radius. If negative, castro.rotational_period sets the orbit"
    )
    orbital_eccentricity: float = parameter(0.0, "The orbit's eccentricity", at_least=0, at_most=0.99)
    orbital_angle: float = parameter(0.0, "Its angle from the closest approach at the start, in radians")
    collision_separation: float = parameter(4.0, "The centres' distance, in the secondary's radii", above=0)
    collision_impact_parameter: float = parameter(0.0, "Their offset along y, in the same; 3D only")
    relaxation_damping_factor: float = parameter(
        -1.0, "If positive, damp motion relative to the orbit in this many of the secondary's free-fall times"
    )
    relaxation_density_cutoff: float = parameter(1e3, "Damping ends when gas this dense passes L1", above=0)
    stellar_density_threshold: float = parameter(1.0, "Thinner gas is no part of a star, and is not damped", at_least=0)
    center_fracx: float = parameter(0.5, "The default centre, as a part of the domain along x", at_least=0, at_most=1)
    center_fracy: float = parameter(0.5, "Along y", at_least=0, at_most=1)
    center_fracz: float = parameter(0.5, "Along z", at_least=0, at_most=1)
    axis_1: int = parameter(1, "The stars lie along x, or in r-z along z", choices=(1,))
    axis_2: int = parameter(2, "They move along y", choices=(2,))
    interp_temp: bool = parameter(True, "The models give the temperature, not the pressure", choices=(True,))

    def defaults(self, domain: castro.Domain) -> dict[str, object]:
        is_head_on = self.problem == COLLISION and not self.collision_impact_parameter
        if not (domain.dims == 3 or (is_head_on and (domain.coordinates, domain.dims) == ("cylindrical", 2))):
            raise castro.InputError("wdmerger needs 3D, or r-z for a head-on collision.", "amr.n_cell")
        parts = (self.center_fracx if domain.dims == 3 else 0, self.center_fracy, self.center_fracz)
        stars = [*layers(self.mass_P, self.stellar_temp), *layers(self.mass_S, self.stellar_temp)]
        return {
            "problem.center": [lo + part * (hi - lo) for part, lo, hi in zip(parts, domain.lo, domain.hi)],
            "eos.name": "helmholtz",
            "network.name": "alpha_chain",
            "network.species": list(dict.fromkeys(name for layer in stars for name in layer.mass_fractions)),
            "castro.n_advected": 1,
            "castro.ambient_density": 1e-4,
            "castro.ambient_temp": 1e7,
            "castro.do_rotation": self.problem == ORBIT,
            "castro.add_ext_src": self.problem == ORBIT and self.relaxation_damping_factor > 0,
        }

    def _model(self, run: castro.Run, mass: float) -> castro.Model:
        zones = round(MODEL_RADIUS / mass / self.initial_model_dx)
        return castro.hydrostatic_model(
            run.eos,
            layers(mass, self.stellar_temp),
            mass=mass * SOLAR_MASS,
            stop=zones * self.initial_model_dx,
            zones=zones,
            least_density=run.setting("castro.ambient_density"),
            least_temperature=run.setting("castro.ambient_temp"),
        )

    def prepare_run(self, run: castro.Run) -> None:
        models = {mass: self._model(run, mass) for mass in {self.mass_P, self.mass_S}}
        self._models = models[self.mass_P], models[self.mass_S]
        self._radii = [model.mass_and_radius()[1] for model in self._models]
        self._shares = np.array([-self.mass_S, self.mass_P]) / (self.mass_P + self.mass_S)
        gm = GRAVITATIONAL_CONSTANT * SOLAR_MASS * (self.mass_P + self.mass_S)
        if self.problem == ORBIT:
            self._set_orbit(run, gm)
        else:
            self._separation = self._radii[1] * complex(self.collision_separation, self.collision_impact_parameter)
            self._velocity, self._spin = complex(-math.sqrt(2 * gm / abs(self._separation))), 0.0
        period = run.setting("castro.rotational_period")
        self._frame = 2 * math.pi / period if run.setting("castro.do_rotation") and period > 0 else 0.0
        if self._frame and (run.domain.dims == 2 or run.setting("castro.rot_axis") not in (None, 3)):
            raise castro.InputError("wdmerger's frame can turn only about z, in 3D.", "castro.do_rotation")
        self._check_room(run)

    def _set_orbit(self, run: castro.Run, gm: float) -> None:
        """Kepler's, whose period becomes the frame's."""
        a = self.roche_radius_factor * self._radii[1] / roche_lobe(self.mass_S / self.mass_P)
        if a <= 0:
            if (period := run.setting("castro.rotational_period")) <= 0:
                message = "problem.roche_radius_factor must be positive, or else castro.rotational_period."
                raise castro.InputError(message, "problem.roche_radius_factor")
            a = (gm * (period / (2 * math.pi)) ** 2) ** (1 / 3)
        e, direction = self.orbital_eccentricity, cmath.exp(1j * self.orbital_angle)
        self._separation = a * (1 - e * e) / (1 + e * direction.real) * direction
        self._velocity, self._spin = 1j * math.sqrt(gm / (a * (1 - e * e))) * (direction + e), math.sqrt(gm / a**3)
        if run.setting("castro.do_rotation"):
            run.choose("castro.rotational_period", 2 * math.pi / self._spin)

    def _check_room(self, run: castro.Run) -> None:
        """A symmetry plane may cut the stars in half."""
        center, domain = run.setting("problem.center"), run.domain
        for place, radius in zip(self._shares * self._separation, self._radii):
            offsets = (place.real, place.imag, 0) if domain.dims == 3 else (0, place.real)
            for x, lo, hi, bc in zip(
                np.add(offsets, center[: domain.dims]), domain.lo, domain.hi, run.setting("castro.lo_bc")
            ):
                if x + radius > hi or (x - radius < lo and (x, bc) != (lo, 3)):
                    message = f"a star spans {x - radius:.4g} to {x + radius:.4g} cm, beyond the domain."
                    raise castro.InputError(message, "geometry.prob_hi")

    def _place(self, cells: castro.Cells) -> tuple[NDArray[np.complexfloating], Floats]:
        """In the plane, and the height above it."""
        offsets = [x - center for x, center in zip(cells.position, cells.center)]
        return (offsets[0] + 1j * offsets[1], offsets[2]) if cells.dims == 3 else (offsets[1] + 0j, offsets[0])

    def _sample(self, cells: castro.Cells) -> tuple[Floats, dict[str, Floats]]:
        """The density, and amounts in a gram. Where the stars overlap, the denser gas counts."""
        (place, height), (one, other) = self._place(cells), self._shares * self._separation
        radii = np.hypot(abs(place - one), height), np.hypot(abs(place - other), height)
        second = self._models[1].interpolate("density", radii[1]) > self._models[0].interpolate("density", radii[0])

        def column(name: str) -> Floats:
            values = [m.interpolate(name, r) if name in m.columns else 0 * r for m, r in zip(self._models, radii)]
            return np.where(second, values[1], values[0])

        share, in_star = self._shares[second.astype(int)], second | (radii[0] < self._radii[0])
        spin = 1j * self._spin * (place - share * self._separation)
        velocity = in_star * (share * self._velocity + spin - 1j * self._frame * place)
        amounts = {name: column(name) for model in self._models for name in ("temperature", *model.species)}
        return column("density"), amounts | {"u": velocity.real, "v": velocity.imag, "secondary": second}

    def initial_state(self, cells: castro.Cells) -> castro.Primitive:
        mass, sums = np.zeros(len(cells)), dict[str, Floats]()
        for part in cells.subcells(self.nsub):
            density, amounts = self._sample(part)
            mass += density * part.volume
            sums = {name: sums.get(name, 0) + density * part.volume * amount for name, amount in amounts.items()}
        means = {name: total / mass for name, total in sums.items()}
        u, v, secondary, temperature = map(means.pop, ("u", "v", "secondary", "temperature"))
        return castro.Primitive(
            density=mass / cells.volume,
            temperature=temperature,
            velocity=[u, v] if cells.dims == 3 else [v, u],
            mass_fractions=means,
            advected=[secondary],
        )

    def source(self, cells: castro.Cells, state: castro.State) -> castro.Source:
        """The relaxation. It is no faster than sound crosses a cell, or it would shorten the step."""
        if self.problem != ORBIT or self.relaxation_damping_factor <= 0 or cells.run.saved.get("relaxed"):
            return castro.Source()
        center = {name: column[0] for name, column in self._models[1].columns.items()}
        free_fall = math.sqrt(self._radii[1] ** 3 / (GRAVITATIONAL_CONSTANT * self.mass_S * SOLAR_MASS))
        crossing = cells.dx[0] * math.sqrt(center["density"] / center["pressure"])
        rate = (state.density > self.stellar_density_threshold) / max(
            self.relaxation_damping_factor * free_fall, crossing
        )
        orbit = 1j * (self._spin - self._frame) * self._place(cells)[0]
        force = [
            rate * state.density * (goal - u) for goal, u in zip((orbit.real, orbit.imag, 0 * rate), state.velocity)
        ]
        return castro.Source(momentum=force, energy=sum(f * u for f, u in zip(force, state.velocity)))

    def maximum_of_overflow_density(self, cells: castro.Cells, state: castro.State) -> Floats:
        """On the plane through the first orbit's inner Lagrange point (Plavec & Kratochvil 1964)."""
        separation = self._separation * cmath.exp(1j * (self._spin - self._frame) * cells.time)
        lagrange = self._shares[0] + 0.5 - 0.227 * math.log10(self.mass_S / self.mass_P)
        distance = ((self._place(cells)[0] / separation).real - lagrange) * abs(separation)
        return state.density * (abs(distance) < cells.dx[0])

    def after_coarse_step(self, run: castro.Run) -> None:
        if run.totals["max_overflow_density"] > self.relaxation_density_cutoff:
            run.saved["relaxed"] = True

    def integral_of_secondary_mass(self, cells: castro.Cells, state: castro.State) -> Floats:
        return state["adv_0"]

    def integral_of_secondary_moment_1(self, cells: castro.Cells, state: castro.State) -> Floats:
        return state["adv_0"] * self._place(cells)[0].real

    def integral_of_secondary_moment_2(self, cells: castro.Cells, state: castro.State) -> Floats:
        return state["adv_0"] * self._place(cells)[0].imag
