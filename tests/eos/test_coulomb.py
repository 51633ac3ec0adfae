"""The Helmholtz EOS where its Coulomb terms fade out, and over its whole table."""

import numpy as np
import pytest

import castro
from castro._kernels.cpu import instruction_sets
from castro.eos import helmholtz_constants as cgs
from castro.eos.helmholtz import Helmholtz
from support import PERIODIC, finest, grid, problem, run

FUEL = {"C12": 0.5, "O16": 0.5}
MIXTURES = [{"H1": 1}, {"He4": 1}, FUEL, {"Fe56": 1}, {"U238": 1}, {"n": 0.7, "Ni56": 0.3}]
each_mixture = pytest.mark.parametrize(
    "mixture", [*map(castro.Composition.of, MIXTURES)], ids=[*map("+".join, MIXTURES)]
)


@pytest.fixture(scope="module")
def eos():
    return Helmholtz()


def cool_states(count):
    return 10 ** np.random.default_rng(0).uniform([-8, 3.1], [6, 8], (count, 2)).T


def coupling(mixture, density):
    """Gamma T."""
    spacing = np.cbrt(3 * mixture.abar / (4 * np.pi * cgs.AVOGADRO * density))
    return (mixture.abar * mixture.electron_fraction * cgs.ELEMENTARY_CHARGE) ** 2 / (spacing * cgs.BOLTZMANN)


@each_mixture
def test_the_gas_is_stable_on_the_whole_table(eos, mixture):
    d, t = np.meshgrid(np.logspace(-11.99, 14.99, 150), np.logspace(3.001, 12.999, 300))
    state = eos.evaluate(mixture, density=d.ravel() / mixture.electron_fraction, temperature=t.ravel())
    assert all((getattr(state, name) > 0).all() for name in ("pressure", "energy", "de_dt", "dp_dt", "dp_drho"))
    assert state.gamma_1.min() > 1.2 and state.gamma_1.max() < 2.2
    for values in (state.energy, state.pressure, state.entropy):
        assert (np.diff(values.reshape(t.shape), axis=0) > 0).all()


@each_mixture
def test_the_maxwell_relations_hold_through_the_fade(eos, mixture):
    (rho, t), step = cool_states(2000), 1e-3
    state = eos.evaluate(mixture, density=rho, temperature=t)
    thin, dense = (eos.evaluate(mixture, density=rho * (1 + s), temperature=t) for s in (-step, step))
    cool, warm = (eos.evaluate(mixture, density=rho, temperature=t * (1 + s)) for s in (-step, step))
    for difference, expected, scale in (
        (dense.pressure - thin.pressure, rho * state.dp_drho, state.pressure),
        (warm.pressure - cool.pressure, t * state.dp_dt, t * state.dp_dt),
        (warm.energy - cool.energy, t * state.de_dt, t * state.de_dt),
        (rho * (dense.energy - thin.energy), state.pressure - t * state.dp_dt, state.pressure),
        (warm.entropy - cool.entropy, state.de_dt, state.de_dt),
        (rho * (thin.entropy - dense.entropy), state.dp_dt, state.dp_dt),
    ):
        assert (abs(difference / (2 * step) - expected) < 1e-4 * scale).all()


def test_nothing_jumps_where_the_two_fits_meet(eos):
    carbon = castro.Composition.of({"C12": 1})
    state = eos.evaluate(carbon, density=1e6, temperature=coupling(carbon, 1e6) * np.array([1 - 1e-11, 1 + 1e-11]))
    for values in (state.pressure, state.energy, state.entropy, state.de_dt, state.gamma_1):
        assert values[0] == pytest.approx(values[1], rel=1e-10)


@pytest.mark.parametrize(("fractions", "thinnest"), [({"He4": 1}, 1e3), (FUEL, 1e4), ({"Fe56": 1}, 2e5)])
def test_a_white_dwarf_has_the_whole_correction(eos, fractions, thinnest):
    mixture, rho = castro.Composition.of(fractions), np.geomspace(thinnest, 1e10, 30)
    for gamma in (2, 30, 1000):
        t = coupling(mixture, rho) / gamma
        full, bare = (each.evaluate(mixture, density=rho, temperature=t) for each in (eos, Helmholtz(coulomb=False)))
        u = -0.898004 * gamma + 0.96786 * gamma**0.25 + 0.220703 / gamma**0.25 - 0.86097
        energy = cgs.AVOGADRO * cgs.BOLTZMANN / mixture.abar * t * u
        assert full.energy - bare.energy == pytest.approx(energy, rel=1e-9)
        assert full.pressure - bare.pressure == pytest.approx(rho * energy / 3, rel=1e-9)


@each_mixture
@pytest.mark.parametrize("known", ["energy", "pressure", "entropy"])
def test_any_guess_finds_the_one_temperature(eos, mixture, known):
    rho, t = cool_states(1000)
    wanted = {known: getattr(eos.evaluate(mixture, density=rho, temperature=t), known)}
    for guess in (1e3, 3e5, 1e9):
        found = eos.evaluate(mixture, density=rho, guess=guess, **wanted)
        assert not found.status.any() and found.temperature == pytest.approx(t, rel=1e-6)


@pytest.mark.parametrize("build", instruction_sets())
def test_a_cell_does_not_notice_that_its_neighbours_fade(build):
    eos, mixture, (rho, t) = Helmholtz(instruction_set=build), castro.Composition.of(FUEL), cool_states(200)
    mixed, alone = (eos.evaluate(mixture, density=rho.repeat(n), temperature=t.repeat(n)) for n in (1, 8))
    for name in ("pressure", "energy", "entropy", "gamma_1"):
        assert np.array_equal(getattr(mixed, name), getattr(alone, name)[::8])


def test_a_sound_wave_in_cool_gas_keeps_its_temperature():
    def wave(cells):
        gas = {"density": 100, "temperature": 3e5, "mass_fractions": [0.5, 0.5]}
        speed = cells.evaluate(castro.Primitive(**gas))["soundspeed"]
        return castro.Primitive(**gas, velocity=[0.1 * speed * np.sin(2 * np.pi * cells.x)])

    inputs = grid(32, PERIODIC) | {"eos.name": "helmholtz", "network.species": "C12 O16", "max_step": 60}
    assert finest(run(inputs, problem=problem(wave)), "Temp").mean() == pytest.approx(3e5, rel=0.01)
