import pickle

import numpy as np
import pytest

from homotomo import Quadratures
from homotomo.support.validation import InputError
from tests import direct


def test_harmonics_match_the_sums_over_samples():
    data = direct.gaussian_data(direct.random_phases(50_000))
    for n, f in [(0, np.square), (1, np.sin), (6, np.cos)]:
        expected = np.mean(f(data.x) * np.exp(-1j * n * data.theta))
        assert data.summary.harmonics(n)[n] @ f(data.summary.x) == pytest.approx(expected, abs=2e-5)


def test_the_samples_are_walked_once_and_cannot_change():
    x = np.arange(10.0)
    data = Quadratures(x, x)
    x[0] = 5
    assert data.summary is data.summary
    assert data.x[0] == 0
    assert not data.x.flags.writeable


def test_samples_travel_to_another_process():
    data = direct.gaussian_data(direct.random_phases(100))
    copy = pickle.loads(pickle.dumps(data.summary))
    assert np.array_equal(copy.harmonics(2), data.summary.harmonics(2))


def test_a_bootstrap_replica_keeps_the_size_of_each_phase():
    summary = direct.gaussian_data(np.repeat([0.0, 1, 2], [50, 300, 120])).summary
    replica = summary.resampled(np.random.default_rng(0))
    assert replica.counts.sum(axis=1).tolist() == [50, 300, 120]
    assert not np.array_equal(replica.counts, summary.counts)


@pytest.mark.parametrize("outliers", [[], [9.0], [40.0, -1e6, 1e11]])
@pytest.mark.parametrize("J", [1000, 100_000])
def test_outliers_do_not_set_the_reach(outliers, J):
    data = direct.gaussian_data(direct.random_phases(J))
    spoilt = Quadratures(np.append(data.x, outliers), np.append(data.theta, np.ones(len(outliers))))
    ordered = np.sort(np.abs(data.x))
    assert ordered[-4] <= spoilt.summary.reach <= ordered[-1] + 1e-9
    assert spoilt.summary.outside(8) == len(outliers)


@pytest.mark.parametrize(
    ("x", "theta", "message"),
    [
        ([1, np.nan, 2], [0, 1, 2], "x holds 1 NaN"),
        ([1, 2], [0, np.inf], "theta holds 1 NaN or infinite"),
        ([1, 2, 3], [0, 1], "equally long"),
        ([[1, 2]], [[0, 1]], "one-dimensional"),
        ([], [], "samples are needed"),
        ([1j, 2], [0, 1], "complex"),
        (["a", "b"], [0, 1], "real numbers"),
        ([1, 1e300], [0, 1], "cannot be a measured value"),
        ([1, 2], None, "no phases"),
    ],
)
def test_bad_arrays_are_refused_by_name(x, theta, message):
    with pytest.raises(InputError, match=message):
        Quadratures(x, theta)
