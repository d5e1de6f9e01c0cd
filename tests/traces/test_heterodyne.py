import numpy as np
import pytest

from homotomo.support.validation import InputError
from homotomo.traces.heterodyne import balance, projected
from homotomo.traces.scan.recovery import moments_at
from homotomo.traces.simulated.light import Light
from homotomo.traces.simulated.pairs import pairs


@pytest.mark.parametrize("light", [Light(), Light(squeezing_db=6, alpha=1 - 0.5j)], ids=str)
def test_pairs_are_homodyne_samples_after_half_is_lost(light):
    signal, vacuum = pairs(100_000, light, gain_ratio=1.1, skew=0.1, seed=31)
    found = balance(vacuum)
    assert (found.gain_ratio, found.skew) == pytest.approx((1.1, 0.1), abs=0.01)
    moments, s = moments_at(*projected(found.applied(signal))), 10 ** (-light.squeezing_db / 10)
    assert complex(*moments.means[1:]) == pytest.approx(light.alpha, abs=0.015)
    variances = moments.variance(np.array([0, np.pi / 4, np.pi / 2]))
    assert variances == pytest.approx((1 + np.array([s, (s + 1 / s) / 2, 1 / s])) / 4, rel=0.02)


def test_one_channel_twice_is_refused():
    noise = np.random.default_rng(0).normal(size=500)
    with pytest.raises(InputError, match="not two independent"):
        balance(np.column_stack([noise, 2 * noise]))
