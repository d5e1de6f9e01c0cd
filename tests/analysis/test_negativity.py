import numpy as np
import pytest

import homotomo as ht
from benchmarks.negativity import EDGE, FAINT, calibrated, heterodyned
from homotomo.analysis.negativity import negativity
from homotomo.data.origin import Origin
from homotomo.support.doubts import Doubt

CLASSICAL = {
    "vacuum": (ht.states.Vacuum(), None),
    "coherent at 4 phases": (ht.states.Coherent(1.5 + 1j), 4),
    "squeezed at 6 phases": (ht.states.Squeezed(8, rotation=0.3), 6),
    "half a photon": (ht.states.PhotonMixture(0.5), None),
    "cat after 60 % loss at 4 phases": (ht.states.Cat(2.2, loss=0.6), 4),
}


@pytest.mark.parametrize(("J", "sets"), [(1000, 4), (30_000, 2), (1_000_000, 1)])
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
    data = blobs(2, 1, np.radians([-30, -15, 0, 15, 30]))
    report = ht.assess(ht.series(data))
    assert report.w00 < -10 * report.w00_sigma
    assert not report.negativity.significant
    assert "cannot be judged" in str(report.negativity)  # one blob's samples follow the other's
    assert "No significant negativity" in str(negativity(data.summary))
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


def verdict_of(data):
    return negativity(data.summary, data)


@pytest.mark.parametrize("phases", [12, None, 4])
def test_a_photon_at_55_per_cent_is_found(phases):
    found = verdict_of(FAINT.sample(40_000, 1, phases))
    assert found.significant
    assert "judged from the data and not from the map" in str(found)
    assert found.caveats == ()


def test_negativity_that_the_series_misses_at_six_phases_is_found():
    ket = np.array([1, 0, 0, 0, 1]) / np.sqrt(2)
    state = ht.states.from_density_matrix(np.outer(ket, ket)).rotated(0.3)
    found = verdict_of(state.sample(20_000, 0, 6))
    assert found.significance > 10
    assert found.value == pytest.approx(state.wigner(*found.at), abs=0.015)
    assert found.value < -0.12


def test_a_gap_in_the_phases_is_no_obstacle():
    assert verdict_of(ht.states.Cat().sample(9000, 0, np.linspace(0.6, 2.5, 9000))).significant


def test_a_short_vacuum_record_weakens_the_verdict():
    data = FAINT.sample(60_000, 0, 6)
    rough = ht.Quadratures(data.x, data.theta, origin=Origin(scale_error=0.02, offset_error=0.02))
    assert 0 < verdict_of(rough).significance < verdict_of(data).significance - 0.5
    assert not verdict_of(calibrated(EDGE, 300, 100_000, 0, 6)).significant


def test_a_simulation_has_one_verdict_from_its_samples_and_from_its_summary():
    data = ht.states.Cat().sample(3000, 0)
    assert verdict_of(data) == negativity(data.summary)


def test_large_tables_do_not_evict_the_verdict():
    summary = ht.states.Fock(1).sample(1000, 0, 4).summary
    first = negativity(summary)
    for key in range(20):
        summary.cache.get(key, lambda: np.zeros(2**17))
    assert negativity(summary) is first


def test_heterodyne_shots_are_judged_before_their_added_vacuum():
    found = verdict_of(heterodyned(0.9, 30_000, 0))
    assert found.significant
    assert found.value == pytest.approx(-0.8 / np.pi, abs=0.05)
    assert "before heterodyning" in str(found)
    assert not verdict_of(heterodyned(0.5, 30_000, 0)).significant


@pytest.mark.parametrize(
    ("spoil", "obstacle"),
    [
        (lambda x, theta: (np.repeat(x, 3), np.repeat(theta, 3)), "from correlated samples"),
        (lambda x, theta: (np.tile(x, 3), np.tile(theta, 3)), "from samples that repeat"),
        (lambda x, theta: (0.5 * x, theta), "on a scale that no state can have"),
        (lambda x, theta: (x[:150], theta[:150]), "from fewer than 200 samples"),
    ],
)
def test_there_is_no_verdict_without_its_premises(spoil, obstacle):
    data = ht.states.Fock(1).sample(6000, 0)
    found = verdict_of(ht.Quadratures(*spoil(data.x, data.theta)))
    assert (found.significant, found.significance) == (False, 0)
    assert str(found) == f"Negativity cannot be judged {obstacle}."


def test_the_verdict_itself_says_when_no_state_fits():
    data = ht.states.Fock(1, loss=0.1).sample(30_000, 0, 6)
    found = verdict_of(ht.Quadratures(data.x + 0.3, data.theta))
    assert found.significant
    assert "no state fits these data" in str(found)


@pytest.mark.parametrize(
    ("code", "said"),
    [
        ("correlated-pairs", "cannot be judged from correlated samples"),
        ("files-differ", "It assumes one state throughout, which a warning puts in doubt."),
        ("vacuum-correlated", "It assumes a sound vacuum record, which a warning puts in doubt."),
    ],
)
def test_the_readers_doubts_reach_the_verdict(code, said):
    data, origin = ht.states.Fock(1).sample(1000, 0, 4), Origin(warnings=(Doubt(code, "Found."),))
    assert said in str(verdict_of(ht.Quadratures(data.x, data.theta, origin=origin)))


def test_a_state_beyond_the_likelihood_gets_no_false_comfort():
    found = verdict_of(ht.states.Cat(7).sample(5000, 0))
    assert str(found) == "Negativity cannot be judged for a state of so many photons."


def test_a_bright_coherent_state_is_judged_once_its_displacement_is_undone():
    found = verdict_of(ht.states.Coherent(7 + 3j).sample(5000, 0))
    assert str(found).startswith("No significant negativity")
