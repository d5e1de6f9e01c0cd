import math

import numpy as np
import pytest
import qutip

from homotomo import states
from homotomo.maths import fock

DIM = 110
AXIS = np.linspace(-5, 5, 23)
ALL = [kind() for kind in states.NAMED.values()] + [states.Cat(1.2, "even"), states.GKP(7, "minus")]


def squeezed(decibels):
    return qutip.squeeze(DIM, decibels * math.log(10) / 20) * qutip.basis(DIM)


def cat(alpha, sign):
    return (qutip.coherent(DIM, alpha) + sign * qutip.coherent(DIM, -alpha)).unit()


@pytest.mark.parametrize(
    ("state", "reference"),
    [
        (states.Vacuum(), qutip.basis(DIM)),
        (states.Fock(5), qutip.basis(DIM, 5)),
        (states.PhotonMixture(), 0.8 * qutip.fock_dm(DIM, 1) + 0.2 * qutip.fock_dm(DIM, 0)),
        (states.Thermal(1.5), qutip.thermal_dm(DIM, 1.5)),
        (states.Coherent(1 - 0.7j), qutip.coherent(DIM, 1 - 0.7j)),
        (states.Squeezed(5), squeezed(5)),
        (states.Cat(2), cat(2, -1)),
        (states.Cat(1.1, "even"), cat(1.1, 1)),
        (states.PhotonSubtracted(3, loss=0), (qutip.destroy(DIM) * squeezed(3)).unit()),
        (
            states.Superposition(0.36, math.pi / 2),
            0.8 * qutip.basis(DIM) + 0.6j * qutip.basis(DIM, 1),
        ),
    ],
    ids=lambda value: type(value).__name__,
)
def test_states_match_qutip(state, reference):
    rho = reference.proj() if reference.isket else reference
    np.testing.assert_allclose(state.density_matrix(DIM), rho.full(), atol=2e-8)
    found = state.wigner(AXIS[None, :], AXIS[:, None])
    np.testing.assert_allclose(found, qutip.wigner(rho, AXIS, AXIS), atol=2e-8)


@pytest.mark.parametrize("loss", [0, 0.3, 1])
@pytest.mark.parametrize("state", ALL, ids=repr)
def test_closed_forms_agree_with_the_rotated_lossy_matrix(state, loss):
    rho = fock.rotated(fock.with_loss(state.density_matrix(DIM), loss), 0.7)
    changed = state.rotated(0.7).with_loss(loss)
    a, b = AXIS[None, :], AXIS[:, None]
    np.testing.assert_allclose(changed.density_matrix(DIM), rho, atol=1e-10)
    np.testing.assert_allclose(changed.wigner(a, b), fock.wigner(rho, a, b), atol=1e-8)
    np.testing.assert_allclose(changed.marginal(a, b), fock.marginal(rho, a, b), atol=1e-8)


@pytest.mark.parametrize("state", [*ALL, states.Fock(100)], ids=repr)
def test_reach_holds_the_state_without_much_to_spare(state):
    x, theta = np.arange(0.01, 20, 0.02), np.linspace(0, 2 * np.pi, 48, endpoint=False)
    density = 0.04 * state.marginal(x[None, :], theta[:, None])
    assert density[:, x > state.reach].sum(axis=1).mean() < 2e-5
    assert density[:, x > 0.8 * state.reach].sum(axis=1).max() > 2e-5


def test_a_coherent_state_is_neither_mirrored_nor_transposed():
    state = states.Coherent(1 + 0.5j)
    assert state.wigner(1.414, 0.707) == pytest.approx(0.3183, abs=1e-4)
    assert state.wigner(0.707, 1.414) == pytest.approx(0.1171, abs=1e-4)


def test_rotation_is_anticlockwise():
    turned = states.Coherent(2).rotated(math.pi / 2)
    assert turned.wigner(0, 2 * math.sqrt(2)) == pytest.approx(1 / math.pi)


def test_a_superposition_leans_towards_its_phase():
    state, x = states.Superposition(0.5, math.pi / 2), np.arange(-8, 8, 0.1)
    assert state.wigner(0, 0.707) == pytest.approx(0.2896, abs=1e-4)
    assert 0.1 * x @ state.marginal(x, math.pi / 2) == pytest.approx(0.7071, abs=1e-4)


def test_a_bright_coherent_state_survives_its_matrix():
    state = states.from_density_matrix(states.Coherent(7).density_matrix(120))
    assert state.wigner(9.899, 0) == pytest.approx(0.31831, abs=1e-5)


def test_the_default_cat_is_odd_with_three_photons():
    populations = states.Cat().density_matrix(40).diagonal().real
    assert populations @ np.arange(40) == pytest.approx(3, abs=1e-4)
    assert states.Cat().wigner(0, 0) == pytest.approx(-1 / math.pi)


def test_the_stand_in_says_so_and_resembles_the_experiment():
    state = states.PhotonSubtracted()
    assert "simulated stand-in" in state.label
    assert state.wigner(0, 0) == pytest.approx(-0.17, abs=0.005)


@pytest.mark.parametrize(("logical", "offset"), [("zero", 0), ("one", 1)])
def test_gkp_is_a_comb_of_gaussians(logical, offset):
    # Mehler's kernel gives the damped comb without the photon-number basis.
    damping, x = 0.1, np.arange(-16, 16, 0.02)
    teeth = math.sqrt(math.pi) * (2 * np.arange(-12, 13)[:, None] + offset)
    exponent = x * teeth / math.sinh(damping) - (x**2 + teeth**2) / (2 * math.tanh(damping))
    density = np.exp(exponent).sum(axis=0) ** 2
    expected = density / (0.02 * density.sum())
    np.testing.assert_allclose(states.GKP(10, logical).marginal(x, 0), expected, atol=1e-6)


@pytest.mark.parametrize(("logical", "turned"), [("plus", "zero"), ("minus", "one")])
def test_a_quarter_turn_is_the_gkp_hadamard_gate(logical, turned):
    expected = states.GKP(8, turned, rotation=math.pi / 2).truncated(40)
    np.testing.assert_allclose(states.GKP(8, logical).truncated(40), expected, atol=1e-10)


@pytest.mark.parametrize("kind", states.NAMED.values())
def test_harmonics_sum_to_the_marginal(kind):
    state, x = kind(rotation=0.7, loss=0.1, phase_noise=0.05), np.linspace(-4, 4, 9)
    table = state.marginal_harmonics(x, 96)
    summed = (np.exp(2.1j * np.arange(len(table))) @ table).real
    np.testing.assert_allclose(summed, state.marginal(x, 2.1), atol=1e-9)
