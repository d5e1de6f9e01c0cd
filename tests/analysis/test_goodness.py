import numpy as np
import pytest

from homotomo import Quadratures, states
from homotomo.analysis.goodness import goodness_of_fit
from homotomo.methods.maxlik.estimate import MaxLik
from homotomo.methods.series.estimate import Series

STATE = states.Cat(1.3, rotation=0.5, loss=0.1)
J = 100_000
LAYOUTS = {
    "random": None,
    "few": 12,
    "many": 60,
    "sweep": 1 + 1.6 * np.sin(0.37 * np.arange(J)),
    "jittered": np.arange(J) % 8 * np.pi / 8 + np.random.default_rng(0).normal(0, 0.01, J),
}


@pytest.mark.parametrize("efficiency", [1, 0.7])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_clean_data_fits(layout, efficiency):
    data = STATE.with_loss(1 - efficiency).sample(J, seed=0, phases=LAYOUTS[layout])
    fit = goodness_of_fit(MaxLik(data.summary, efficiency=efficiency))
    assert fit.warnings == ()
    assert 0.6 < fit.chi_square / fit.degrees_of_freedom < 1.15


@pytest.mark.parametrize("samples", [2, 30, 500])
def test_a_handful_of_samples_raises_no_alarm(samples):
    assert goodness_of_fit(MaxLik(STATE.sample(samples, seed=0).summary)).warnings == ()


@pytest.mark.parametrize("phases", [None, 12])
def test_the_steps_of_a_digitiser_raise_no_alarm(phases):
    data = STATE.sample(J, seed=1, phases=phases)
    stepped = Quadratures(0.07 * np.round((data.x - 0.02) / 0.07) + 0.02, data.theta)
    assert goodness_of_fit(MaxLik(stepped.summary)).warnings == ()


def test_marginals_are_those_of_the_state_at_each_phase():
    fit = goodness_of_fit(MaxLik(STATE.sample(3 * J, seed=2, phases=10).summary))
    assert [marginal.angle for marginal in fit.marginals] == pytest.approx(
        np.arange(10) * np.pi / 10
    )
    for marginal in fit.marginals:
        assert marginal.samples == 30_000
        assert marginal.measured @ np.diff(marginal.edges) == pytest.approx(1)
        truth = STATE.marginal(marginal.x, marginal.angle)
        np.testing.assert_allclose(marginal.fitted, truth, atol=0.02)
        assert (np.sign(marginal.residuals) == np.sign(marginal.measured - marginal.fitted)).all()


@pytest.mark.parametrize(
    ("scale", "offset", "settings", "cause"),
    [
        (1, 0.25, {}, "offset"),
        (0.5**0.5, 0, {}, "calibration"),
        (1e-3, 0, {}, "calibration"),
        (0, 0, {}, "calibration"),
        (1, 0, {"cutoff": 3}, "causes are too low a cutoff"),
        (1, 0, {"efficiency": 0.6}, "efficiency"),
    ],
)
def test_data_that_no_state_explains_is_reported(scale, offset, settings, cause):
    data = STATE.sample(J, seed=3, phases=12)
    summary = Quadratures(scale * data.x + offset, data.theta).summary
    (warning,) = goodness_of_fit(MaxLik(summary, **settings)).warnings
    assert cause in warning


def test_phase_invariant_data_has_one_marginal():
    data = Quadratures(states.Fock(2).sample(J, seed=0).x, phase_invariant=True)
    fit = goodness_of_fit(MaxLik(data.summary))
    assert (len(fit.marginals), fit.warnings) == (1, ())


def test_a_linear_estimate_is_judged_by_the_most_likely_state():
    summary = STATE.sample(5000, seed=0).summary
    fit = goodness_of_fit(Series(summary, 6, 0, 2))
    assert fit.chi_square == goodness_of_fit(MaxLik(summary)).chi_square
