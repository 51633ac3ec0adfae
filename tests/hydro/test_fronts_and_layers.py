"""Shocks stay plane and are told from hydrostatic layers; the top of a layer is safe with castro.use_pslope."""

import numpy as np
import pytest

import castro
from support import OUTFLOW, PERIODIC, WALL, assert_same_bits, finest, grid, problem, refine, run


def duct(axis, mach, seed=1e-3):
    """A shock runs along an axis. One cell ahead of it is a little denser."""

    def gas(cells):
        compression, along = 2.4 * mach**2 / (0.4 * mach**2 + 2), cells.position[axis]
        across = sum(cells.position) - along
        behind, spot = along < 0.05, (abs(along - 0.07) < 0.6 * cells.dx[0]) & (across < 1.1 * cells.dx[0])
        speed = behind * mach * 1.4**0.5 * (1 - 1 / compression)
        return castro.Primitive(
            density=np.where(behind, compression, 1 + seed * spot),
            pressure=np.where(behind, (2.8 * mach**2 - 0.4) / 2.4, 1.0),
            velocity=[speed * (other == axis) for other in range(cells.dims)],
        )

    return problem(gas)


def ripple(n_cell, mach, settings):
    axis = np.argmax(n_cell)
    inputs = grid(n_cell, np.where(np.array(n_cell) > 8, OUTFLOW, PERIODIC)) | {"stop_time": 0.7 / mach} | settings
    density = np.moveaxis(finest(run(inputs, problem=duct(axis, mach))), axis, 0).reshape(max(n_cell), -1)
    return (np.ptp(density, axis=1) / density.mean(axis=1)).max()


@pytest.mark.parametrize("scheme", [{}, {"castro.riemann_solver": 2}, {"castro.ppm_type": 1}, {"castro.split": 1}])
@pytest.mark.parametrize(("n_cell", "mach"), [([400, 8], 6), ([8, 400], 100), ([4, 4, 400], 20)])
def test_a_shock_along_the_grid_stays_plane(n_cell, mach, scheme):
    assert ripple(n_cell, mach, scheme) < 1e-2


def test_the_cure_is_needed_and_leaves_a_plane_flow_alone():
    assert ripple([400, 8], 20, {"castro.hybrid_riemann": 0}) > 0.05
    inputs = grid([64, 8], [OUTFLOW, PERIODIC]) | {"max_step": 30}
    assert_same_bits(*(run(inputs, {"castro.hybrid_riemann": on}, duct(0, 20, seed=0)) for on in (0, 1)))


@pytest.mark.parametrize("n_cell", [[8], [4, 8], [4, 4, 8]])
@pytest.mark.parametrize(("speed", "flagged"), [(1e5, False), (2e9, True)])
def test_the_weight_of_a_layer_is_not_a_shock(n_cell, speed, flagged):
    """There is about one cell to a scale height, and the sound speed is 1.5e8 cm/s."""

    def layer(cells):
        height = cells.position[-1]
        density, velocity = 1e6 * np.exp(-height / 1e3), [0] * (cells.dims - 1) + [speed * np.cos(np.pi * height / 8e3)]
        return castro.Primitive(
            density=density, pressure=density * 1.5e16, velocity=velocity, mass_fractions={"He4": 1}
        )

    inputs = grid(n_cell, WALL, length=8e3) | {"gravity.gravity_type": "ConstantGrav", "gravity.const_grav": -1.5e13}
    simulation = castro.Simulation(inputs | {"network.name": "alpha_chain", "max_step": 0}, problem=problem(layer))
    assert finest(simulation, "Shock").any() == flagged


def layer_under_thin_gas(cells):
    """Isentropic, and in balance up to its top at 2.5."""
    density = np.maximum((1 - cells.position[-1] / 2.5).clip(0) ** 1.5, 1e-6)
    return castro.Primitive(density=density, pressure=density ** (5 / 3))


def atmosphere(n_cell):
    inputs = grid(n_cell, WALL, length=4.0) | {"gravity.gravity_type": "ConstantGrav", "gravity.const_grav": -1}
    return inputs | {"eos.eos_gamma": 5 / 3, "castro.use_pslope": 1, "stop_time": 3, "max_step": 1500}


@pytest.mark.parametrize("ppm_type", [0, 1, 2])
@pytest.mark.parametrize(
    ("n_cell", "extra"), [([128], {}), ([4, 64], {"castro.split": 1}), ([64], refine(1, relative_gradient=0.2))]
)
def test_the_top_of_an_atmosphere_is_safe_with_pslope(n_cell, extra, ppm_type):
    """Thin gas that falls from the lid, 1.5 higher, reaches a speed of 1.7."""
    simulation = castro.Simulation(
        atmosphere(n_cell) | extra | {"castro.ppm_type": ppm_type}, problem=problem(layer_under_thin_gas)
    )
    before = simulation.totals()
    simulation.run()
    assert simulation.time == 3 and simulation.totals()["mass"] == pytest.approx(before["mass"], rel=1e-13)
    speed = finest(simulation, "magvel")
    assert speed.max() < 3 and speed[finest(simulation) > 0.1].max() < 2e-3


def test_pslope_leaves_gas_below_its_cutoff_alone():
    inputs, gas = atmosphere([64]) | {"max_step": 20}, problem(layer_under_thin_gas)
    plain = run(inputs, {"castro.use_pslope": 0}, gas)
    assert_same_bits(run(inputs, {"castro.pslope_cutoff_density": 2}, gas), plain)
    deep = finest(plain) > 0.5
    speeds = [
        finest(each, "magvel")[deep].max() for each in (run(inputs, {"castro.pslope_cutoff_density": 0.1}, gas), plain)
    ]
    assert speeds[0] < 0.05 * speeds[1]
