import math

import numpy as np
import pytest

import homotomo as ht
from homotomo.analysis.certificate.blocks import SHARES, WIDTH, split
from homotomo.analysis.certificate.score import Calibration, Scoring
from homotomo.data.origin import Origin

STATE = ht.states.Superposition(phase=0.8, loss=0.2)
POSITIVE = [
    *(STATE.replaced(loss=loss) for loss in (0.5, 0.7)),
    ht.states.Fock(1, loss=0.5),
    ht.states.Cat(2.5, loss=0.5),
    ht.states.Coherent(0.5 + 0.4j),
    ht.states.Coherent(4j),
    ht.states.Squeezed(10, rotation=1),
]


def mean_score(state, scores, blocks, calibration):
    """By a direct sum over the marginals, at each phase of the last block."""
    half = scores.shape[1] // 2 - 1
    x = WIDTH * (np.arange(-2400, 2400) + 0.5) / 20
    bins = np.clip(np.floor(x / WIDTH) + half + 1, 0, 2 * half + 1).astype(int)
    true_x = (x - calibration.zero) / calibration.scale
    chances = state.marginal(true_x, blocks.angles[:, None]) * (true_x[1] - true_x[0])
    sizes = blocks.sizes[-1]
    return np.sum(sizes @ chances * scores[:, bins]) / sizes.sum()


@pytest.mark.parametrize("calibration", [Calibration(), Calibration(1.03, 0.04)])
@pytest.mark.parametrize(
    "phases", [3, [-0.9, 0.2, 0.5, 4.0], np.linspace(1, 3, 20_000)], ids=range(3)
)
def test_no_state_with_positive_W_expects_a_score_above_one(phases, calibration):
    blocks = split(STATE.sample(20_000, 0, phases))
    scores = Scoring(blocks, len(SHARES) - 1, Calibration()).scores(calibration)
    means = [mean_score(state, scores, blocks, calibration) for state in POSITIVE]
    assert 0.99 < max(means) <= 1 + 1e-6
    assert mean_score(STATE, scores, blocks, Calibration()) > 1.0005


@pytest.mark.parametrize("phases", [5, None])
def test_each_sample_is_whole_and_in_one_block(phases):
    data = STATE.sample(16_000, 0, phases)
    for blocks in (split(data), split(data.summary)):
        assert np.array_equal(blocks.counts, blocks.counts.round())
        assert blocks.counts.sum() == len(data)
        assert blocks.counts.sum(axis=(1, 2)) / len(data) == pytest.approx(SHARES, abs=0.015)
    binned = np.bincount(np.searchsorted(blocks.edges, data.x), minlength=blocks.edges.size + 1)
    assert np.array_equal(split(data).counts.sum(axis=(0, 1)), binned)


def test_only_one_sample_of_a_heterodyne_shot_counts():
    data = STATE.sample(2000, 0)
    assert (
        split(ht.Quadratures(data.x, data.theta, origin=Origin(efficiency=0.5))).counts.sum()
        == 1000
    )


def test_an_offset_keeps_its_sign_over_a_whole_turn():
    data = STATE.sample(20_000, 0)
    offset, error = split(ht.Quadratures(data.x + 0.1, data.theta)).offset()
    assert offset == pytest.approx(0.1, abs=3 * error)
    assert error == pytest.approx(data.x.std() / math.sqrt(len(data)), rel=0.2)
