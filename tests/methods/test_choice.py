import numpy as np
import pytest

import homotomo as ht
from homotomo.analysis.distances import frobenius_distance, l2_distance, series_distances
from homotomo.methods.backprojection.cutoff import cutoff_curve
from homotomo.methods.backprojection.estimate import BackProjection
from homotomo.methods.series.estimate import Series
from homotomo.methods.series.orders import choose_series, error_map
from homotomo.states import NAMED


def summaries(state, J, count=20):
    return [state.sample(J, seed).summary for seed in range(count)]


@pytest.mark.parametrize("J", [5000, 80_000])
@pytest.mark.parametrize("name", NAMED)
def test_chosen_orders_are_near_the_best_in_hindsight(name, J):
    state, chosen, tables = NAMED[name](), [], []
    for summary in summaries(state, J):
        chosen.append(series_distances(Series(summary, *choose_series(summary)), state)[-1, -1])
        tables.append(series_distances(Series(summary, 6, 16, 46), state))
    mean = np.mean(tables, axis=0)
    assert np.mean(chosen) < 1.5 * mean.min()
    M, gain = {"mixture": (30, 4), "thermal": (30, 4), "cat": (46, 1.5)}.get(name, (30, 1))
    assert np.mean(chosen) < mean[8, M] / gain


@pytest.mark.parametrize(("name", "J"), [("thermal", 5000), ("cat", 80_000), ("coherent", 5000)])
def test_chosen_cutoff_is_near_the_best_in_hindsight(name, J):
    state = NAMED[name]()
    sets = summaries(state, J, 8)
    chosen = np.mean([l2_distance(BackProjection(s, cutoff_curve(s).best), state) for s in sets])
    tried = cutoff_curve(sets[0]).best * np.linspace(0.6, 1.1, 6)
    best = min(np.mean([l2_distance(BackProjection(s, kc), state) for s in sets]) for kc in tried)
    assert chosen < 1.5 * best


def test_estimated_errors_follow_the_true_ones():
    state = ht.states.Cat(rotation=0.5)
    summary = state.sample(80_000, 0).summary
    estimated = error_map(Series(summary, 6, 12, 40))
    assert estimated == pytest.approx(series_distances(Series(summary, 6, 12, 40), state), rel=0.3)
    curve = cutoff_curve(summary)
    for kc in (2, 6, 12):
        true = l2_distance(BackProjection(summary, kc), state)
        assert np.interp(kc, curve.kc, curve.error) == pytest.approx(true, rel=0.2)


def test_the_three_distances_agree():
    state = ht.states.Coherent(1 + 0.5j)
    estimate = ht.series(state.sample(50_000, 0), L=6, N=3, M=8)
    exact = series_distances(estimate, state)[3, 8]
    assert l2_distance(estimate, state) == pytest.approx(exact, rel=0.01)
    assert frobenius_distance(estimate, state, 40) == pytest.approx(
        np.sqrt(2 * np.pi) * exact, rel=0.03
    )


@pytest.mark.parametrize("outlier", [8.0, 50.0, -1e8])
def test_one_outlier_does_not_sway_the_choice(outlier):
    data = ht.states.Cat().sample(20_000, 3)
    spoilt = ht.Quadratures(np.append(data.x, outlier), np.append(data.theta, 1.0))
    assert choose_series(spoilt.summary) == choose_series(data.summary)
    assert cutoff_curve(spoilt.summary).best == cutoff_curve(data.summary).best


@pytest.mark.parametrize(
    "state", [ht.states.Coherent(5 - 4j), ht.states.Thermal(15), ht.states.Fock(25)], ids=repr
)
def test_wide_and_displaced_states_are_recovered(state):
    data = state.sample(300_000, 0)
    norm = l2_distance(ht.series(data, N=0, M=0), state)
    assert l2_distance(ht.series(data), state) < 0.2 * norm
    assert l2_distance(ht.backprojection(data), state) < 0.35 * norm


def test_the_choice_respects_the_phases():
    assert ht.series(ht.states.Cat().sample(200_000, 0, phases=6)).N <= 5
    invariant = ht.Quadratures(ht.states.Fock(2).sample(20_000, 0).x, phase_invariant=True)
    assert ht.series(invariant).N == 0
    assert ht.backprojection(invariant).wigner(0, 0) == pytest.approx(1 / np.pi, abs=0.03)


def test_settings_given_are_kept_and_a_small_disk_does_not_mislead():
    data = ht.states.Cat().sample(50_000, 0)
    automatic = ht.series(data)
    assert ht.series(data, N=2).settings["N"] == 2
    assert ht.series(data, M=200).settings["M"] == 200
    with pytest.warns(ht.ResultWarning, match="The disk cuts the state"):
        small = ht.series(data, L=3)
    assert small.N == automatic.N
    assert small.M < automatic.M


@pytest.mark.parametrize("name", ["cat", "squeezed", "mixture"])
def test_shrinking_lowers_the_error_and_leaves_the_origin_alone(name):
    state = NAMED[name]()
    data = state.sample(20_000, 1)
    plain, shrunk = ht.series(data), ht.series(data, shrink=True)
    assert l2_distance(shrunk, state) <= (0.9 if plain.N else 1) * l2_distance(plain, state)
    assert shrunk.wigner(0, 0) == pytest.approx(plain.wigner(0, 0))
