import numpy as np
import pytest

from homotomo.support.validation import InputError
from homotomo.traces import pieces
from homotomo.traces.modes import double_exponential
from homotomo.traces.segments import reduce_segments
from homotomo.traces.simulated.heralded import heralded


def calibrated(reduction):
    return (np.concatenate(reduction.values) - reduction.vacuum.mean()) / (
        np.sqrt(2) * reduction.vacuum.std()
    )


def reduced(made, mode="found"):
    return reduce_segments([made.traces], [made.vacuum], [made.dark], mode)


@pytest.fixture(scope="module")
def photon():
    return heralded(4000, 100, seed=11)


def test_the_found_mode_is_nearly_the_best(photon):
    found = reduced(photon)
    assert photon.match(found.curves["weights"]) > 0.97
    assert found.curves["eigenvalues"][0] > 1.4 * found.curves["eigenvalues"][1]
    assert not found.doubts


@pytest.mark.parametrize(
    "detector", [{"ac_corner": 0.01}, {"bandwidth": 0.02, "clearance_db": 80}], ids=str
)
def test_it_undoes_ac_coupling_and_survives_an_empty_band(detector):
    made = heralded(4000, 100, seed=12, **detector)
    assert made.match(reduced(made).curves["weights"]) > 0.96


def test_a_fitted_exponential_finds_the_delayed_centre(photon):
    weights = reduced(photon, "exponential").curves["weights"]
    assert photon.match(weights) > 0.97  # the best of this shape has 0.978
    assert abs(weights.argmax() - photon.response.argmax()) <= 1


def test_given_weights_are_a_plain_sum_about_the_mean_vacuum_trace(photon):
    weights = double_exponential(np.arange(100.0), 48, 8)
    expected = (photon.traces - photon.vacuum.mean(axis=0)) @ weights
    assert np.allclose(reduced(photon, weights).values[0], expected)


def test_the_dark_record_measures_the_electronic_noise(photon):
    found = reduced(photon)
    w = found.curves["weights"]
    exact = photon.electronic * (w @ w) / (w @ photon.noise @ w)
    assert found.dark.var() / found.vacuum.var() == pytest.approx(exact, rel=0.12)


@pytest.mark.parametrize("mode", ["found", "exponential"])
def test_vacuum_stays_vacuum(mode):
    """Fitted to the same segments, these weights would find 0.25 photons."""
    runs = [reduced(heralded(1500, 60, "vacuum", seed=seed), mode) for seed in range(4)]
    assert abs(np.mean([calibrated(run).var() - 0.5 for run in runs])) < 0.04
    assert all([doubt.code for doubt in run.doubts] == ["no-mode"] for run in runs)


@pytest.mark.parametrize("alpha", [0.6j, 1 + 2j])
def test_a_displacement_survives(alpha):
    made = heralded(4000, 100, "coherent", alpha=alpha, efficiency=1, clearance_db=30, seed=13)
    waves = np.sqrt(2) * np.column_stack([np.cos(made.theta), np.sin(made.theta)])
    fitted = complex(*np.linalg.lstsq(waves, calibrated(reduced(made)), rcond=None)[0])
    assert fitted == pytest.approx(alpha, abs=0.03 + 0.04 * abs(alpha))


def test_pickup_that_the_vacuum_lacks_is_not_taken_for_the_mode(photon):
    spike = 0.1 * np.exp(-((np.arange(100) - 85) ** 2) / 8)
    found = reduce_segments([photon.traces + spike], [photon.vacuum])
    assert photon.match(found.curves["weights"]) > 0.97


def test_a_subtracted_photon_keeps_its_hole_among_the_squeezed_light():
    made = heralded(6000, 100, "subtracted", pump=0.5, efficiency=0.95, seed=14)
    x = calibrated(reduced(made))[np.abs(made.theta - np.pi / 2) < 0.3]
    assert np.mean(np.abs(x) < 0.15 * x.std()) < 0.05  # a Gaussian has 0.12 there


def test_long_segments_are_cropped_about_the_mode():
    made = heralded(2500, 600, decay=4, efficiency=0.9, seed=15)
    weights = reduced(made).curves["weights"]
    assert np.count_nonzero(weights) <= 400
    assert made.match(weights) > 0.94


def test_pieces_and_files_do_not_change_the_result(photon, monkeypatch):
    whole = reduced(photon).values[0]
    monkeypatch.setattr(pieces, "PIECE", 33_300)
    parts = reduce_segments(np.split(photon.traces, [1001, 1503]), [photon.vacuum.reshape(1, -1)])
    assert [part.size for part in parts.values] == [1001, 502, 2497]
    assert np.allclose(np.concatenate(parts.values), whole, atol=1e-6)


@pytest.mark.parametrize(
    ("signal", "vacuum", "mode", "message"),
    [
        ((50, 20), (500, 20), "found", "at least 100 segments"),
        ((500, 20), (500, 19), "found", "same settings"),
        ((500, 20), (500, 20), np.ones(19), "19 weights"),
        ((500, 20), (500, 20), np.zeros(20), "not all zero"),
        ((500, 20), (500, 20), "found", "hold no noise"),
    ],
)
def test_refusals_name_the_cause(signal, vacuum, mode, message):
    with pytest.raises(InputError, match=message):
        reduce_segments([np.ones(signal)], [np.ones(vacuum)], mode=mode)
