"""The series and back-projection against per-sample sums and closed forms."""

import numpy as np
import pytest

from homotomo import Quadratures
from homotomo.methods.backprojection.estimate import BackProjection, kernel
from homotomo.methods.series.estimate import Series
from homotomo.support.validation import InputError
from tests import direct

METHODS = {
    "series": (Series, direct.series_terms, (6, 8, 30)),
    "series for the cat": (Series, direct.series_terms, (6, 8, 46)),
    "backprojection": (BackProjection, direct.backprojection_terms, (8,)),
    "backprojection for the cat": (BackProjection, direct.backprojection_terms, (11,)),
}
PIXELS = [(100, 100), (90, 120), (30, 150), (101, 199), (160, 47), (140, 60), (12, 70)]
each_method = pytest.mark.parametrize(("cls", "terms", "settings"), METHODS.values(), ids=METHODS)
converged = pytest.mark.parametrize(
    ("cls", "settings"), [(Series, (6, 22, 22)), (BackProjection, (9,))]
)


@pytest.fixture(scope="module")
def data():
    return direct.gaussian_data(direct.random_phases(20_000))


@pytest.fixture(scope="module")
def plenty():
    return direct.gaussian_data(direct.random_phases(2_000_000))


@each_method
def test_map_and_errors_match_the_direct_sums(data, cls, terms, settings):
    grid = cls(data.summary, *settings).on_grid(6, 201)
    for i, j in PIXELS:
        mean, sigma = direct.mean_and_sigma(terms(data, *settings, grid.q[j], grid.p[i]))
        assert grid.values[i, j] == pytest.approx(mean, abs=0.1 * sigma)
        assert grid.sigma[i, j] == pytest.approx(sigma, rel=0.005)


def test_binning_stays_below_the_noise_of_many_samples(plenty):
    estimate = BackProjection(plenty.summary, 8)
    for q, p in [(1.2, -0.6), (5.0, 5.5)]:
        mean, sigma = direct.mean_and_sigma(direct.backprojection_terms(plenty, 8, q, p))
        assert estimate.wigner(q, p) == pytest.approx(mean, abs=0.1 * sigma)


def test_the_highest_orders_of_the_sliders_stay_accurate():
    data = direct.gaussian_data(direct.random_phases(3000))
    estimate = Series(data.summary, 6, 40, 100)
    for q, p in [(0, 0), (1.5, -0.4), (-3.0, 4.9)]:
        mean, sigma = direct.mean_and_sigma(direct.series_terms(data, 6, 40, 100, q, p))
        assert estimate.wigner(q, p) == pytest.approx(mean, abs=0.1 * sigma)
        assert estimate.sigma(q, p) == pytest.approx(sigma, rel=0.02)


@each_method
def test_fixed_phases_are_weighted_by_arc_and_stratified(cls, terms, settings):
    degrees = np.array([0, 15, 40, 60, 80, 100, 115, 140, 160])
    shares = np.array([17.5, 20, 22.5, 20, 20, 17.5, 20, 22.5, 20]) / 180
    labels = np.repeat(np.arange(9), [300, 900, 500, 400, 2000, 700, 350, 800, 600])
    data = direct.gaussian_data(np.radians(degrees[labels] + 180 * (labels % 3 - 1)))
    grid = cls(data.summary, *settings).on_grid(6, 201)
    for i, j in PIXELS:
        values = terms(data, *settings, grid.q[j], grid.p[i])
        mean, sigma = direct.stratified_mean_and_sigma(values, labels, shares)
        assert grid.values[i, j] == pytest.approx(mean, abs=0.1 * sigma)
        assert grid.sigma[i, j] == pytest.approx(sigma, rel=0.02)


@each_method
@pytest.mark.parametrize("points", [2, 8, 9])
def test_points_agree_with_grids_of_any_size(data, cls, terms, settings, points):
    estimate = cls(data.summary, *settings)
    grid = estimate.on_grid(4, points)
    assert estimate.wigner(grid.q, grid.p[:, None]) == pytest.approx(grid.values, abs=1e-5)
    assert estimate.sigma(grid.q, grid.p[:, None]) == pytest.approx(grid.sigma, rel=1e-3)
    assert estimate.wigner(grid.q[1], grid.p[0]) == pytest.approx(grid.values[0, 1], abs=1e-5)
    assert isinstance(estimate.sigma(0, 0), float)
    assert estimate.wigner([], []).shape == (0,)


@converged
def test_a_lopsided_state_is_recovered_unmirrored(plenty, cls, settings):
    grid = cls(plenty.summary, *settings).on_grid(3, 41)
    assert grid.values == pytest.approx(direct.gaussian_wigner(grid.q, grid.p[:, None]), abs=0.012)


@converged
def test_density_matrix_of_a_coherent_state(cls, settings):
    alpha = 1 + 0.5j
    mean = np.sqrt(2) * np.array([alpha.real, alpha.imag])
    data = direct.gaussian_data(direct.random_phases(500_000), mean=mean, variances=(0.5, 0.5))
    ket = np.exp(-(abs(alpha) ** 2) / 2) * alpha ** np.arange(5) / np.sqrt([1, 1, 2, 6, 24])
    rho = cls(data.summary, *settings).density_matrix(5)
    assert rho == pytest.approx(np.outer(ket, ket.conj()), abs=0.008)


def test_series_density_matrix_is_exactly_that_of_its_wigner_function(data):
    estimate = Series(data.summary, 6, 3, 10)
    grid = estimate.on_grid(6, 401)
    vacuum = np.exp(-(grid.q**2) - grid.p[:, None] ** 2) / np.pi
    overlap = 2 * np.pi * np.sum(grid.values * vacuum) * (grid.q[1] - grid.q[0]) ** 2
    assert estimate.density_matrix(1)[0, 0] == pytest.approx(overlap, abs=1e-9)


@pytest.mark.parametrize(("cls", "settings"), [(Series, (5, 0, 12)), (BackProjection, (6,))])
def test_phase_invariant_data_needs_no_phases(cls, settings):
    def estimate(seed):
        x = np.random.default_rng(seed).normal(0, np.sqrt(0.5), 4000)
        return cls(Quadratures(x, phase_invariant=True).summary, *settings)

    q, p = np.array([0, 0.6, -1.0, 0, 2]), np.array([0, 0.8, 0, 1.5, 2])
    values = np.array([estimate(seed).wigner(q, p) for seed in range(300)])
    assert values.mean(axis=0) == pytest.approx(np.exp(-(q**2) - p**2) / np.pi, abs=0.003)
    assert estimate(0).sigma(q, p) == pytest.approx(values.std(axis=0), rel=0.15)
    assert estimate(0).density_matrix(3) == pytest.approx(np.diag([1, 0, 0]), abs=0.06)


def test_partial_sums_are_the_series_at_each_order(data):
    values, sigmas = Series(data.summary, 6, 5, 12).partial_sums(0.8, -1.1)
    for M in (0, 5, 12):
        estimate = Series(data.summary, 6, 5, M)
        assert values[M] == pytest.approx(estimate.wigner(0.8, -1.1))
        assert sigmas[M] == pytest.approx(estimate.sigma(0.8, -1.1))


def test_samples_outside_the_disk_are_counted_and_still_count_in_j(data):
    estimate = Series(data.summary, 2.5, 2, 5)
    outside = np.count_nonzero(np.abs(data.x) > 2.5)
    assert estimate.outside == outside
    assert f"{outside:,} of 20,000 samples lie outside" in estimate.warnings[0]
    mean, sigma = direct.mean_and_sigma(direct.series_terms(data, 2.5, 2, 5, 0.3, 0.2))
    assert estimate.wigner(0.3, 0.2) == pytest.approx(mean, abs=0.1 * sigma)
    assert estimate.wigner(2, 2) == estimate.sigma(2, 2) == 0


@each_method
def test_wild_outliers_change_nothing_but_j(data, cls, terms, settings):
    spoilt = Quadratures(np.append(data.x, [1e8, -3e3]), np.append(data.theta, [1, 2]))
    clean = cls(data.summary, *settings).on_grid(6, 21)
    assert cls(spoilt.summary, *settings).on_grid(points=21).values == pytest.approx(
        clean.values, abs=1e-4
    )


def test_orders_beyond_the_phases_are_flagged():
    summary = direct.gaussian_data(np.arange(6000) % 6 * np.pi / 6).summary
    assert Series(summary, 6, 5, 10).warnings == ()
    assert "more than the phases support" in Series(summary, 6, 6, 10).warnings[0]


def test_one_phase_is_refused():
    with pytest.raises(InputError, match="phase-invariant"):
        Series(direct.gaussian_data(np.zeros(100)).summary, 6, 0, 10)


@pytest.mark.parametrize(
    ("settings", "name"),
    [((0, 1, 1), "L"), ((6, -1, 1), "N"), ((6, 1, 2.5), "M"), ((np.nan, 1, 1), "L")],
)
def test_bad_settings_are_named(data, settings, name):
    with pytest.raises(InputError, match=f"^{name} must"):
        Series(data.summary, *settings)


def test_kernel_matches_its_closed_form():
    u = np.array([-2.0, 0.3, 5.0])
    assert kernel(u, 7) == pytest.approx(
        (np.cos(7 * u) + 7 * u * np.sin(7 * u) - 1) / (np.pi * u**2)
    )
    assert kernel(0, 7) == pytest.approx(49 / (2 * np.pi))
