"""States with no symmetry to hide behind, on which no constant of the package was tuned."""

import numpy as np
from scipy.linalg import expm

import homotomo as ht

_DIM = 120
_N = np.arange(_DIM)
_A = np.diag(np.sqrt(_N[1:]), 1)
_KETS = np.eye(_DIM, dtype=complex)


def _displaced(ket, alpha):
    return expm(alpha * _A.T - np.conj(alpha) * _A) @ ket


def _squeezed(ket, zeta):
    return expm((np.conj(zeta) * _A @ _A - zeta * _A.T @ _A.T) / 2) @ ket


def _coherent(alpha):
    return _displaced(_KETS[0], alpha)


def mixture(*weighted_kets) -> ht.states.State:
    """The state Σ weight |ket⟩⟨ket|, of kets that need not be normalised."""
    rho = sum(w * np.outer(ket, ket.conj()) / np.vdot(ket, ket) for w, ket in weighted_kets)
    dim = np.flatnonzero(rho.diagonal().real > 1e-12)[-1] + 1
    return ht.states.from_density_matrix(rho[:dim, :dim] / rho[:dim, :dim].trace())


UNEVEN_CAT = mixture((1, _coherent(1.6 + 0.5j) + 0.6j * _coherent(-0.9 - 0.8j)))
THREE_LEVELS = mixture((1, _KETS[0] + 0.8j * _KETS[2] - (0.5 - 0.4j) * _KETS[3]))
DISPLACED_PHOTON = mixture((1, _displaced(_KETS[1], 0.9 - 1.3j))).with_loss(0.25)
SQUEEZED_PAIR = mixture((1, _displaced(_squeezed(_KETS[2], 0.3 + 0.3j), 0.4j))).with_loss(0.08)
KERR = mixture((1, np.exp(0.17j * _N**2) * _coherent(1.9))).with_loss(0.05)
TWO_BLOBS = mixture(
    (0.7, _coherent(1.1 + 0.7j)), (0.3, _displaced(_squeezed(_KETS[0], 0.5j), -0.8 + 0.2j))
)

LOPSIDED = {
    "Uneven cat": UNEVEN_CAT,
    "0, 2 and 3 photons": THREE_LEVELS,
    "Displaced photon, 25 % loss": DISPLACED_PHOTON,
    "Squeezed photon pair, 8 % loss": SQUEEZED_PAIR,
    "Kerr state, 5 % loss": KERR,
    "Coherent and squeezed mixture": TWO_BLOBS,
}
