"""Stiff conduction across levels: stability, conservation and the same bits."""

import numpy as np
import pytest

import castro
from conducting import GAS_CONSTANT, conducting, power_law
from support import (
    PERIODIC,
    WALL,
    arguments,
    assert_same_bits,
    command,
    finest,
    grid,
    last_output,
    problem,
    refine,
    run,
)


@pytest.mark.parametrize("seed", range(12))
def test_noise_in_rough_gas_dies_away_and_keeps_its_energy(seed):
    """Steps are 3 to 300 explicit limits of the densest gas on level 0. Heat capacities jump from cell to cell."""
    random = np.random.default_rng(seed)
    coord_sys, dims = [(0, 1), (1, 1), (2, 1), (0, 2), (1, 2), (0, 3)][seed % 6]
    cells, ratio, levels = (32, 16, 8)[dims - 1], random.choice([2, 4] if dims < 3 else [2]), 1 + (seed == 6)
    corner, stiffness = random.uniform(0, 0.5, dims), 10 ** random.uniform(0.5, 2.5)
    inputs = grid([cells] * dims, WALL if coord_sys or seed % 2 else PERIODIC, coord_sys=coord_sys)
    inputs |= (power_law(1) if seed % 3 else conducting()) | {"amr.n_error_buf": 0, "max_step": 8}
    inputs |= refine(levels, ratio, in_box_lo=corner, in_box_hi=corner + 0.2)
    inputs["castro.fixed_dt"] = stiffness / (2 * dims * cells**2)
    gas = problem(lambda cells: castro.Primitive(density=10 ** -cells.random(1), temperature=1 + 0.1 * cells.random(2)))
    simulation = castro.Simulation(inputs, problem=gas)
    energy = simulation.totals()["gas_energy"]
    while not simulation.finished:
        simulation.step()
        temperature = simulation.snapshot().cells("Temp")[2]
        assert temperature.min() > 1 and temperature.max() < 1.1
    assert simulation.snapshot().finest_level == levels and np.ptp(temperature) < 0.02
    assert simulation.totals()["gas_energy"] == pytest.approx(energy, rel=1e-13)


def test_a_wave_decays_at_its_rate_under_three_levels():
    """Level 0 takes 100 explicit limits at a step, and level 2 takes 800."""
    inputs = grid(128, WALL) | conducting() | refine(2, [2, 4], in_box_lo=0.2, in_box_hi=0.4)
    wave = problem(lambda cells: castro.Primitive(density=1.0, temperature=2 + np.cos(np.pi * cells.x)))
    simulation = run(inputs | {"castro.fixed_dt": 50 / 128**2, "max_step": 20}, problem=wave)
    (x,), _, temperature = simulation.snapshot().cells("Temp")
    assert temperature == pytest.approx(2 + np.cos(np.pi * x) * np.exp(-(np.pi**2) * simulation.time), abs=2e-4)


def test_hot_ash_at_a_levels_edge_does_not_overdraw_cold_degenerate_gas():
    ash = problem(lambda cells: castro.Primitive(density=1e7, temperature=np.where(cells.x < 30, 5e9, 1e6)))
    inputs = grid(32, WALL, length=100.0) | refine(1, in_box_lo=35.0, in_box_hi=60.0) | {"amr.blocking_factor": 4}
    inputs |= {"eos.name": "helmholtz", "network.species": "C12", "castro.do_hydro": 0, "castro.diffuse_temp": 1}
    simulation = castro.Simulation(
        inputs | {"conductivity.name": "stellar", "castro.fixed_dt": 1e-2, "max_step": 2}, problem=ash
    )
    energy = simulation.totals()["gas_energy"]
    simulation.run()
    assert simulation.totals()["gas_energy"] == pytest.approx(energy, rel=1e-13)
    assert finest(simulation, "Temp").min() > 0.99e6 and finest(simulation, "Temp").max() < 5e9


def test_a_shock_under_moving_levels_is_isothermal_at_the_flows_own_step():
    """From densities of 8 and 1, the density s behind the shock has ln(8 / s) = (s - 1) / sqrt(s)."""
    tube = problem(lambda cells: castro.Primitive(density=np.where(cells.x < 0.5, 8, 1), temperature=1 / GAS_CONSTANT))
    inputs = grid(64, WALL) | conducting(40, hydro=True) | refine(1, relative_gradient=0.05)
    simulation = castro.Simulation(inputs | {"stop_time": 0.15, "castro.init_shrink": 1}, problem=tube)
    energy = simulation.totals()["gas_energy"]
    simulation.run()
    x, density = simulation.snapshot().line("density")
    assert density[(x > 0.56) & (x < 0.68)] == pytest.approx(2.766, rel=0.03)
    assert simulation.steps < 35 and simulation.totals()["gas_energy"] == pytest.approx(energy, rel=1e-13)


def test_a_rejected_step_leaves_nothing_in_the_registers():
    class Stumbling(castro.package.Package):
        def __init__(self, configuration):
            self.calls = 0

        def finish_step(self, step):
            self.calls += 1
            if self.calls % 7 == 1:
                raise castro.fluid.cleaning.StepFailure("a stumble")

    keys = {"amr.n_cell": [16, 32], "amr.plot_files_output": 0, "amr.checkpoint_files_output": 0, "problem.t_0": 4e-3}
    simulation = castro.Simulation("diffusion_test", keys | {"stop_time": 4e-3}, packages=[Stumbling])
    energy = simulation.totals()["gas_energy"]
    simulation.run()
    assert simulation.totals()["gas_energy"] == pytest.approx(energy, rel=1e-14)


def test_ranks_threads_and_restarts_give_the_same_bits():
    keys = {"amr.n_cell": [16, 32], "amr.max_level": 2, "castro.fixed_dt": 2e-3, "stop_time": 8e-3, "amr.check_int": 2}
    keys |= {"conductivity.name": "power_law", "conductivity.cond_exponent": 2, "amr.refine.warm.value_greater": 1.03}
    keys |= {"castro.lo_bc": [3, 1], "problem.t_0": 4e-3}
    serial = run("diffusion_test", keys | {"amr.plot_files_output": 0})
    changes = {"amr.restart": "diffusion_test_chk00002", "amr.max_grid_size": 8, "amr.check_file": "other"}
    command("diffusion_test", *arguments(keys | changes | {"amr.plot_int": 4}), ranks=3, threads=2)
    assert_same_bits(serial, castro.load(last_output("diffusion_test_plt")))
