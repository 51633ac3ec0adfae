"""The recurrences, on dx/dt = S + L x with a number for L."""

import numpy as np
import pytest

from castro.conduction.recurrences import backward_euler, ramp_weights, rkl1, rkl2, rkl2_reach


def amplification(stages, eigenvalue):
    """S + L x, for S = 1."""
    last = before = 0 * eigenvalue
    for mu, nu, diffusion, source in stages:
        last, before = mu * last + nu * before + diffusion * eigenvalue * last + source, last
    return 1 + eigenvalue * last


def test_five_stages_of_rkl2_give_the_known_value():
    stages = rkl2(1.0, rkl2_reach(5))
    assert len(stages) == 5 and amplification(stages, -1.0) == pytest.approx(0.4121963, abs=1e-7)


@pytest.mark.parametrize("seed", range(20))
def test_any_step_is_stable_and_has_its_order(seed):
    dt, ratio = 10 ** np.random.default_rng(seed).uniform([-9, -2], [3, 4])
    spectrum, slow = -2 * ratio / dt * np.linspace(1e-6, 1, 2000), -1e-3 / dt
    for method, order in ((rkl1, 1), (rkl2, 2)):
        stages = method(dt, ratio / dt)
        assert abs(amplification(stages, spectrum)).max() < 1
        assert abs(amplification(stages, slow) - np.exp(slow * dt)) < 1e-3 ** (order + 1)
    assert ramp_weights(stages)[-1] == pytest.approx((dt, dt * dt / 2), rel=1e-9)
    exact = 1 / (1 - dt * spectrum)
    assert abs(amplification(backward_euler(dt, ratio / dt, 1e-5), spectrum) - exact).max() < 1e-5
