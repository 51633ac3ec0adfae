"""The double Mach reflection, the Gresho vortex and the detonation, as they are shipped."""

import numpy as np
import pytest

import castro
from support import QUIET, finest, run, shared


def test_the_double_mach_reflection_is_self_similar_and_its_shock_keeps_its_speed():
    early, late = (
        run("double_mach_reflection", QUIET | {"amr.max_level": 0, "stop_time": time}) for time in (0.1, 0.2)
    )

    def front(simulation, row):
        return (np.flatnonzero(finest(simulation)[:, row] > 4.7)[-1] + 1) / 48 - 1 / 6

    assert front(late, 44) == pytest.approx((44.5 / 48 + 4) / 3**0.5, abs=1 / 48)
    assert front(late, 0) == pytest.approx(2 * front(early, 0), abs=2 / 48) and front(late, 0) > 2.5


def test_the_gresho_vortex_is_steady():
    def drift(cells):
        inputs = QUIET | {"amr.n_cell": [cells] * 2, "stop_time": 0.1, "problem.rho0": 3, "problem.M0": 0.3}
        simulation = castro.Simulation("gresho_vortex", inputs)
        start = finest(simulation, "xmom")
        assert finest(simulation, "MachNumber").max() == pytest.approx(0.3, rel=0.03)
        simulation.run()
        return abs(finest(simulation, "xmom") - start).mean() / abs(start).mean()

    coarse, fine = drift(32), drift(64)
    assert fine < 0.01 and coarse / fine > 2.3  # its kinks allow an order of about 1.4


def test_the_detonation_runs_into_its_fuel_and_keeps_its_budget():
    simulation = castro.Simulation("detonation", QUIET | {"amr.n_cell": 64, "stop_time": 5e-6})
    before = simulation.totals()
    simulation.run()
    after, pressure = simulation.totals(), finest(simulation, "pressure")
    assert after["gas_energy"] - before["gas_energy"] == pytest.approx(after["released_energy"], rel=1e-10)
    speed = (np.flatnonzero(pressure > 1.2 * pressure[-1])[-1] / 64 - 0.1) * 4e4 / 5e-6
    assert speed > finest(simulation, "soundspeed")[-1] and after["max_Temp"] == finest(simulation, "Temp").max()


@pytest.mark.parametrize("name", ["double_mach_reflection", "gresho_vortex", "detonation"])
def test_upstreams_files_take_a_step(name):
    paths = sorted(shared(f"reference/more-inputs/{name}").iterdir())
    assert paths
    for path in paths:
        simulation = run(path, QUIET | {"castro.problem": name, "max_step": 1})
        assert simulation.time > 0 and simulation.totals()["mass"] > 0
