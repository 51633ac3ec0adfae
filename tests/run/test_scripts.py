"""What a script or a notebook can do."""

import numpy as np
import pytest

import castro
from support import (
    OUTFLOW,
    PERIODIC,
    QUIET,
    WALL,
    assert_same_bits,
    burn_one_zone,
    finest,
    grid,
    problem,
    refine,
    run,
)

STILL = problem(lambda cells: castro.Primitive(density=1.0, pressure=1e-5))


def test_a_zone_burns_as_it_does_in_a_simulation():
    network, eos = castro.reaction_network("alpha_chain"), castro.equation_of_state("helmholtz")
    zone = castro.burn(network, eos, density=1e7, temperature=1e9, mass_fractions={"He4": 1}, times=[0, 1e-4, 1e-3])
    fractions, released = burn_one_zone("alpha_chain", 1e7, 1e9, {"He4": 1}, 1e-3)
    assert zone["X(He4)"][0] == 1 and zone["X(He4)"][-1] == pytest.approx(fractions["He4"], rel=1e-4)
    assert zone["released_energy"][-1] == pytest.approx(released, rel=1e-3) and released > 1e16
    assert (np.diff(zone["Temp"]) > 0).all()


def test_models_by_name_take_their_keys():
    gas = castro.equation_of_state("gamma_law", eos_gamma=1.2)
    assert gas.evaluate(castro.Composition.of({"H1": 1}), density=2, energy=5).pressure == pytest.approx(2)
    with pytest.raises(castro.InputError, match="Did you mean helmholtz"):
        castro.equation_of_state("helmholz")
    with pytest.raises(castro.InputError, match=r"Did you mean network\.screening"):
        castro.reaction_network("alpha_chain", screenin="none")


def test_a_state_from_arrays_runs_as_the_same_from_a_problem():
    def wave(x, y):
        return castro.Primitive(density=2 + np.sin(2 * np.pi * (x + y)), pressure=1.0, velocity=[1.0, y])

    inputs = grid([16, 16], PERIODIC) | {"max_step": 4, "amr.max_grid_size": 8}
    simulation, x = castro.Simulation(inputs, problem=STILL), (np.arange(16) + 0.5) / 16
    simulation.set_state(wave(x[:, None], x))
    simulation.run()
    other = run(inputs, problem=problem(lambda cells: wave(cells.x, cells.y)))
    np.testing.assert_allclose(finest(simulation), finest(other), rtol=1e-13)


def test_a_new_state_regrids_solves_for_gravity_and_survives_a_restart():
    inputs = grid([16, 16], PERIODIC) | refine(1, value_greater=2e7) | {"gravity.gravity_type": "PoissonGrav"}
    simulation = castro.Simulation(inputs | {"max_step": 4}, problem=STILL)
    simulation.step()
    time, density = simulation.time, np.pad(np.full((4, 4), 1e8), 14, constant_values=1e7)
    simulation.set_state(castro.Primitive(density=density, pressure=1e9))
    assert simulation.time == time and np.allclose(finest(simulation), density, rtol=1e-14)
    assert finest(simulation, "grav_x")[12, 16] > 0
    checkpoint = simulation.write_checkpoint()
    simulation.run()
    assert_same_bits(run(inputs | {"max_step": 4, "amr.restart": checkpoint}, problem=STILL), simulation)


def test_a_bad_state_is_refused_and_nothing_is_lost():
    simulation = castro.Simulation(grid([8, 8]) | {"max_step": 1}, problem=STILL)
    for density, message in ((np.ones(8), "is 2D"), (-np.ones((8, 8)), r"cell \(0, 0\)")):
        with pytest.raises(castro.CastroError, match=message):
            simulation.set_state(castro.Primitive(density=density, pressure=1.0))
    simulation.run()
    assert (finest(simulation) == 1).all()


@pytest.mark.parametrize(("cells", "coord_sys", "share"), [([64, 64], 1, 1 / 2), ([32, 32, 32], 0, 1 / 8)])
def test_a_spherical_run_starts_one_in_more_dimensions(cells, coord_sys, share):
    def ball(cells):
        bump = np.exp(-((cells.x / 0.2) ** 2))
        return castro.Primitive(density=1 + 9 * bump, pressure=1e-5 + bump, velocity=[cells.x * bump])

    sphere = castro.Simulation(grid(256, WALL, OUTFLOW, 2) | {"max_step": 0}, problem=problem(ball))
    inputs = grid(cells, WALL, OUTFLOW, coord_sys) | {"max_step": 0, "problem.center": [0] * 3}
    ours = castro.Simulation(inputs | {"amr.init_from_plotfile": sphere.write_plotfile()}, problem=STILL)
    assert ours.totals()["gas_energy"] == pytest.approx(share * sphere.totals()["gas_energy"], rel=1e-3)
    radius = finest(ours, "radius")
    assert abs(finest(ours, "radvel") - radius * np.exp(-((radius / 0.2) ** 2))).max() < 2e-3


def test_a_remap_onto_finer_cells_is_second_order_and_makes_no_new_extremes():
    def error(count, profile):
        source, target = (
            castro.Simulation(grid(n) | {"max_step": 0}, problem=problem(profile)) for n in (count, 4 * count)
        )
        exact = finest(target)
        target.set_state(source.snapshot())
        assert exact.min() <= finest(target).min() and finest(target).max() <= exact.max()
        return abs(finest(target) - exact).mean()

    def smooth(cells):
        return castro.Primitive(density=2 + np.tanh(10 * (cells.x - 0.5)), pressure=1.0)

    assert error(32, smooth) / error(64, smooth) > 3.7
    assert error(8, lambda cells: castro.Primitive(density=1 + 1e6 * (cells.x > 0.5), pressure=1.0)) == 0


@pytest.mark.parametrize(("name", "ratios"), [("sod", [4, 2]), ("sedov_rz", [2, 4]), ("sedov_spherical", [2, 2])])
def test_yt_finds_the_same_mass_without_a_file(name, ratios):
    simulation = run(name, QUIET | {"amr.max_level": 2, "amr.ref_ratio": ratios, "max_step": 2})
    data = simulation.snapshot().to_yt().all_data()
    mass = (data["gas", "density"] * data["index", "cell_volume"]).sum()
    assert float(mass) == pytest.approx(simulation.totals()["mass"], rel=1e-12)
    assert str(data["gas", "temperature"].units) == "K"


def test_the_history_reaches_back_through_a_restart():
    inputs = {"castro.sum_interval": 2, "amr.check_int": 10}
    whole = run("sod", inputs).history()
    resumed = run("sod", inputs | {"amr.restart": "sod_chk00010"}).history()
    assert list(whole["step"][:3]) == [0, 2, 4] and whole["time"][-1] == 0.2
    assert all(np.array_equal(resumed[name], column) for name, column in whole.items())


def test_plots_and_summaries_show_the_data():
    simulation = run("sod", QUIET | {"max_step": 3})
    snapshot = simulation.snapshot()
    np.testing.assert_array_equal(snapshot.plot("pressure").lines[0].get_ydata(), snapshot.line("pressure")[1])
    assert "ShockTube" in simulation._repr_html_() and "step 3" in repr(simulation)
    assert all(word in snapshot._repr_html_() for word in ("density", f"{snapshot.time:.4g}"[:5]))
