import numpy as np
import pytest

from homotomo.data.phases import UNLIMITED
from homotomo.methods.backprojection.estimate import BackProjection
from homotomo.methods.series.estimate import Series
from tests import direct

J = 60_000
RNG = np.random.default_rng(5)
SWEEP = np.pi / 2 * (1 + np.sin(np.linspace(0, 40 * np.pi, J)))
JITTERED = np.arange(J) % 12 * np.pi / 12 + RNG.normal(0, 0.01, J)
LOPSIDED = np.where(RNG.random(J) < 0.7, RNG.uniform(0.3, 0.8, J), RNG.uniform(0, np.pi, J))


def phases_of(theta):
    return direct.gaussian_data(theta).summary.phases


@pytest.mark.parametrize(
    "theta",
    [
        direct.random_phases(J),
        direct.random_phases(500, turn=np.pi),
        np.linspace(-50, 50 * np.pi - 50, J),
    ],
)
def test_uniform_phases_get_equal_weights(theta):
    phases = phases_of(theta)
    assert (phases.kind, phases.max_order, phases.warnings) == ("uniform", UNLIMITED, ())
    assert phases.weights == pytest.approx(1 / theta.size)


@pytest.mark.parametrize("half_turn", [np.pi, 3.14, np.float32(np.pi)])
def test_half_a_turn_is_the_same_setting(half_turn):
    phases = phases_of(np.repeat([*np.arange(12) * np.pi / 12, half_turn], 100))
    assert (phases.sizes.size, phases.max_order, phases.warnings) == (12, 11, ())
    assert phases.shares == pytest.approx(1 / 12, rel=0.01)


def test_a_few_stray_phases_do_not_get_an_arc_of_their_own():
    phases = phases_of(np.append(np.arange(6000) % 6 * np.pi / 6, [0.2, 0.2, 1.3]))
    assert phases.shares == pytest.approx(np.full(6, 1 / 6))


@pytest.mark.parametrize("theta", [SWEEP, JITTERED, LOPSIDED], ids=["sweep", "jitter", "lopsided"])
def test_uneven_phases_give_the_right_state(theta):
    summary = direct.gaussian_data(theta).summary
    assert (summary.phases.kind, summary.phases.warnings) == ("uneven", ())
    grid = BackProjection(summary, 7).on_grid(2, 21)
    error = grid.values - direct.gaussian_wigner(grid.q, grid.p[:, None])
    assert np.all(np.abs(error) < 4.5 * grid.sigma)


def test_jitter_neither_hides_the_number_of_phases_nor_adds_noise():
    jittered, exact = (
        direct.gaussian_data(t).summary for t in (JITTERED, np.arange(J) % 12 * np.pi / 12)
    )
    assert jittered.phases.max_order == 11
    sigmas = [Series(summary, 6, 8, 20).sigma(0, 0) for summary in (jittered, exact)]
    assert sigmas[0] < 1.25 * sigmas[1]


@pytest.mark.parametrize(
    "theta",
    [
        direct.random_phases(J, turn=2.0),
        np.radians(np.arange(900) % 9 * 15),
        np.arange(900) % 2 * np.pi / 2,
    ],
)
def test_a_wide_gap_is_reported(theta):
    assert "leave a gap of" in phases_of(theta).warnings[0]


def test_degrees_taken_for_radians_are_pointed_out():
    assert "like degrees" in phases_of(np.arange(600) % 6 * 30.0).warnings[0]
