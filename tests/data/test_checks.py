import re

import numpy as np
import pytest

from homotomo import Quadratures, states
from homotomo.data.calibration import fit_offset
from homotomo.data.checks import check
from tests.reading.files import measure, npy, samples

J = 30_000
TIME = np.linspace(0, 1, J)
SWEEPS = {
    "random": np.random.default_rng(3).uniform(0, np.pi, J),
    "cycled": np.arange(J) % 6 * np.pi / 6,
    "blocks": np.repeat(np.arange(6) * np.pi / 6, J // 6),
    "ramp": np.pi * TIME,
    "many turns": 100 * TIME,
}
CLEAN = [
    states.Vacuum(),
    states.Squeezed(12, rotation=0.4),
    states.Coherent(7),
    states.Thermal(5),
    states.Fock(6),
    states.Cat(),
]
THETA = SWEEPS["random"]
X = measure(THETA)


def said(x, theta=THETA, **options):
    return check(Quadratures(x, theta, **options)).warnings


@pytest.mark.parametrize("sweep", SWEEPS)
@pytest.mark.parametrize("stride", [1, 29])
def test_clean_data_raises_no_warning(sweep, stride):
    theta = SWEEPS[sweep][::stride]
    for seed, state in enumerate(CLEAN):
        assert check(state.sample(theta.size, seed, theta)).warnings == ()


def test_profile_errors_are_the_true_scatter():
    pulls = []
    for seed in range(12):
        profile = check(Quadratures(measure(THETA, seed), THETA)).profile
        mean = 1.4 * np.cos(profile.theta) + 0.7 * np.sin(profile.theta)
        off = np.array([profile.mean - mean, profile.variance - 0.5])
        pulls.append(off / [profile.mean_error, profile.variance_error])
    np.testing.assert_allclose(np.sqrt(np.mean(np.square(pulls), axis=(0, 2))), 1, atol=0.1)


def test_profile_is_the_histogram():
    profile = check(Quadratures(X, THETA)).profile
    assert np.array_equal(profile.coverage, np.histogram(THETA, profile.theta_edges)[0])
    counts = np.histogram2d(X, THETA, [profile.x_edges, profile.theta_edges])[0]
    width = np.diff(profile.x_edges)[0]
    np.testing.assert_allclose(profile.density * profile.coverage * width, counts)


@pytest.mark.parametrize("sweep", SWEEPS)
def test_offset_is_told_from_a_displacement(sweep):
    theta = SWEEPS[sweep]
    report = check(Quadratures(measure(theta) - 0.26, theta))
    (warning,) = report.warnings
    offset, error = map(float, re.search(r"offset of (\S+) ± ([\d.]+)", warning).groups())
    assert warning.code == "offset"
    assert offset == pytest.approx(-0.26, abs=3 * error)
    assert warning.remedies[0].values == {"remove_offset": True}


def test_two_phases_give_no_offset_but_a_gap():
    theta = np.arange(J) % 2 * np.pi / 2
    report = check(Quadratures(measure(theta), theta))
    assert fit_offset(measure(theta), theta) is None
    (warning,) = report.warnings
    assert "gap" in warning


@pytest.mark.parametrize(
    ("x", "fault"),
    [
        (X * 0.5**0.5, "uncertainty relation"),
        (X * 1e-3, "vacuum record"),
        (X * 40, "uncalibrated"),
        (np.rint(X * 8), "uncalibrated"),
        (np.minimum(X, 3.2), "clipped"),
        (X + 0.2 * (TIME - 0.5), "drifts over the run: the mean"),
        (X + 0.4 * TIME * (measure(THETA, 1) - measure(THETA, 2)), "drifts over the run: the var"),
        (np.convolve(X - measure(THETA, 1), np.ones(4) / 2, "same"), "time trace"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_fault_gets_its_own_warning(x, fault):
    (warning,) = said(x)
    assert fault in warning


def test_squeezed_state_on_the_wrong_scale():
    data = states.Squeezed(6).sample(J, seed=0)
    assert "uncertainty relation" in said(data.x, data.theta, vacuum_variance=1)[0]


def test_drift_across_one_file_for_each_phase():
    theta = SWEEPS["blocks"]
    assert any("drifts" in text for text in said(measure(theta) + 1.2 * (TIME - 0.5), theta))


def test_a_drift_that_the_phases_could_nearly_explain_is_not_blown_up():
    theta = 0.8 * TIME
    x = X - measure(THETA, 1) + 0.3 * np.sin(3 * np.pi * TIME)
    (warning,) = (text for text in said(x, theta) if "drifts" in text)
    assert float(re.search(r"mean moves by \D+([\d.]+\d)", warning)[1]) < 1.2


def test_clipping_shows_through_coarse_steps():
    counts = np.clip(np.rint(X * 5), -14, 14)
    (warning,) = check(samples(npy(np.c_[THETA, counts]), vacuum_variance=12.5)).warnings
    assert "clipped" in warning


@pytest.mark.parametrize("turns", [1, 300])
def test_scan_declared_invariant_is_recognised(turns):
    x = states.Squeezed(6).sample(J, 0, 2 * np.pi * turns * TIME).x
    assert "without recorded phases" in said(x, None, phase_invariant=True)[0]
    assert said(states.Fock(1).sample(J, 0).x, None, phase_invariant=True) == ()


@pytest.mark.parametrize("step", [0, 0.3])
@pytest.mark.parametrize(("fresh", "percent"), [(J, None), (J * 4 // 5, 20), (J // 20, 95)])
def test_a_stretch_read_twice_is_found_and_a_coarse_digitiser_is_not(fresh, percent, step):
    x = np.round(X / step) * step if step else X
    doubts = said(np.resize(x[:fresh], J), np.resize(THETA[:fresh], J))
    shares = [int(doubt.split()[1]) for doubt in doubts if doubt.code == "repeated"]
    assert shares == pytest.approx([percent] if percent else [], abs=2)


def test_sorted_values_are_not_copies():
    x = np.sort(np.round(X, 1))
    assert "repeated" not in [doubt.code for doubt in said(x)]
