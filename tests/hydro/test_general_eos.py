"""The path that any equation of state but the inlined gamma law takes."""

import numpy as np
import pytest

import castro
from castro.eos.gamma_law import GammaLaw
from castro.run import setup
from support import STATE, finest, grid, problem, run


class GammaFromAuxiliary(GammaLaw):
    """Not the inlined class, so the kernels treat it as a general EOS."""

    def evaluate(self, composition, **known):
        return GammaLaw(composition.auxiliaries["gamma"]).evaluate(composition, **known)


def tube(left_gamma, right_gamma):
    def gas(cells):
        left = cells.x + 0.3 * cells.y < 0.5
        return castro.Primitive(
            density=np.where(left, 1, 0.125),
            pressure=np.where(left, 1, 0.1),
            auxiliaries={"gamma": np.where(left, left_gamma, right_gamma)},
        )

    return problem(gas, source=lambda cells, state: castro.Source(energy=state.density))


@pytest.mark.parametrize(("solver", "split"), [(0, 0), (0, 1), (1, 0), (1, 1), (2, 1)])
def test_the_general_path_matches_the_inlined_gamma_law(solver, split, monkeypatch):
    """HLLC's star state does not obey the gamma law, so with it the two paths' transverse corrections differ."""
    inputs = grid([24, 12, 6]) | {"network.auxiliaries": "gamma", "max_step": 8, "castro.ppm_type": 1}
    inputs |= {"castro.riemann_solver": solver, "castro.split": split}
    inlined = run(inputs, problem=tube(1.4, 1.4))
    monkeypatch.setattr(setup, "GammaLaw", GammaFromAuxiliary)
    general = run(inputs | {"eos.eos_gamma": 3}, problem=tube(1.4, 1.4))
    for field in (*STATE, "pressure", "soundspeed"):
        np.testing.assert_allclose(finest(general, field), finest(inlined, field), rtol=0, atol=1e-10)


@pytest.mark.parametrize("solver", [0, 1, 2])
def test_auxiliaries_reach_the_eos(solver, monkeypatch):
    """The shock runs into gas of gamma 5/3, and must obey that gas's jump condition."""
    monkeypatch.setattr(setup, "GammaLaw", GammaFromAuxiliary)
    inputs = grid(400) | {"network.auxiliaries": "gamma", "stop_time": 0.2, "castro.add_ext_src": 0}
    result = run(inputs | {"castro.riemann_solver": solver}, problem=tube(1.4, 5 / 3))
    ratio = finest(result, "pressure")[320] / 0.1
    assert ratio > 2
    assert finest(result)[320] / 0.125 == pytest.approx((4 * ratio + 1) / (ratio + 4), rel=2e-3)
