"""The path that any equation of state but the inlined gamma law takes."""

from pathlib import Path

import numpy as np
import pytest

import castro
from support import STATE, finest, grid, problem, run

EOS = """import numpy as np, castro
class GammaFromAuxiliary(castro.EquationOfState):
    energy_shift = {shift}
    def at_temperature(self, density, temperature, composition):
        heat_capacity = 1 / (composition.auxiliaries["gamma"] - 1)
        entropy = heat_capacity * np.log(temperature) - np.log(density)
        return density * temperature, heat_capacity * temperature - {shift}, entropy
"""


def own_eos(shift=0):
    Path("eos.py").write_text(EOS.format(shift=shift))
    return {"eos.name": "eos.py"}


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
def test_the_general_path_matches_the_inlined_gamma_law(solver, split):
    """HLLC's star state does not obey the gamma law, so with it the two paths' transverse corrections differ."""
    inputs = grid([16, 8, 4]) | {"network.auxiliaries": "gamma", "max_step": 8, "castro.ppm_type": 1}
    inputs |= {"castro.riemann_solver": solver, "castro.split": split}
    inlined = run(inputs, problem=tube(1.4, 1.4))
    general = run(inputs | own_eos(), problem=tube(1.4, 1.4))
    for field in (*STATE, "pressure", "soundspeed"):
        np.testing.assert_allclose(finest(general, field), finest(inlined, field), rtol=0, atol=1e-9)


@pytest.mark.parametrize("solver", [0, 1, 2])
def test_auxiliaries_reach_the_eos(solver):
    """The shock runs into gas of gamma 5/3, and must obey that gas's jump condition."""
    inputs = grid(400) | own_eos() | {"network.auxiliaries": "gamma", "stop_time": 0.2, "castro.add_ext_src": 0}
    result = run(inputs | {"castro.riemann_solver": solver}, problem=tube(1.4, 5 / 3))
    ratio = finest(result, "pressure")[320] / 0.1
    assert ratio > 2
    assert finest(result)[320] / 0.125 == pytest.approx((4 * ratio + 1) / (ratio + 4), rel=2e-3)


@pytest.mark.parametrize("solver", [0, 1, 2])
def test_the_zero_of_energy_does_not_matter(solver):
    inputs = grid([24, 12]) | {"network.auxiliaries": "gamma", "max_step": 10, "castro.riemann_solver": solver}
    positive, negative = (run(inputs | own_eos(shift), problem=tube(1.4, 5 / 3)) for shift in (0, 10))
    assert finest(negative, "eint_e").max() < 0
    np.testing.assert_allclose(finest(negative, "pressure"), finest(positive, "pressure"), rtol=1e-7)
