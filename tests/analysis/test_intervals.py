import math

import numpy as np
import pytest
import qutip

from homotomo import Quadratures, states
from homotomo.analysis.intervals import Intervals, interval, interval_refusal
from homotomo.data.origin import Origin
from homotomo.methods.registry import fitted
from homotomo.support.validation import InputError

LEANING = states.Superposition(0.6, 1.0)
MIXED = states.Thermal(0.5)


def number(dim):
    return np.diag(np.arange(dim) + 0j)


def fit(state, J=10_000, seed=0, phases=8, origin=None, **settings):
    data = state.sample(J, seed, phases)
    return fitted(Quadratures(data.x, data.theta, origin=origin), "maxlik", **settings)


def half_width(ends):
    return (ends[1] - ends[0]) / 2


def test_far_from_the_edge_it_is_the_usual_interval():
    estimate = fit(MIXED, 40_000)
    low, high = interval(estimate, operator=number(40))
    squares = estimate.data.x**2
    assert (low + high) / 2 == pytest.approx(squares.mean() - 0.5, abs=0.004)
    assert 0.95 < (high - low) / 2 / (1.96 * squares.std() / 200) < 1.35


def test_it_holds_a_pure_state_where_two_sigma_does_not():
    projector, point = LEANING.truncated(2), (-0.3, -0.4)
    truth = np.array([1, LEANING.wigner(*point)])
    ends = np.array(
        [Intervals(fit(LEANING, 4000, s), [projector, point]).values() for s in range(12)]
    )
    assert np.sum((ends[..., 0] <= truth) & (truth <= ends[..., 1])) >= 23
    assert ends[:, 0].max() == 1
    assert np.ptp(ends, axis=2).max() < 0.06


def test_it_is_the_same_for_every_method_and_in_any_batch():
    data = LEANING.sample(5000, seed=1)
    alone = interval(fitted(data, "series", N=1, M=2), 0.2, -0.5)
    lows, highs = interval(fitted(data, "maxlik", cutoff=1), [[1.0, 0.2]], -0.5)
    assert lows.shape == (1, 2)
    assert (lows[0, 1], highs[0, 1]) == pytest.approx(alone, abs=0.03 * half_width(alone))


def test_portions_report_progress_and_give_the_same_ends():
    estimate = fit(LEANING, 3000)
    work, progress = Intervals(estimate, [(0, 0), number] * 4), []
    while not work.advance():
        progress.append(work.done)
    assert progress == sorted(progress)
    assert progress[0] < work.total / 2 < progress[-1] < work.done == work.total
    assert work.values() == Intervals(estimate, [(0, 0), number] * 4).values()
    assert work.values()[6] == pytest.approx(work.values()[0], abs=1e-3)


def test_the_scale_error_adds_a_little_more_than_in_quadrature():
    exact, uncertain = (
        half_width(interval(fit(MIXED, origin=Origin(scale_error=error)), operator=number(40)))
        for error in (0, 0.02)
    )
    assert 1 < uncertain / math.hypot(exact, 1.96 * 2 * 0.02) < 1.12


@pytest.mark.parametrize(("phases", "share"), [(8, 1), (None, 0)])
def test_the_offset_error_counts_unless_the_phases_cover_a_whole_turn(phases, share):
    a = np.diag(np.sqrt(np.arange(1, 30)), 1)
    p = (a - a.T) / (1j * math.sqrt(2))
    exact, uncertain = (
        half_width(interval(fit(MIXED, phases=phases, origin=Origin(offset_error=e)), operator=p))
        for e in (0, 0.03)
    )
    # Over half a turn, a constant δ in x is fitted as a displacement 4δ/π in p.
    expected = math.hypot(exact, share * 1.96 * 0.03 * 4 / math.pi)
    assert uncertain == pytest.approx(expected, rel=0.1)


def test_the_efficiency_and_its_error_are_used():
    estimate = fit(states.Fock(1, loss=0.44), 40_000, efficiency=0.8)
    photon = qutip.fock_dm(2, 1)
    exact, uncertain = (interval(estimate, operator=photon, efficiency_error=e) for e in (0, 0.04))
    assert exact[0] < 0.7 < exact[1] < exact[0] + 0.05
    found = estimate.rho[1, 1].real
    shifts = found * (0.8 / (0.8 + 1.96 * np.array([0.04, -0.04])) - 1)
    in_quadrature = np.sign(shifts) * np.hypot(shifts, np.subtract(exact, found))
    below, above = np.subtract(uncertain, found) / in_quadrature
    assert 1 < below < 1.1
    assert 1 < above < 1.3


def test_a_pure_state_is_held_with_an_efficiency_at_the_edge_of_its_error():
    seen, stated = states.Fock(1, loss=0.25), 0.75 + 1.85 * 0.03
    highs = [
        interval(fit(seen, 20_000, s, efficiency=stated), None, None, np.diag([0, 1]), 0.03)[1]
        for s in range(8)
    ]
    assert highs.count(1) >= 5


def test_heterodyne_samples_give_the_state_that_each_method_draws():
    estimate = fit(states.Fock(1, loss=0.6), 40_000, origin=Origin(efficiency=0.5))
    low, high = interval(estimate, 0, 0)
    assert low < -0.6 / math.pi < high < -0.1
    low, high = interval(fitted(estimate.data, "series"), 0, 0)
    assert 0.04 < low < 0.2 / math.pi < high < 0.09


def test_a_phase_invariant_state_has_no_coherences():
    x = states.PhotonMixture().sample(10_000, seed=0).x
    estimate = fitted(Quadratures(x, phase_invariant=True), "maxlik")
    assert interval(estimate, 0.6, 0) == pytest.approx(interval(estimate, 0, -0.6))
    assert interval(estimate, operator=[[0, 1], [1, 0]]) == pytest.approx((0, 0), abs=1e-3)


def test_what_lies_above_the_cutoff_gets_the_rule_of_three():
    estimate = fit(LEANING)
    assert interval(estimate, operator=qutip.fock_dm(40, 39)) == pytest.approx((0, 3e-4))
    assert interval(estimate, operator=np.eye(50)) == (1, 1)
    low, high = interval(estimate, 50, 0)
    assert -3e-4 < low < 0 < high < 3e-4


def test_the_units_of_the_operator_do_not_matter():
    estimate = fit(LEANING, 3000)
    low, high = interval(estimate, operator=number(30))
    scaled = interval(estimate, operator=5e8 * np.eye(30) - 1e9 * number(30))
    assert scaled == pytest.approx((5e8 - 1e9 * high, 5e8 - 1e9 * low), abs=1e6)


def test_a_handful_of_samples_gives_a_wide_interval():
    low, high = interval(fit(LEANING, 6, phases=None), 0, 0)
    assert -1 / math.pi <= low < high - 0.3 < high <= 1 / math.pi


def test_a_large_state_is_refused_before_any_fit():
    estimate = fitted(states.Coherent(7).sample(20_000, seed=0), "backprojection", kc=3)
    assert "too large" in str(interval_refusal(estimate))
    with pytest.raises(InputError, match="too large"):
        Intervals(estimate, [(0, 0)])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({}, "either"),
        ({"q": 0}, "either"),
        ({"q": 0, "p": 0, "operator": np.eye(2)}, "either"),
        ({"q": math.nan, "p": 0}, "NaN"),
        ({"q": [0, 1], "p": [0, 1, 2]}, "shape"),
        ({"operator": [1, 0]}, "square"),
        ({"operator": "n"}, "matrix"),
        ({"operator": [[0, 1], [0, 0]]}, "Hermitian"),
        ({"operator": [[math.inf]]}, "infinite"),
        ({"q": 0, "p": 0, "efficiency_error": 2}, "efficiency_error"),
    ],
)
def test_bad_questions_are_named(arguments, cause):
    with pytest.raises(InputError, match=cause):
        interval(fit(LEANING, 200), **arguments)
