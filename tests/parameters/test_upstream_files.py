"""The files that come with upstream Castro run as they are."""

import shutil
from pathlib import Path

import pytest

import castro
from support import QUIET, ROOT, shared

FILES = sorted((ROOT.parent / "shared/reference/inputs").glob("*/*"))
# Only to keep the tests quick; each file is first checked at its own size.
SMALLER = {"noh": {"amr.n_cell": [40] * 3}, "reacting_bubble": {"amr.n_cell": [96, 160]}}
SMALLER |= {"stationary_star": {"amr.max_level": 1}, "dust_collapse": {"amr.max_level": 0}}


@pytest.mark.parametrize("path", FILES or [None], ids=lambda path: path and f"{path.parent.name}/{path.name}")
def test_upstreams_inputs_take_a_step(path, capsys):
    folder = Path(shutil.copytree(shared("reference/models"), "beside", copy_function=shutil.copyfile))
    folder.chmod(0o755)
    inputs = shutil.copyfile(path, folder / "inputs")
    given = {"castro.problem": path.parent.name} | ({"eos.name": "helmholtz"} if "helm" in path.name else {})
    castro.run.setup.Setup.read(inputs, given)
    simulation = castro.Simulation(inputs, given | QUIET | SMALLER.get(path.parent.name, {}) | {"max_step": 1})
    simulation.run()
    assert simulation.time > 0 and simulation.totals()["mass"] > 0
    if path.parent.name in ("stationary_star", "hydrostatic_adjust"):
        assert simulation.totals()["mass"] == pytest.approx(2.75e33, rel=0.01)
    assert capsys.readouterr().err.count("make no difference") <= 1
