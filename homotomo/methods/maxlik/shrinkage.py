"""Scaling the noisy parts of a fitted ρ towards zero.

Band d of ρ is harmonic d of W in Laguerre functions of 2r². It is expanded again in those of
2r²/s², with coefficients c of power y = |c|² and variance v, and each is multiplied by b: the
non-increasing fit to 1 − κv/y. The width s² is the one with the least estimated squared error.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.ndimage import convolve1d
from scipy.optimize import isotonic_regression

from homotomo.maths import fock
from homotomo.maths.special import gauss_legendre
from homotomo.support.arrays import Complexes, Floats

_EXTRA_ORDERS = 20  # beyond the dimension of ρ, which a wider basis needs to hold it
_WIDTHS = 5  # tried, from the vacuum's to the state's own
# κ runs from the lower to the higher as the share of the noise that is kept at the trial value
# falls from a half to none: a state of few coefficients can be cut hard, and one of many cannot.
_TRIAL_KAPPA, _LOW_KAPPA, _HIGH_KAPPA = 2.0, 0.5, 4.0
_TINY = 1e-30


class _Choice(NamedTuple):
    width: int
    factors: Floats
    coefficients: Complexes


class Shrinkage:
    """The shrinkage that suits a fit `rho`, given its bootstrap `replicas`.

    Attributes:
        dim: the dimension of the states that it gives.
    """

    def __init__(self, rho: Complexes, replicas: Complexes) -> None:
        self.dim, self._bands = len(rho) + _EXTRA_ORDERS, len(rho)
        widest = max(float((2 * np.arange(len(rho)) + 1) @ rho.diagonal().real), 1)
        self._bases = _bases(self._bands, self.dim, np.geomspace(1, widest, _WIDTHS))
        self._multiplicity = np.where(np.arange(self._bands), 2, 1)[:, None]
        noise = np.mean([np.abs(self._expanded(each - rho)) ** 2 for each in replicas], axis=0)
        # A dozen replicas can miss the noise of one coefficient, but hardly of its neighbours too.
        self._noise = np.maximum(noise, convolve1d(noise, [0.25, 0.5, 0.25], mode="constant"))

        trial = self._best(rho, _TRIAL_KAPPA)
        kept = np.sum(self._multiplicity * trial.factors * self._noise[trial.width])
        share = kept / (np.sum(np.abs(replicas - rho) ** 2) / len(replicas) + _TINY)
        self._kappa = _LOW_KAPPA + (_HIGH_KAPPA - _LOW_KAPPA) * max(0, 1 - 2 * share)

    @property
    def nbytes(self) -> int:
        """The memory held."""
        return int(self._bases.nbytes + self._noise.nbytes)

    def applied(self, rho: Complexes) -> Complexes:
        """The state nearest to the shrunk `rho`, which is the fit or another with its noise."""
        best = self._best(rho, self._kappa)
        bands = np.einsum("dj,djn->dn", best.factors * best.coefficients, self._bases[best.width])
        shrunk = np.zeros((self.dim, self.dim), np.complex128)
        for d, band in enumerate(bands):
            n = np.arange(self.dim - d)
            shrunk[n + d, n] = band[n]
        return as_state(shrunk)

    def _expanded(self, rho: Complexes) -> Complexes:
        """c, indexed [width, d, j]."""
        bands = np.array([np.pad(rho.diagonal(-d), (0, d)) for d in range(self._bands)])
        parts = self._bases[..., : self._bands] @ np.stack([bands.real, bands.imag], axis=-1)
        return np.asarray(parts[..., 0] + 1j * parts[..., 1])

    def _best(self, rho: Complexes, kappa: float) -> _Choice:
        c = self._expanded(rho)
        power, noise = np.abs(c) ** 2 + _TINY, kappa * (self._noise + _TINY)
        b = np.empty(power.shape)
        for band in np.ndindex(b.shape[:2]):
            ratios = 1 - noise[band] / power[band]
            b[band] = isotonic_regression(ratios, weights=power[band], increasing=False).x
        b = np.clip(b, 0, 1)
        errors = ((1 - b) ** 2 - 1) * (power - noise) + b**2 * noise
        risks = np.sum(self._multiplicity * errors, axis=(1, 2))
        width = int(risks.argmin())
        return _Choice(width, b[width], c[width])


def as_state(matrix: Complexes) -> Complexes:
    """The state nearest to a Hermitian matrix, of which only the lower triangle is read.

    Missing weight is made up by scaling, since the nearest state would spread it evenly over all
    photon numbers and so spoil ⟨n⟩.
    """
    weights, vectors = np.linalg.eigh(matrix)
    excess = np.max((np.cumsum(weights[::-1]) - 1) / np.arange(1, weights.size + 1), initial=0)
    weights = np.maximum(weights - excess, 0)
    state = (vectors * (weights / weights.sum())) @ vectors.conj().T
    return np.asarray((state + state.conj().T) / 2)


def _bases(bands: int, count: int, widths: Floats) -> Floats:
    """T[width, d, j, n] = (−1)^(j+n) ∫ ℓ_j^d(z/s²) ℓ_n^d(z) dz/s. The first width s² must be 1."""
    r, dr = gauss_legendre(0, fock.extent(count + bands), 4 * math.sqrt(2 * (count + bands)))
    signs, z = (-1.0) ** np.arange(count)[:, None], 2 * r**2 / widths[:, None]
    weights = np.sqrt(4 * r * dr / widths[:, None, None]) * signs
    table = np.empty((widths.size, bands, count, count))
    for d in range(bands):
        functions = fock.laguerre_functions(d, count, z).swapaxes(0, 1) * weights
        table[:, d] = functions @ functions[0].T
    return table
