"""The problem wdmerger, against Kepler's laws and upstream's collision."""

import numpy as np
import pytest

import castro
from castro.constants import GRAVITATIONAL_CONSTANT as G
from castro.constants import SOLAR_MASS
from support import QUIET, run, shared

COARSE = QUIET | {"amr.max_level": 0, "problem.initial_model_dx": 2e7, "problem.stellar_temp": 1e7, "problem.nsub": 2}
COARSE |= {"problem.mass_S": 0.7, "castro.ambient_density": 1e-4, "castro.ambient_temp": 1e7, "castro.small_dens": 1e-5}
PRIMARY, SECONDARY = 0.9 * SOLAR_MASS, 0.7 * SOLAR_MASS


def secondary(totals):
    return complex(totals["secondary_moment_1"], totals["secondary_moment_2"]) / totals["secondary_mass"]


@pytest.mark.parametrize(("eccentricity", "angle"), [(0, 0), (0.2, 1.0)])
def test_the_stars_start_on_keplers_orbit(eccentricity, angle):
    changes = COARSE | {"problem.orbital_eccentricity": eccentricity, "problem.orbital_angle": angle}
    totals, total = castro.Simulation("wdmerger_orbit", changes).totals(), PRIMARY + SECONDARY
    a = (G * total * (60 / (2 * np.pi)) ** 2) ** (1 / 3)
    place = PRIMARY / total * a * (1 - eccentricity**2) / (1 + eccentricity * np.cos(angle)) * np.exp(1j * angle)
    assert totals["secondary_mass"] == pytest.approx(SECONDARY / 2, rel=0.01)
    assert secondary(totals) == pytest.approx(place, rel=0.005)
    orbital = PRIMARY * SECONDARY * np.sqrt(G * a * (1 - eccentricity**2) / total)
    assert 1.0 < 2 * totals["angular_momentum"] / orbital < 1.1  # the stars' spins add a few per cent


def test_both_frames_start_with_the_same_angular_momentum():
    changes = COARSE | {"problem.orbital_eccentricity": 0.2, "problem.orbital_angle": 1.0, "problem.nsub": 1}
    turning, still = (castro.Simulation("wdmerger_orbit", changes | {"castro.do_rotation": on}) for on in (1, 0))
    _, volume, spin = still.snapshot().cells("angular_momentum_z")
    assert turning.totals()["angular_momentum"] == pytest.approx(volume @ spin, rel=1e-5)


def test_stars_that_fill_their_lobes_have_the_known_period():
    """That is 30.0 s for a radius of 6.66e8 cm. A model's own radius depends on how much atmosphere it resolves."""
    eos, layer = castro.equation_of_state("helmholtz", use_eos_coulomb=0), castro.Layer({"C12": 0.4, "O16": 0.6}, 1e7)
    radius = castro.hydrostatic_model(eos, layer, mass=PRIMARY, zones=100).mass_and_radius()[1]
    totals = castro.Simulation(
        "wdmerger_orbit", COARSE | {"problem.mass_S": 0.9, "problem.roche_radius_factor": 1}
    ).totals()
    assert 2 * np.pi / totals["angular_velocity"] == pytest.approx(30.0 * (radius / 6.66e8) ** 1.5, rel=0.005)


def test_relaxation_damps_the_stars_until_gas_overflows():
    def kinetic_energy(changes):
        steps = {"max_step": 4, "castro.fixed_dt": 0.1, "castro.add_ext_src": 1}
        return run("wdmerger_orbit", COARSE | steps | changes).totals()["kinetic_energy"]

    damped, free = {"problem.relaxation_damping_factor": 1e-4}, kinetic_energy({})
    assert kinetic_energy(damped) < 0.8 * free
    assert kinetic_energy(damped | {"problem.relaxation_density_cutoff": 1e-6}) == free


@pytest.mark.parametrize(
    ("example", "changes", "message"),
    [
        ("wdmerger_collision", {"problem.problem": 1}, "needs 3D"),
        ("wdmerger_collision", {"problem.collision_separation": 10}, "beyond the domain"),
        ("wdmerger_orbit", {"castro.rotational_period": -1}, "must be positive, or else"),
        ("wdmerger_orbit", {"castro.rot_axis": 1}, "only about z"),
    ],
)
def test_mistakes(example, changes, message):
    with pytest.raises(castro.InputError, match=message):
        castro.Simulation(example, COARSE | changes)


def test_upstreams_binary_takes_a_step():
    inputs = shared("reference/more-inputs/wdmerger/inputs_test_wdmerger_3D")
    result = run(inputs, COARSE | {"castro.problem": "wdmerger", "amr.n_cell": [32] * 3, "max_step": 1})
    assert result.totals()["mass"] == pytest.approx(PRIMARY + SECONDARY, rel=0.02)


def test_the_collision_agrees_with_upstreams():
    """Its network is aprox13, so only the first product of the burning is compared."""
    changes = {"castro.problem": "wdmerger", "problem.collision_separation": 1.25, "amr.n_cell": [64, 128]}
    changes |= {"amr.max_level": 2, "amr.ref_ratio": 2, "castro.init_shrink": 1, "stop_time": 1.25}
    result = run(shared("reference/more-inputs/wdmerger/inputs_2d_collision"), QUIET | changes).snapshot()
    rows = shared("reference/exact/wdmerger-collision-extrema.out").read_text().strip().splitlines()[3:]
    extrema = {name: max(abs(float(low)), abs(float(high))) for name, low, high in map(str.split, rows)}
    bounds = dict.fromkeys(["density", "rho_E", "Temp", "rho_C12", "phiGrav", "grav_x", "grav_y", "xmom"], 0.02)
    for name, bound in (bounds | {"ymom": 0.05, "rho_Ne20": 0.25, "rho_enuc": 0.25}).items():
        assert abs(result.cells(name)[2]).max() == pytest.approx(extrema[name], rel=bound), name
