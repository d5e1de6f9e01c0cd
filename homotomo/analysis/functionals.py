"""Numbers that are plain functions of one density matrix, or of the samples' moments."""

import cmath
import math
from typing import NamedTuple, Self

import numpy as np

from homotomo.data.summary import Summary
from homotomo.maths import fock
from homotomo.methods.maxlik.frame import moments
from homotomo.support.arrays import Complexes

_ROUNDING = 1e-9


class Moments(NamedTuple):
    """⟨n⟩, ⟨a⟩ and ⟨a²⟩, which give the mean and variance of x at every phase."""

    photons: float
    amplitude: complex
    square: complex

    @classmethod
    def of_matrix(cls, rho: Complexes) -> Self:
        """The moments of a density matrix."""
        return cls(*moments(rho))

    @classmethod
    def of_samples(cls, summary: Summary, limit: float) -> Self:
        """⟨x²⟩ − 1/2, √2 ⟨x e^{iθ}⟩ and 2 ⟨x² e^{2iθ}⟩, over the samples with |x| ≤ `limit`."""
        x = summary.x * (np.abs(summary.x) <= limit)
        harmonics = summary.harmonics(2).conj()
        return cls(
            float(harmonics[0].real @ x**2) - 0.5,
            complex(math.sqrt(2) * harmonics[1] @ x),
            complex(2 * harmonics[2] @ x**2),
        )

    @property
    def skew(self) -> complex:
        """The variance of x differs from its mean over all phases by Re(skew · e^{−2iθ})."""
        return self.square - self.amplitude**2

    @property
    def squeezing_db(self) -> float:
        """How far the least variance lies below 1/2; NaN if noise has made it negative."""
        least = self.photons + 0.5 - abs(self.amplitude) ** 2 - abs(self.skew)
        return -10 * math.log10(2 * least) if least > 0 else math.nan


def wigner_operator(dim: int, q: float, p: float) -> Complexes:
    """Δ with tr(ρΔ) = W(q, p) for every ρ of dimension `dim`: the displaced parity over π."""
    operator = np.zeros((dim, dim), dtype=np.complex128)
    for d in range(dim):
        n = np.arange(dim - d)
        radial = (-1.0) ** n * fock.laguerre_functions(d, dim - d, 2 * (q * q + p * p)) / math.pi
        operator[n + d, n] = radial * cmath.exp(1j * d * math.atan2(p, q))
        operator[n, n + d] = operator[n + d, n].conj()
    return operator


def is_pure(sigma: Complexes) -> bool:
    """Whether `sigma`, which may be cut short of trace 1, has rank one."""
    return bool(sigma.trace().real ** 2 - np.linalg.norm(sigma) ** 2 < _ROUNDING)


def fidelity_to(sigma: Complexes, rho: Complexes, *, mend: bool) -> float:
    """(tr √(√σ ρ √σ))². With `mend`, a mixed σ is compared with the physical state nearest to ρ.

    For a pure σ this is an overlap, which noise does not bias even if ρ is not positive.
    """
    if is_pure(sigma):
        return float(np.vdot(sigma, rho).real)
    product = _root(rho, mend=mend).conj().T @ _root(sigma, mend=False)
    return float(np.linalg.norm(product, "nuc")) ** 2


def _root(matrix: Complexes, *, mend: bool) -> Complexes:
    """A with AA† = `matrix` or, with `mend`, the nearest positive matrix of trace 1."""
    weights, vectors = np.linalg.eigh(matrix)
    if mend:
        weights -= np.max((np.cumsum(weights[::-1]) - 1) / np.arange(1, weights.size + 1))
    return np.asarray(vectors * np.sqrt(np.maximum(weights, 0)))
