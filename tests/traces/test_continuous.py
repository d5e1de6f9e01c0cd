import numpy as np
import pytest

from homotomo.traces.continuous import reduce_continuous
from homotomo.traces.crosstalk import crosstalk_in
from homotomo.traces.simulated.scanned import oversampled


def trace(variance, seed, **detector):
    x = np.random.default_rng(seed).normal(0, np.sqrt(variance), 400_000)
    return [oversampled(x, seed=seed, **detector)[None]]


@pytest.mark.parametrize(("variance", "seen"), [(0.5, 1.0), (0.2, 0.42)])
def test_windows_are_independent_and_keep_the_variance(variance, seen):
    found = reduce_continuous(trace(variance, 1), trace(0.5, 2))
    x = found.values[0]
    assert 30 < found.curves["window"][0] < 90
    assert x.var() / found.vacuum.var() == pytest.approx(seen, rel=0.07)
    assert abs(np.corrcoef(x[1:], x[:-1])[0, 1]) < 0.05
    assert not found.doubts


def test_electronic_noise_does_not_hide_the_oversampling():
    noisy = {"bandwidth": 0.005, "clearance_db": 3}
    assert reduce_continuous(trace(0.5, 1, **noisy), trace(0.5, 2, **noisy)).curves["window"] > 100


def test_white_samples_are_left_as_they_are():
    signal, vacuum = np.random.default_rng(3).normal(size=(2, 1, 20_000))
    assert np.allclose(reduce_continuous([signal], [vacuum]).values[0], signal - vacuum.mean())


def test_a_stated_window_is_used_and_doubted_if_short():
    found = reduce_continuous(trace(0.2, 1), trace(0.5, 2), window=4)
    assert list(found.times[0][:2]) == [1.5, 5.5]
    assert [doubt.code for doubt in found.doubts] == ["correlated-windows"]


def test_crosstalk_is_undone():
    x = np.random.default_rng(4).normal(size=50_000)
    mixed = np.convolve(x, 0.3 ** np.arange(20))[: x.size] + 5
    assert np.corrcoef(crosstalk_in([mixed]).removed([mixed]), x)[0, 1] > 0.9998
