"""A flame that spreads through the accreted layer of a neutron star, as in an X-ray burst."""

from dataclasses import dataclass

import numpy as np

import castro
from castro import parameter

from .flame import mixture

GHOSTS = 4  # heights count from this many of the finest cells below the domain


@dataclass
class FlameWave(castro.Problem):
    """Fuel above ash, in hydrostatic balance along the last axis, and hotter near x = 0."""

    dens_base: float = parameter(2e6, "The density at the top of the star", above=0)
    H_star: float = parameter(500.0, "The height of that", above=0)
    T_star: float = parameter(1e8, "The star's temperature", above=0)
    T_hi: float = parameter(5e8, "That at the base of the fuel, which is isentropic above", above=0)
    T_lo: float = parameter(5e7, "The least temperature", above=0)
    atm_delta: float = parameter(25.0, "The transition from star to fuel takes three times this height", above=0)
    low_density_cutoff: float = parameter(1e-4, "The least density", above=0)
    dtemp: float = parameter(3.81e8, "What the hot region adds to T_hi", at_least=0)
    x_half_max: float = parameter(1.2e5, "The radius of the hot region")
    x_half_width: float = parameter(3.6e4, "The width of its edge", above=0)
    fuel1_name: str = parameter("helium-4", "A species of the fuel")
    fuel2_name: str = parameter("", "Another")
    fuel3_name: str = parameter("", "Another")
    fuel1_frac: float = parameter(1.0, "The mass fraction of the first", at_least=0)
    fuel2_frac: float = parameter(0.0, "That of the second", at_least=0)
    fuel3_frac: float = parameter(0.0, "That of the third", at_least=0)
    ash1_name: str = parameter("nickel-56", "A species of the star")
    ash2_name: str = parameter("", "Another")
    ash3_name: str = parameter("", "Another")
    ash1_frac: float = parameter(1.0, "The mass fraction of the first", at_least=0)
    ash2_frac: float = parameter(0.0, "That of the second", at_least=0)
    ash3_frac: float = parameter(0.0, "That of the third", at_least=0)
    cutoff_density: float = parameter(500.0, "Only denser gas is refined")
    max_base_tagging_level: int = parameter(1, "All of it is refined to this level")
    max_hse_tagging_level: int = parameter(2, "Its fuel is refined to this one")
    X_min: float = parameter(1e-4, "There, the first species of the fuel has more than this mass fraction")
    x_refine_distance: float = parameter(3.072e4, "And x is less than this")

    def defaults(self, domain: castro.Domain) -> dict[str, object]:
        return {
            "eos.name": "helmholtz",
            "network.name": "alpha_chain",
            "castro.disable_shock_burning": 0,  # so steep an atmosphere would pass for a shock
            "castro.diffuse_temp": 1,
            "conductivity.name": "stellar",
        }

    def prepare_run(self, run: castro.Run) -> None:
        if run.setting("gravity.const_grav") >= 0:
            raise castro.InputError("flame_wave needs a negative gravity.const_grav.", "gravity.const_grav")
        self._fuel, self._ash = (mixture(self, kind, "{}_frac", run) for kind in ("fuel", "ash"))
        self._cool, self._hot = (self.column(run, self.T_hi + excess) for excess in (0, self.dtemp))

    def column(self, run: castro.Run, hottest: float) -> castro.Model:
        """On the finest cells, integrated up and down from the top of the star by the trapezoidal rule."""
        from scipy.optimize import brentq

        dz, gravity = run.finest_dx[-1], run.setting("gravity.const_grav")
        height = np.arange(0.5 * dz, run.domain.hi[-1] - run.domain.lo[-1] + 2 * GHOSTS * dz, dz)
        base = min(int(np.searchsorted(height, self.H_star)), len(height) - 1)
        fuel = 0.5 * (1 + np.tanh(2 * (height - self.H_star) / self.atm_delta - 3)) * (height >= self.H_star)
        fractions = {name: x + fuel * (self._fuel[name] - x) for name, x in self._ash.items()}
        columns = {"density": np.full(len(height), self.low_density_cutoff), "pressure": 0 * height}
        columns["temperature"] = self.T_star + fuel * (hottest - self.T_star)
        entropy = None

        def imbalance(density: float, zone: int, known: int) -> float:
            """Leaves the zone with that density."""
            gas = castro.Composition.of({name: x[zone] for name, x in fractions.items()})
            if entropy is not None and zone > base:
                adiabat = run.eos.evaluate(gas, density=density, entropy=entropy, guess=hottest).temperature[0]
                columns["temperature"][zone] = max(adiabat, self.T_lo)
            state = run.eos.evaluate(gas, density=density, temperature=columns["temperature"][zone])
            columns["density"][zone], columns["pressure"][zone] = density, state.pressure[0]
            weight = 0.5 * (density + columns["density"][known]) * gravity * dz * (zone - known)
            return state.pressure[0] - columns["pressure"][known] - weight

        imbalance(self.dens_base, base, base)
        for zone in (*range(base - 1, -1, -1), *range(base + 1, len(height))):
            known = zone + (1 if zone < base else -1)
            if zone > base and entropy is None and height[known] > self.H_star + 3 * self.atm_delta:
                gas = castro.Composition.of({name: x[known] for name, x in fractions.items()})
                below = {name: columns[name][known] for name in ("density", "temperature")}
                entropy = run.eos.evaluate(gas, **below).entropy
            if imbalance(self.low_density_cutoff, zone, known) < 0:
                bracket = self.low_density_cutoff, 100 * columns["density"][known]
                imbalance(brentq(imbalance, *bracket, (zone, known), xtol=1e-300), zone, known)
        return castro.Model(run.domain.lo[-1] - GHOSTS * dz + height, columns | fractions)

    def initial_state(self, cells: castro.Cells) -> castro.Primitive:
        *horizontal, height = cells.position
        radius = np.sqrt(sum((x * x for x in horizontal), 0 * height))
        hot = (1 - (radius - self.x_half_max) / self.x_half_width).clip(0, 1)

        def blend(name: str) -> np.ndarray:
            return hot * self._hot.interpolate(name, height) + (1 - hot) * self._cool.interpolate(name, height)

        fractions = {name: blend(name) for name in self._fuel}
        return castro.Primitive(density=blend("density"), pressure=blend("pressure"), mass_fractions=fractions)

    def tag(self, cells: castro.Cells, state: castro.State) -> np.ndarray:
        setting, domain = cells.run.setting, cells.domain
        ratios = [*setting("amr.ref_ratio"), *setting("amr.ref_ratio")[-1:] * setting("amr.max_level")]
        refinement = (domain.hi[0] - domain.lo[0]) / (setting("amr.n_cell")[0] * cells.dx[0])
        level = np.searchsorted(np.cumprod(ratios), 1.5 * refinement)
        fuel = (state[f"X({castro.species_name(self.fuel1_name)})"] > self.X_min) & (cells.x < self.x_refine_distance)
        finest = np.where(
            fuel, max(self.max_hse_tagging_level, self.max_base_tagging_level), self.max_base_tagging_level
        )
        return (state.density > self.cutoff_density) & (level < finest)

    def maximum_of_Temp(self, cells: castro.Cells, state: castro.State) -> np.ndarray:
        return state.temperature
