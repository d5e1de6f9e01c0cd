"""Segments in plain matrices, with whatever a lab saves beside them."""

import numpy as np
import pytest

import homotomo as ht
from homotomo.traces.simulated.heralded import heralded

pytestmark = pytest.mark.filterwarnings("ignore::homotomo.ResultWarning")

MADE = heralded(1200, 60, "coherent", alpha=1 + 1j, seed=52)
STEP = {"traces": "segments", "mode": "exponential:30,8"}


def assert_as_plain(data):
    plain = ht.load({"traces": MADE.traces, "theta": MADE.theta}, vacuum=MADE.vacuum, **STEP)
    found, expected = np.argsort(data.x), np.argsort(plain.x)
    np.testing.assert_allclose(data.x[found], plain.x[expected], atol=1e-4)
    np.testing.assert_allclose(data.theta[found], plain.theta[expected], atol=1e-6)


@pytest.mark.parametrize("axes", [(0, 1, 2), (2, 1, 0), (1, 0, 2)])
def test_an_array_has_a_layer_of_segments_for_each_phase(axes):
    layers = np.array([MADE.traces[k::12] for k in range(12)]).transpose(axes)
    record = {"data": layers, "phases": MADE.theta[:12], "vacuum": MADE.vacuum}
    assert_as_plain(ht.load(record, **STEP))


@pytest.mark.parametrize("step", [np.ones, np.random.default_rng(0).standard_exponential])
def test_a_number_or_a_time_before_each_segment_is_left_out(step):
    traces, vacuum = (np.c_[step(len(a)).cumsum(), a] for a in (MADE.traces, MADE.vacuum))
    data = ht.load({"traces": traces, "theta": MADE.theta}, vacuum=vacuum, **STEP)
    assert_as_plain(data)
    assert [line.column for line in data.origin.plan if line.role == "unused"] == ["first point"]


@pytest.mark.parametrize("first", [True, False])
def test_a_phase_beside_each_segment_is_offered_as_such(first):
    matrix = np.c_[MADE.theta, MADE.traces] if first else np.c_[MADE.traces, MADE.theta]
    with pytest.raises(ht.InputError, match="is not noise") as refusal:
        ht.load(matrix, vacuum=MADE.vacuum, **STEP)
    assert_as_plain(ht.load(matrix, vacuum=MADE.vacuum, **STEP, **refusal.value.remedies[0].values))


def test_noise_on_three_levels_is_not_taken_for_a_phase():
    traces, vacuum = np.random.default_rng(1).normal(0, 0.4, (2, 1000, 60)).round()
    traces[:, 0], traces[0, 1] = traces[:, 0].clip(-1, 1), 2
    assert len(ht.load(traces, vacuum=vacuum, phase_invariant=True, **STEP)) == 1000


def test_files_are_named_for_their_channels(tmp_path):
    for k in range(12):
        np.save(tmp_path / f"C1_{15 * k}deg.npy", MADE.traces[k::12])
        np.save(tmp_path / f"C2_{15 * k}deg.npy", 0.5 * MADE.vacuum[k : 1200 + k : 12])
    np.save(tmp_path / "C2_vacuum.npy", 0.5 * MADE.vacuum)
    warnings = ht.load(tmp_path, x_column="C1", **STEP).origin.warnings
    assert "vacuum-channel" in [doubt.code for doubt in warnings]
    np.save(tmp_path / "C1_vacuum.npy", MADE.vacuum)
    assert_as_plain(ht.load(tmp_path, x_column="C1", **STEP))
