import numpy as np
import pytest

import homotomo as ht
from homotomo.analysis.bias import bias_warnings
from homotomo.analysis.negativity import negativity
from homotomo.methods.series.estimate import Series

CLASSICAL = {
    "vacuum": (ht.states.Vacuum(), None),
    "coherent at 4 phases": (ht.states.Coherent(1.5 + 1j), 4),
    "squeezed at 6 phases": (ht.states.Squeezed(8, rotation=0.3), 6),
    "half a photon": (ht.states.PhotonMixture(0.5), None),
    "cat after 60 % loss at 4 phases": (ht.states.Cat(2.2, loss=0.6), 4),
}


@pytest.mark.parametrize(("J", "sets"), [(1000, 15), (30_000, 8), (1_000_000, 1)])
@pytest.mark.parametrize(("state", "phases"), CLASSICAL.values(), ids=CLASSICAL)
def test_positive_states_are_not_called_negative(state, phases, J, sets):
    verdicts = [negativity(state.sample(J, seed, phases).summary) for seed in range(sets)]
    assert not any(verdict.significant for verdict in verdicts)


def test_ringing_does_not_make_the_vacuum_negative():
    report = ht.assess(ht.series(ht.states.Vacuum().sample(1_000_000, 0), L=6, N=0, M=4))
    assert report.minimum < -10 * report.minimum_sigma
    assert not report.negativity.significant
    assert "No significant negativity" in str(report.negativity)


def test_an_offset_does_not_make_the_vacuum_negative():
    data = ht.states.Vacuum().sample(500_000, 0, phases=8)
    assert not negativity(ht.Quadratures(data.x - 0.3, data.theta).summary).significant


def blobs(count, alpha, phases):
    """An even mixture of coherent states on a circle."""
    parts = [
        ht.states.Coherent(alpha, rotation=2 * np.pi * k / count).sample(60_000, k, phases)
        for k in range(count)
    ]
    return ht.Quadratures(*np.hstack([(part.x, part.theta) for part in parts]))


@pytest.mark.parametrize(
    ("count", "alpha", "phases"), [(2, 3, 5), (3, 2, 6), (4, 1, 4), (4, 2.5, 8), (3, 4, 12)]
)
def test_few_phases_do_not_make_several_blobs_negative(count, alpha, phases):
    assert not negativity(blobs(count, alpha, phases).summary).significant


def test_real_negativity_survives_few_phases():
    assert negativity(ht.states.Cat().sample(100_000, 0, phases=6).summary).significance > 20


@pytest.mark.filterwarnings("ignore::homotomo.ResultWarning")
def test_a_gap_in_the_phases_does_not_make_two_classical_blobs_negative():
    report = ht.assess(ht.series(blobs(2, 1, np.radians([-30, -15, 0, 15, 30]))))
    assert report.w00 < -10 * report.w00_sigma
    assert not report.negativity.significant
    assert "cannot be judged" in str(report.negativity)
    assert any("draws a round state" in sentence for sentence in report.warnings)


def test_real_negativity_is_found_where_it_is():
    state = ht.states.Superposition(phase=np.pi / 2)
    report = ht.assess(ht.series(state.sample(50_000, 0)))
    found = report.negativity
    assert found.significance > 8
    assert found.at == pytest.approx((0, -0.55), abs=0.25)
    assert found.value == pytest.approx(state.wigner(*found.at), abs=4 * found.sigma)
    assert report.minimum_at == pytest.approx((0, -0.5), abs=0.2)
    assert report.warnings == ()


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
    for seed in range(10):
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
