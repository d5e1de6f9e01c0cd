import pickle

import numpy as np
import pytest
import qutip

from homotomo import Quadratures, states
from homotomo.methods.maxlik import solver
from homotomo.methods.maxlik.estimate import MaxLik, determined_photons
from homotomo.support.validation import InputError
from tests.methods.maxlik.unbinned import Unbinned

LOPSIDED = states.Cat(1.2, rotation=0.4, loss=0.05)
LEANING = states.Superposition(0.6, 1.0, loss=0.2)


def phases_of(layout, J):
    return {"random": None, "fixed": 12, "sweep": 1 + 1.6 * np.sin(0.37 * np.arange(J))}[layout]


@pytest.mark.parametrize("efficiency", [1, 0.7])
@pytest.mark.parametrize("layout", ["random", "fixed", "sweep"])
@pytest.mark.parametrize(
    ("state", "cutoff", "J"), [(LOPSIDED, 9, 2000), (states.Fock(4), 6, 2000), (LEANING, 3, 60_000)]
)
def test_rho_matches_an_unbinned_fit(state, cutoff, J, layout, efficiency):
    data = state.with_loss(1 - efficiency).sample(J, seed=0, phases=phases_of(layout, J))
    estimate = MaxLik(data.summary, cutoff, efficiency)
    assert np.abs(estimate.rho - Unbinned(data, cutoff, efficiency).maximum()).max() < 0.002
    assert estimate.gap <= 0.01


@pytest.mark.parametrize("layout", ["random", "fixed", "sweep"])
def test_binning_does_not_bias_a_million_samples(layout):
    data = LOPSIDED.sample(10**6, seed=0, phases=phases_of(layout, 10**6))
    estimate = MaxLik(data.summary)
    assert np.abs(estimate.density_matrix(30) - LOPSIDED.density_matrix(30)).max() < 0.003
    assert estimate.warnings == ()


def test_the_gap_bounds_what_a_further_climb_gains():
    data = LOPSIDED.sample(3000, seed=1)
    rough, fine = MaxLik(data.summary, 8, gap=30), MaxLik(data.summary, 8, gap=1e-5)
    value = Unbinned(data, 8).value_and_gradient
    assert 0 < value(fine.rho)[0] - value(rough.rho)[0] < rough.gap <= 30
    assert fine.gap <= 1e-5
    assert rough.gap == pytest.approx(np.linalg.eigvalsh(value(rough.rho)[1])[-1] - 3000, rel=0.2)


def test_stopping_short_is_reported(monkeypatch):
    monkeypatch.setattr(solver, "MAX_STEPS", 3)
    estimate = MaxLik(LOPSIDED.sample(3000, seed=1).summary)
    assert estimate.gap > 0.01
    assert "short of the maximum" in estimate.warnings[0]


def test_the_result_is_a_state_whose_wigner_function_matches_qutip():
    estimate = MaxLik(LEANING.sample(3000, seed=2).summary)
    assert np.linalg.eigvalsh(estimate.rho)[0] > -1e-15
    assert estimate.rho.trace() == pytest.approx(1)
    grid = estimate.on_grid(4, 20)
    expected = qutip.wigner(qutip.Qobj(estimate.rho), grid.q, grid.p)
    np.testing.assert_allclose(grid.values, expected, atol=1e-12)
    np.testing.assert_allclose(estimate.wigner(grid.q, grid.p[:, None]), expected, atol=1e-12)


def test_a_lossy_photon_is_recovered_and_labelled():
    estimate = MaxLik(states.Fock(1, loss=0.4).sample(100_000, seed=0).summary, efficiency=0.6)
    assert estimate.rho[1, 1].real > 0.95
    assert "corrected for 60 % efficiency" in estimate.label


def test_cutoff_sixty_recovers_a_large_cat():
    state = states.Cat(5, rotation=0.3)
    estimate = MaxLik(state.sample(50_000, seed=0).summary, 60)
    assert np.vdot(state.density_matrix(81), estimate.density_matrix(81)).real > 0.98
    assert estimate.warnings == ()


@pytest.mark.parametrize("J", [2000, 100_000])
@pytest.mark.parametrize("kind", states.NAMED.values())
def test_the_chosen_cutoff_holds_the_state(kind, J):
    estimate = MaxLik(kind().sample(J, seed=3).summary)
    assert kind().truncated(estimate.cutoff + 1).trace().real > 1 - 20 / J
    assert estimate.warnings == ()


@pytest.mark.parametrize("kind", [states.Cat, states.Coherent, states.Thermal])
def test_a_chosen_cutoff_is_raised_until_nothing_piles_up(kind):
    for seed in range(15):
        assert MaxLik(kind().sample(300, seed).summary).warnings == ()


@pytest.mark.parametrize("cutoff", [5, 6])
def test_population_at_the_cutoff_is_reported_whatever_its_parity(cutoff):
    (warning,) = MaxLik(states.Cat().sample(20_000, seed=0).summary, cutoff).warnings
    assert "piles up" in warning


def test_too_few_phases_are_reported_only_where_they_matter():
    (warning,) = MaxLik(states.Cat().sample(20_000, seed=0, phases=4).summary).warnings
    assert "too few to determine" in warning
    assert MaxLik(LEANING.sample(20_000, seed=0, phases=6).summary).warnings == ()


def determined_by(degrees):
    data = states.Vacuum().sample(100 * len(degrees), seed=0, phases=np.radians(degrees))
    return determined_photons(data.summary, 30)


@pytest.mark.parametrize(
    ("degrees", "photons"),
    [([0], 0), ([0, 90], 1), ([0, 45, 90], 2), ([0, 2, 4], 0), (range(0, 180, 15), 11)],
)
def test_well_spread_phases_each_determine_one_more_photon_number(degrees, photons):
    assert determined_by(degrees) == photons


def test_a_further_phase_never_determines_less():
    degrees = np.random.default_rng(0).permutation(np.arange(0, 180, 10))
    found = [determined_by(degrees[:count]) for count in range(1, 19)]
    assert found == sorted(found)
    assert all(photons < count for count, photons in enumerate(found, 1))


def test_a_state_wholly_beyond_the_phases_is_100_percent():
    fit = MaxLik(states.Coherent(3).sample(3000, seed=0, phases=2).summary)
    assert "number 1, and 100 % of" in " ".join(fit.warnings)


def test_phase_invariant_data_gives_a_diagonal_matrix():
    x = states.PhotonMixture().sample(50_000, seed=0).x
    estimate = MaxLik(Quadratures(x, phase_invariant=True).summary)
    np.testing.assert_array_equal(estimate.rho, np.diag(estimate.rho.diagonal()))
    assert estimate.rho[1, 1].real == pytest.approx(0.8, abs=0.01)
    assert estimate.warnings == ()


@pytest.mark.parametrize("outlier", [9, -40, 1e8])
def test_an_outlier_is_left_out_and_reported(outlier):
    clean = LEANING.sample(1000, seed=4)
    spoilt = Quadratures(np.append(clean.x, outlier), np.append(clean.theta, 0.3))
    estimate = MaxLik(spoilt.summary)
    np.testing.assert_allclose(estimate.rho, MaxLik(clean.summary).rho, atol=5e-4)
    assert estimate.warnings[0].startswith("1 of 1,001 samples")
    assert estimate.sigma(0, 0) < 0.03


@pytest.mark.parametrize("phases", [None, 8])
def test_bootstrap_errors_match_the_scatter_between_data_sets(phases):
    q, p = np.array([0, 0.5, -1]), np.array([0, 0.8, 0.3])
    fits = [MaxLik(LEANING.sample(4000, seed, phases).summary, 3) for seed in range(60)]
    scatter = np.std([fit.wigner(q, p) for fit in fits], axis=0, ddof=1)
    np.testing.assert_allclose(fits[0].sigma(q, p), scatter, rtol=0.3)
    grid = fits[0].on_grid(2, 5)
    np.testing.assert_allclose(grid.sigma, fits[0].sigma(grid.q, grid.p[:, None]))


def test_replicas_are_the_same_in_any_portions_and_in_another_process():
    summary = LEANING.sample(2000, seed=5, phases=6).summary
    whole, piecemeal = MaxLik(summary, 3), MaxLik(summary, 3)
    assert not piecemeal.replicas.advance(7)
    assert "±" not in repr(piecemeal)
    piecemeal = pickle.loads(pickle.dumps(piecemeal))
    assert piecemeal.replicas.done == 7
    assert piecemeal.sigma(0.3, 0) == whole.sigma(0.3, 0)
    assert piecemeal.replicas.ready
    assert "±" in repr(piecemeal)


def test_a_refit_forgets_where_it_started():
    other = states.Fock(2).sample(5000, seed=1).summary
    refitted = MaxLik(states.Vacuum().sample(5000, seed=0).summary, 4).refit(other)
    np.testing.assert_allclose(refitted.rho, MaxLik(other, 4).rho, atol=1e-4)


@pytest.mark.parametrize(
    "setting", [{"cutoff": 0}, {"cutoff": 2.5}, {"efficiency": 0}, {"efficiency": 60}, {"gap": 0}]
)
def test_bad_settings_are_named(setting):
    with pytest.raises(InputError, match=next(iter(setting))):
        MaxLik(LEANING.sample(100, seed=0).summary, **setting)


def test_uncalibrated_counts_are_refused():
    data = LEANING.sample(1000, seed=0)
    with pytest.raises(InputError, match="calibration"):
        MaxLik(Quadratures(500 * data.x, data.theta).summary, 10)
