import numpy as np
import pytest
from scipy.stats import norm

import homotomo as ht
from homotomo.analysis.framing import frame_of_samples, frame_of_state
from homotomo.states import NAMED


def test_a_thermal_frame_is_the_quantile_of_its_gaussian():
    edge = norm.ppf(0.999) * np.sqrt(4 + 0.5)
    assert frame_of_state(NAMED["thermal"](4)) == pytest.approx(edge + 0.125, abs=0.2)


@pytest.mark.parametrize("kind", NAMED.values())
def test_the_frame_holds_the_state_and_its_samples_give_the_same(kind):
    state = kind(rotation=0.5)
    half, axis = frame_of_state(state), np.linspace(-state.reach, state.reach, 101)
    size = np.abs(state.wigner(axis, axis[:, None]))
    outside = np.maximum(np.abs(axis), np.abs(axis[:, None])) > half
    assert half < state.reach
    assert size[outside].max() < 0.06 * size.max()
    assert frame_of_samples(state.sample(20_000, seed=1).summary) == pytest.approx(half, abs=0.5)


def test_a_stray_sample_does_not_widen_the_frame():
    data = ht.states.Vacuum().sample(5000, seed=0)
    assert frame_of_samples(ht.Quadratures([9, *data.x[1:]], data.theta).summary) <= 2.5
