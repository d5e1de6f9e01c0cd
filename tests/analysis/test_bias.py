import numpy as np
import pytest

import homotomo as ht
from benchmarks.misses import share_off
from homotomo.analysis.bias import bias_warnings
from homotomo.methods.registry import fitted
from homotomo.methods.series.estimate import Series


def pure(ket):
    return ht.states.from_density_matrix(np.outer(ket, ket) / np.dot(ket, ket))


ZERO_AND_FOUR = pure([1, 0, 0, 0, 1]).rotated(0.3)
THREE_CAT = pure((np.arange(25) % 3 == 0) * np.cumprod([1, *2 / np.sqrt(np.arange(1, 25))]))


@pytest.mark.parametrize("method", ["series", "backprojection"])
@pytest.mark.parametrize(
    ("state", "phases", "seed"),
    [
        (ht.states.Squeezed(11, rotation=0.4), 12, 0),
        (ZERO_AND_FOUR, 4, 0),
        *((THREE_CAT, 6, seed) for seed in range(3)),
    ],
    ids=range(5),
)
def test_a_miss_at_few_phases_is_blamed_on_them(state, phases, seed, method):
    estimate = fitted(state.sample(20_000, seed, phases), method)
    assert share_off(estimate, state) > 0.2
    (doubt,) = bias_warnings(estimate)
    assert (doubt.code, doubt.concerns) == ("too-few-phases", method)


def test_the_series_miss_is_not_held_against_the_likelihood():
    likely = fitted(ZERO_AND_FOUR.sample(20_000, 0, 6), "maxlik")
    assert bias_warnings(likely) == ()


@pytest.mark.parametrize(
    ("method", "settings"),
    [("series", {"N": 2}), ("series", {"L": 8, "M": 9}), ("backprojection", {"kc": 3})],
)
@pytest.mark.parametrize("phases", [None, 24])
def test_the_orders_offered_cure_the_bias(method, settings, phases):
    state = ht.states.Cat(1.5, rotation=0.7, loss=0.1)
    data = state.sample(30_000, 0, phases)
    (doubt,) = bias_warnings(fitted(data, method, **settings))
    assert doubt.code == "orders-too-low"
    cured = fitted(data, method, **settings | doubt.remedies[0].values)
    assert bias_warnings(cured) == ()
    assert share_off(cured, state) < 0.05


@pytest.mark.parametrize(("method", "low"), [("series", {"M": 4}), ("backprojection", {"kc": 1.3})])
def test_a_blurred_thermal_state_is_caught_though_its_fit_is_noisy(method, low):
    state = ht.states.Thermal(1)
    estimate = fitted(state.sample(5000, 0, 6), method, **low)
    assert share_off(estimate, state) > 0.5
    assert [doubt.code for doubt in bias_warnings(estimate)] == ["orders-too-low"]


def test_a_streak_through_the_origin_is_pointed_out_though_the_state_is_drawn_well():
    state = ht.states.Coherent(7 + 3j)
    estimate = fitted(state.sample(20_000, 0, 12), "backprojection")
    assert share_off(estimate, state) < 0.2
    assert estimate.wigner(0, 0) < -10 * estimate.sigma(0, 0)
    (doubt,) = bias_warnings(estimate)
    assert doubt.code == "too-few-phases"
    assert "at the origin" in doubt.statement


def test_both_causes_are_named_when_both_hold():
    estimate = fitted(THREE_CAT.sample(20_000, 0, 6), "series", M=5)
    assert [doubt.code for doubt in bias_warnings(estimate)] == ["orders-too-low", "too-few-phases"]


def test_an_offset_is_not_blamed_on_the_orders():
    data = ht.states.Fock(1, loss=0.2).sample(50_000, 0, 12)
    moved = ht.Quadratures(data.x + 0.3, data.theta)
    assert bias_warnings(fitted(moved, "backprojection", kc=8)) == ()
    assert bias_warnings(fitted(moved, "backprojection", kc=2))[0].code == "orders-too-low"


@pytest.mark.parametrize(
    ("state", "phases", "method", "codes"),
    [
        (ht.states.Coherent(7 + 3j), 12, "series", ["too-few-phases"]),
        (ht.states.Coherent(7 + 3j), 48, "backprojection", []),
        (ht.states.Squeezed(14, rotation=0.4), 12, "series", ["too-few-phases"]),
        (ht.states.Cat(6.5), 8, "series", ["too-few-phases"]),
        (ht.states.Cat(6.5), None, "series", []),
    ],
    ids=range(5),
)
def test_states_too_large_for_the_likelihood_are_judged_too(state, phases, method, codes):
    estimate = fitted(state.sample(20_000, 0, phases), method)
    assert (share_off(estimate, state) > 0.2) == bool(codes)
    assert [doubt.code for doubt in bias_warnings(estimate)] == codes


@pytest.mark.parametrize(
    ("estimate", "where"),
    [
        (lambda data: ht.series(data, L=6, N=8, M=12), "at the origin"),
        (lambda data: ht.series(data, L=6, N=2, M=36), "near ("),
        (lambda data: ht.backprojection(data, kc=4), "at the origin"),
    ],
)
def test_truncation_bias_is_pointed_out(estimate, where):
    (sentence,) = ht.assess(estimate(ht.states.Cat().sample(100_000, 0))).warnings
    assert sentence.startswith(f"Truncation bias is likely to exceed σ_W: {where}")


def test_noise_is_not_taken_for_bias():
    for seed in range(5):
        data = ht.states.PhotonMixture().sample(20_000, seed)
        assert bias_warnings(ht.series(data, L=6, N=8, M=30)) == ()
        assert bias_warnings(ht.backprojection(data, kc=8)) == ()


@pytest.mark.parametrize(("phases", "flagged"), [(5, True), (24, False)])
def test_too_few_phases_for_the_state_are_pointed_out(phases, flagged):
    summary = ht.states.Cat().sample(200_000, 0, phases).summary
    sentences = bias_warnings(Series(summary, 6, min(phases - 1, 14), 36))
    assert any("Measure at more phases" in sentence for sentence in sentences) == flagged


@pytest.mark.parametrize("method", [ht.series, ht.backprojection])
def test_the_bias_of_a_strongly_squeezed_state_is_pointed_out(method):
    data = ht.states.Squeezed(12, rotation=0.7).sample(10_000, 0)
    estimate = method(data, 5) if method is ht.backprojection else method(data, 12, 12, 29)
    (sentence,) = bias_warnings(estimate)
    said = float(sentence.split("off by about ")[1].split()[0])
    assert said == pytest.approx(1 / np.pi - estimate.wigner(0, 0), rel=0.3)


def test_few_samples_are_pointed_out():
    assert "only 50 samples" in ht.assess(ht.series(ht.states.Vacuum().sample(50, 0))).warnings[0]
