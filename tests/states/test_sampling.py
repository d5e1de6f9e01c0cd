import math

import numpy as np
import pytest
import qutip
from scipy import stats

from homotomo import states
from homotomo.maths import fock
from homotomo.states.envelope import Envelope

LOPSIDED = states.from_density_matrix(qutip.rand_dm(9, seed=2))
HARD = [LOPSIDED, states.Fock(100), states.Cat(4), states.GKP(9), states.Superposition(0.01, 1)]
ALL = [kind(rotation=0.6, loss=0.1) for kind in states.NAMED.values()] + HARD


def chance_of_chi_square(state, x, phase_bin, phases):
    """Hold the histogram of x in each phase bin against the marginals at `phases[bin, :]`."""
    edges = np.linspace(-state.reach, state.reach, 201)
    inside = edges[:-1, None] + (edges[1] - edges[0]) * (np.arange(12) + 0.5) / 12
    density = state.marginal(inside.reshape(1, -1), phases.reshape(-1, 1))
    share = density.reshape(*phases.shape, *inside.shape).mean(axis=(1, 3)) * (edges[1] - edges[0])
    expected = share * np.bincount(phase_bin)[:, None]
    counts = np.histogram2d(phase_bin, x, [np.arange(len(phases) + 1), edges])[0]
    full = expected > 10
    return stats.chi2.sf(((counts - expected)[full] ** 2 / expected[full]).sum(), full.sum())


@pytest.mark.parametrize("state", ALL, ids=repr)
def test_samples_at_random_phases_follow_the_marginals(state):
    data = state.sample(300_000, seed=1)
    phases = 2 * math.pi * (np.arange(12 * 40).reshape(12, 40) + 0.5) / (12 * 40)
    phase_bin = (data.theta * 12 / (2 * math.pi)).astype(int)
    assert chance_of_chi_square(state, data.x, phase_bin, phases) > 1e-3


@pytest.mark.parametrize("state", ALL, ids=repr)
def test_the_first_samples_at_fixed_phases_follow_the_marginals(state):
    phases = np.array([-2.0, 0.0, math.pi / 2, math.pi, 7.0])
    x = state.sample(200_000, seed=2, phases=phases).x[:100_000]
    assert chance_of_chi_square(state, x, np.arange(x.size) % 5, phases[:, None]) > 1e-3


@pytest.mark.parametrize("state", HARD, ids=repr)
def test_the_envelope_encloses_the_density(state):
    rho = state.density_matrix(170)
    rho = fock.resized(rho, np.flatnonzero(rho.diagonal())[-1] + 1)
    envelope, rng = Envelope(rho), np.random.default_rng(0)
    rows, columns = envelope.upper.shape
    row, column = np.sort(rng.uniform(0, rows, 300)), rng.uniform(0, columns, 3000)
    x = envelope.start + envelope.width * column
    density = fock.marginal(rho, x[None, :], math.pi / rows * row[:, None])
    cells = np.ix_(row.astype(int), column.astype(int))
    assert (density <= envelope.upper[cells] + 1e-14).all()
    assert (density >= envelope.lower[cells] - 1e-14).all()


def test_a_number_of_phases_is_cycled_over_half_a_turn():
    theta = states.Vacuum().sample(10, phases=4).theta
    np.testing.assert_allclose(theta, np.arange(10) % 4 * math.pi / 4)


def test_a_whole_sweep_is_kept_as_given():
    sweep = 3 * np.sin(np.arange(50))
    np.testing.assert_array_equal(states.Cat().sample(50, phases=sweep).theta, sweep)


def test_the_seed_decides_the_samples():
    first = states.Cat().sample(100, seed=5).x
    for seed in (5, np.random.SeedSequence(5), np.random.default_rng(5)):
        np.testing.assert_array_equal(states.Cat().sample(100, seed=seed).x, first)
    assert not np.array_equal(states.Cat().sample(100, seed=6).x, first)
