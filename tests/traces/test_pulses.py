import numpy as np
import pytest
from scipy.signal import lfilter

from homotomo.support.validation import InputError
from homotomo.traces import clock, pulses
from homotomo.traces.pulses import reduce_pulses
from homotomo.traces.simulated.light import Light
from homotomo.traces.simulated.pulsed import pulsed
from homotomo.traces.simulated.scanned import oversampled, scanned


def reduced(made):
    return reduce_pulses([made.trace[None]], [made.vacuum[None]], [made.dark[None]])


@pytest.mark.parametrize(
    ("detector", "least"),
    [
        ({}, 0.94),
        ({"wander": 0.3}, 0.94),
        ({"imbalance": 0}, 0.94),
        ({"imbalance": 20}, 0.93),
        ({"tail": 0.4}, 0.92),
        ({"period": 10.0}, 0.92),
        ({"period": 61.7}, 0.95),
        ({"width": 3.0}, 0.82),  # the slopes' spectrum has no line at the pulses' own rate
    ],
    ids=str,
)
def test_every_pulse_is_found_and_keeps_its_quadrature(detector, least):
    made = pulsed(5000, Light(), seed=21, **detector)
    found = reduced(made)
    assert np.abs(found.times[0] - made.times).max() < 1
    assert np.corrcoef(found.values[0], made.x)[0, 1] ** 2 > least
    assert found.values[0].var() / found.vacuum.var() == pytest.approx(
        made.x.var() / made.vacuum_x.var(), abs=0.03
    )


def test_a_displacement_survives_the_drifting_baseline():
    found = reduced(pulsed(5000, Light(alpha=1.25), seed=22))
    assert found.values[0].mean() / (2 * found.vacuum.std()) == pytest.approx(1.22, abs=0.05)


@pytest.mark.parametrize("decay", [0.3, 0.8, 0.85])
def test_a_slow_detector_keeps_the_sign_of_a_displacement(decay):
    made = pulsed(5000, Light(alpha=1.25), seed=23)
    slow = (lfilter([1], [1, -decay], trace)[None] for trace in (made.trace, made.vacuum))
    found = reduce_pulses(*([trace] for trace in slow))
    assert (found.values[0].mean() - found.vacuum.mean()) / (2 * found.vacuum.std()) > 1


def test_the_dark_record_gives_the_efficiency_and_changes_no_value():
    made = pulsed(5000, Light(), clearance_db=8, seed=23)
    found, without = reduced(made), reduce_pulses([made.trace[None]], [made.vacuum[None]])
    truth = np.corrcoef(found.values[0], made.x)[0, 1] ** 2
    assert 1 - found.dark.var() / found.vacuum.var() == pytest.approx(truth, abs=0.02)
    assert np.array_equal(found.values[0], without.values[0])


def test_pieces_do_not_change_the_values(monkeypatch):
    made = pulsed(3000, seed=24)
    whole = reduced(made).values[0]
    monkeypatch.setattr(clock, "PIECE", 20_000)
    monkeypatch.setattr(pulses, "PIECE", 20_000)
    assert np.corrcoef(reduced(made).values[0], whole)[0, 1] > 0.9999


def test_pulses_are_told_from_an_oversampled_trace():
    assert clock.has_pulses(pulsed(1500, imbalance=0).trace)
    assert not clock.has_pulses(oversampled(scanned(20_000).x))


def test_records_without_pulses_are_refused():
    noise, made = np.random.default_rng(0).normal(size=(1, 40_000)), pulsed(3000)
    with pytest.raises(InputError, match="No train"):
        reduce_pulses([noise], [noise])
    with pytest.raises(InputError, match="no pulses at the vacuum's period"):
        reduce_pulses([noise], [made.vacuum[None]])
