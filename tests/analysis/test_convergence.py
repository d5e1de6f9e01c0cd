import numpy as np
import pytest

import homotomo as ht
from homotomo.analysis import convergence
from homotomo.methods.backprojection.estimate import BackProjection

STATE = ht.states.Cat(1.2, rotation=0.6)


@pytest.mark.parametrize("point", [(0, 0), (0.7, -1.3)])
@pytest.mark.parametrize("phases", [None, 9, "invariant"])
def test_the_trace_over_cutoffs_is_back_projection_at_each(phases, point):
    if phases == "invariant":
        data = ht.Quadratures(STATE.sample(20_000, 0).x, phase_invariant=True)
    else:
        data = STATE.sample(20_000, 0, phases)
    trace = convergence.against_cutoff(data.summary, *point, np.array([3.0, 9.0]))
    for kc, value, sigma in zip(trace.setting, trace.values, trace.sigma, strict=True):
        estimate = BackProjection(data.summary, kc)
        assert value == pytest.approx(estimate.wigner(*point), abs=0.1 * sigma)
        assert sigma == pytest.approx(estimate.sigma(*point), rel=0.01)


@pytest.mark.parametrize("point", [(0, 0), (0.4, -0.6)])
def test_the_stopping_rule_stops_near_the_truth_and_later_with_more_data(point):
    stops = []
    for J in (5000, 500_000):
        series = ht.series(STATE.sample(J, 0), L=6, N=10, M=5)
        trace = convergence.against_radial_order(series, *point, 50)
        M = convergence.stopping_order(trace)
        assert trace.values[M] == pytest.approx(STATE.wigner(*point), abs=5 * trace.sigma[M])
        stops.append(M)
    assert 5 < stops[0] < stops[1] < 35


def test_a_sum_still_moving_has_no_stop():
    series = ht.series(STATE.sample(100_000, 0), L=6, N=0, M=5)
    assert convergence.stopping_order(convergence.against_radial_order(series, 0, 0, 8)) is None


@pytest.mark.parametrize("phases", [None, 24])
@pytest.mark.parametrize("method", [ht.series, ht.backprojection])
def test_sigma_falls_as_the_root_of_j(method, phases):
    estimate = method(STATE.sample(64_000, 0, phases))
    trace = convergence.against_samples(estimate)
    assert trace.setting[-1] == 64_000
    assert trace.sigma[-1] == pytest.approx(estimate.sigma(0, 0), rel=1e-4)
    assert trace.sigma * np.sqrt(trace.setting / 64_000) == pytest.approx(trace.sigma[-1], rel=0.1)
