"""Cores that collapse and bounce."""

import re
from pathlib import Path

import numpy as np
import pytest

import castro
from castro.constants import BOLTZMANN, MEV, SOLAR_MASS
from support import QUIET, STATE, arguments, assert_same_bits, command, finest, last_output, run, shared

TWO_KILOMETRES = {"amr.max_level": 2, "amr.ref_ratio": 4, "amr.refine.dense.value_greater": [1e8, 1e11]}
PUBLISHED_EOS = {"eos.incompressibility": 180, "eos.alpha_binding_energy": 28.3}


def figures(totals):
    """The time of bounce and that from 1e12 g/cc to it, in ms; and the inner core, in solar masses."""
    bounce = totals["bounce_time"]
    return 1e3 * bounce, 1e3 * (bounce - totals["trapping_time"]), totals["inner_core_mass"] / SOLAR_MASS


def test_the_polytrope_bounces_as_in_a_lagrangian_code_and_its_energy_adds_up():
    """That code, with the same physics on 400 zones, gave 100.3 ms, 5.1 ms and 0.63 solar masses."""
    output = command("core_collapse_1d").stdout
    log = Path("core_collapse_1d.out")
    names = re.sub(r"\[.*?\]|#", "", log.read_text().partition("\n")[0]).split()
    columns = dict(zip(names, np.loadtxt(log).T, strict=True))
    last = {name: values[-1] for name, values in columns.items()}
    bounce, plunge, core = figures(last)
    assert (bounce, plunge) == pytest.approx((100.3, 5.1), abs=0.2) and core == pytest.approx(0.63, abs=0.02)
    assert 5 <= 1e3 * last["time"] - bounce < 5.3 and last["floor_mass"] == 0
    energy = columns["total_energy"] + columns["neutrino_energy"]
    assert abs(energy - energy[0]).max() < 1e49 < 0.01 * last["neutrino_energy"]
    for told in (
        f"bounce at t = {bounce:.2f} ms",
        f"peak density {last['peak_density']:.3e}",
        f"core {core:.3f} solar",
    ):
        assert told in output
    final = castro.load(last_output("core_collapse_1d_plt"))
    radius, speed = final.line("radvel")
    assert 5e6 < radius[speed.argmin()] < 1.5e7, "the shock has left the core"
    assert sum(final.line(name)[1] for name in ("Xn", "Xp", "Xa", "Xh")) == pytest.approx(1, abs=1e-5)


def test_with_ye_frozen_the_centre_keeps_its_entropy():
    simulation = castro.Simulation("core_collapse_1d", QUIET | {"collapse.freeze_ye": 1})
    entropies = [simulation.snapshot().line("entropy")[1][0]]
    while not simulation.finished:
        simulation.step()
        if simulation.totals()["trapping_time"]:
            entropies.append(simulation.snapshot().line("entropy")[1][0])
    assert simulation.totals()["peak_density"] > 4e14 and simulation.totals()["neutrino_energy"] == 0
    assert entropies == pytest.approx([entropies[0]] * len(entropies), rel=0.02)


@pytest.mark.parametrize(("model", "plunge", "core"), [("N13", 6.12, 0.67), ("G15", 5.23, 0.53)])
def test_published_cores_bounce_as_with_boltzmann_transport(model, plunge, core):
    """Liebendoerfer et al. (2005). Their G15 is relativistic."""
    start = shared(f"reference/nuclear/{model.lower()}-start.txt")
    changes = {"problem.model_name": start, "collapse.fit": model, "gravity.effective_potential": model == "G15"}
    simulation = run("core_collapse_1d", QUIET | PUBLISHED_EOS | changes | {"collapse.stop_after_bounce": 0})
    _, our_plunge, our_core = figures(simulation.totals())
    assert our_plunge == pytest.approx(plunge, rel=0.1) and our_core == pytest.approx(core, abs=0.05)


def test_r_z_agrees_with_one_dimension_on_the_same_cells():
    changes = QUIET | TWO_KILOMETRES | {"collapse.stop_after_bounce": 2e-3}
    line = run("core_collapse_1d", changes | {"amr.n_cell": 128})
    plane = run("core_collapse_rz", changes)
    ours, expected = figures(plane.totals()), figures(line.totals())
    assert ours[:2] == pytest.approx(expected[:2], abs=0.3) and ours[2] == pytest.approx(expected[2], abs=0.03)
    assert plane.totals()["max_density"] == pytest.approx(line.totals()["max_density"], rel=0.03)
    assert plane.totals()["neutrino_energy"] * 2 == pytest.approx(line.totals()["neutrino_energy"], rel=0.05)


def test_ranks_and_a_restart_after_the_bounce_give_the_same_bits():
    changes = TWO_KILOMETRES | {"amr.n_cell": 64, "amr.max_grid_size": 32, "gravity.effective_potential": 1}
    changes |= {"problem.central_density": 3e11}  # for a short collapse
    whole = run("core_collapse_1d", QUIET | changes)
    words = ["core_collapse_1d", *arguments(changes), "amr.restart=auto", "amr.check_file=chk"]
    command(*words, "collapse.stop_after_bounce=1e-3", ranks=2)
    assert whole.totals()["bounce_time"] < castro.load(last_output("chk")).time < whole.time
    resumed = run("core_collapse_1d", QUIET | changes | {"amr.restart": last_output("chk")})
    assert_same_bits(resumed, whole, (*STATE, "Ye"))
    assert resumed.totals() == whole.totals()


MODEL = """# A core, with its columns in the order and the units that it came in
# mass (Msun), r (km), v (km/s), rho (g/cm^3), T (MeV), Ye
0.1 100 -50 1e10 0.7 0.42
1.0 1000 -500 1e8 0.3 0.48
1.5 5000 -100 1e6 0.1 0.5
"""


def test_a_progenitor_is_read_in_its_own_units():
    Path("core.txt").write_text(MODEL)
    start = castro.Simulation("core_collapse_1d", QUIET | {"problem.model_name": "core.txt", "amr.max_level": 0})
    r = start.snapshot().centers() / 1e5
    for field, radii, values in (
        ("Temp", [100, 1000, 5000], np.array([0.7, 0.3, 0.1]) * MEV / BOLTZMANN),
        ("Ye", [100, 1000, 5000], [0.42, 0.48, 0.5]),
        ("radvel", [0, 100, 1000, 5000], [0, -5e6, -5e7, -1e7]),
    ):
        assert finest(start, field) == pytest.approx(np.interp(r, radii, values), rel=1e-7)
    assert np.log10(finest(start)) == pytest.approx(np.interp(r, [100, 1000, 5000], [10, 8, 6]))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [(", Ye", ", Yl", "has no column Ye"), ("T (MeV)", "T (keV)", r"temperature \(keV\)"), ("0.42", "0.92", "Ye from")],
)
@pytest.mark.filterwarnings("ignore:.*core.txt")
def test_a_bad_progenitor_is_refused(old, new, message):
    Path("core.txt").write_text(MODEL.replace(old, new))
    with pytest.raises(castro.CastroError, match=message):
        castro.Simulation("core_collapse_1d", QUIET | {"problem.model_name": "core.txt"})
