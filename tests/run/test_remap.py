"""Starting a run from a plotfile."""

import numpy as np
import pytest

import castro
from support import OUTFLOW, QUIET, WALL, finest, grid, problem, run, shared

AMBIENT = problem(lambda cells: castro.Primitive(density=7.0, pressure=1.0))


@pytest.mark.parametrize(
    ("name", "target"),
    [
        ("sedov_spherical", grid(50, WALL, OUTFLOW, 2)),
        ("sedov_rz", grid([37, 37], WALL, OUTFLOW, 1, length=0.5)),
        ("sedov_2d", grid([200, 200]) | {"amr.max_grid_size": 48}),
        ("sedov_3d", grid([20, 20, 20])),
    ],
)
def test_remapping_conserves(name, target):
    source = run(name, {"max_step": 6, "amr.max_level": 1, "castro.init_shrink": 1, "problem.r_init": 0.1})
    ours = castro.Simulation(target | {"max_step": 1, "amr.init_from_plotfile": f"{name}_plt00006"}, problem=AMBIENT)
    assert ours.time == 0 and np.ptp(finest(ours)) > 0.3
    for total in ("mass", "x_momentum", "gas_energy"):
        assert ours.totals()[total] == pytest.approx(source.totals()[total], rel=1e-12, abs=1e-14)


def test_primitive_fields_are_enough_and_the_problem_fills_the_rest():
    fields = {
        "amr.plot_vars": "density Temp",
        "amr.derive_plot_vars": "x_velocity X(C12) X(O16)",
        "network.species": "C12 O16",
    }
    source = run("sod", fields | {"amr.max_level": 0})
    larger = grid(64, length=2) | {
        "max_step": 0,
        "network.species": "O16 C12",
        "amr.init_from_plotfile": source.write_plotfile("old"),
    }
    ours = castro.Simulation(larger, problem=AMBIENT)
    for field in ("density", "xmom", "rho_E", "rho_C12"):
        np.testing.assert_allclose(finest(ours, field)[:32], finest(source, field), rtol=1e-13)
    assert (finest(ours)[32:] == 7).all()


def test_upstreams_plotfile_can_start_an_adaptive_run():
    path = shared("reference/plotfiles/sedov_rz_plt00057")
    _, volume, energy = castro.load(path).cells("rho_E")
    simulation = run("sedov_rz", QUIET | {"amr.init_from_plotfile": path, "max_step": 2})
    assert simulation.snapshot().finest_level == 3
    assert simulation.totals()["gas_energy"] == pytest.approx(energy @ volume, rel=1e-12)


def test_the_wrong_geometry_is_refused():
    run("sod", {"max_step": 0})
    with pytest.raises(castro.InputError, match="is 1D cartesian, but this run is 2D cylindrical"):
        castro.Simulation("sedov_rz", {"amr.init_from_plotfile": "sod_plt00000"})
