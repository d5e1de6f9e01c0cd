import math

import numpy as np
import pytest

import homotomo as ht
from homotomo.analysis.quoting.moments import moment_numbers

# 9 dB and then a tenth lost, with the least noise at θ = 2.2, displaced to (1.1, −0.6).
LEAST, GREATEST = (0.45 * 10**sign + 0.05 for sign in (-0.9, 0.9))
TRUTH = {
    "mean_photons": (LEAST + GREATEST - 1 + 1.1**2 + 0.6**2) / 2,
    "squeezing_db": -10 * math.log10(2 * LEAST),
    "squeezing_angle": 2.2,
}


def numbers(J, seed, phases):
    data = ht.states.Squeezed(9, rotation=2.2, loss=0.1).sample(J, seed, phases)
    x = data.x + 1.1 * np.cos(data.theta) - 0.6 * np.sin(data.theta)
    return moment_numbers(ht.Quadratures(x, data.theta).summary, 20)


@pytest.mark.parametrize(
    "phases", [6, [0.1, 0.3, 1.9, 2.3], np.linspace(1, 2.6, 4000)], ids=range(3)
)
def test_there_is_no_bias_at_any_phases_and_the_errors_match_the_scatter(phases):
    sets = [numbers(4000, seed, phases) for seed in range(60)]
    for key, truth in TRUTH.items():
        scores = [(found[key].value - truth) / found[key].error for found in sets]
        assert abs(np.mean(scores)) < 0.45
        assert np.std(scores) == pytest.approx(1, abs=0.3)


def test_what_two_phases_leave_open_is_not_given():
    crossed, close = numbers(4000, 0, [0, np.pi / 2]), numbers(4000, 0, [0, 0.7])
    value, error = crossed["mean_photons"]
    assert value == pytest.approx(TRUTH["mean_photons"], abs=3 * error)
    assert math.isnan(crossed["squeezing_db"].value)
    assert math.isnan(close["mean_photons"].value)


def test_a_round_state_has_no_angle():
    data = ht.states.Fock(1).sample(20_000, 0)
    for each in (data, ht.Quadratures(data.x, phase_invariant=True)):
        found = moment_numbers(each.summary, 20)
        assert found["mean_photons"].value == pytest.approx(1, abs=0.03)
        assert found["squeezing_db"].value == pytest.approx(-10 * math.log10(3), abs=0.15)
        assert math.isnan(found["squeezing_angle"].value)
