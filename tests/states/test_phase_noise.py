import math

import numpy as np
import pytest

from homotomo import states
from homotomo.maths import fock
from tests.states.test_sampling import chance_of_chi_square

AXIS = np.linspace(-4, 4, 9)
ALL = [kind(rotation=0.7, loss=0.1) for kind in states.NAMED.values()]


@pytest.mark.parametrize("noise", [0.01, 0.4, 3])
@pytest.mark.parametrize("state", ALL, ids=repr)
def test_wigner_marginals_and_matrix_agree(state, noise):
    n = np.arange(90)
    rho = state.density_matrix(90) * np.exp(-((noise * (n[:, None] - n)) ** 2) / 2)
    noisy, a, b = state.replaced(phase_noise=noise), AXIS[None, :], AXIS[:, None]
    np.testing.assert_allclose(noisy.density_matrix(90), rho, atol=1e-14)
    np.testing.assert_allclose(noisy.wigner(a, b), fock.wigner(rho, a, b), atol=1e-8)
    np.testing.assert_allclose(noisy.marginal(a, b), fock.marginal(rho, a, b), atol=1e-8)


@pytest.mark.parametrize("state", [states.Squeezed(20), states.Coherent(12 + 9j)], ids=repr)
def test_states_too_large_for_a_matrix_equal_the_direct_average(state):
    angles = np.linspace(-1.6, 1.6, 20_001)
    weights = np.exp(-0.5 * (angles / 0.2) ** 2)
    for q, p in [(0.3, 12.0), (16.0, 14.0), (1.0, 0.5)]:
        turned = complex(q, p) * np.exp(-1j * angles)
        direct = np.average(state.wigner(turned.real, turned.imag), weights=weights)
        assert state.replaced(phase_noise=0.2).wigner(q, p) == pytest.approx(direct, abs=1e-11)


def test_the_mean_field_shrinks_by_the_characteristic_function():
    x = np.arange(-12, 12, 0.05)
    mean = 0.05 * x @ states.Coherent(2, phase_noise=0.5).marginal(x, 0)
    assert mean == pytest.approx(2 * math.sqrt(2) * math.exp(-0.125))


@pytest.mark.parametrize("state", [states.Cat(), states.Coherent(), states.GKP()], ids=repr)
def test_samples_follow_the_noisy_marginals(state):
    noisy, phases = state.replaced(phase_noise=0.3, rotation=0.4), np.array([0.0, 1.0, 2.0])
    x = noisy.sample(60_000, seed=2, phases=phases).x
    assert chance_of_chi_square(noisy, x, np.arange(x.size) % 3, phases[:, None]) > 1e-3


def test_no_noise_is_left_unsaid():
    assert repr(states.Fock(2)) == "Fock(n=2)"
    assert repr(states.Fock(2, phase_noise=0.1)) == "Fock(n=2, phase_noise=0.1)"
