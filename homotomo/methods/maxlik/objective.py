"""What a batch of fits maximises, as a function of the factor A in ρ = AA†.

Per sample it is ⟨ln tr(AA†Π)⟩ − tr AA†, which peaks at trace 1 of its own accord. It is concave, so
no state's log-likelihood is higher by more than λ_max(R) − J, with R = Σ counts · Π/tr(ρΠ) (Glancy,
Knill and Girard, 2012). That holds with any concave term added, once its gradient is added to R.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from homotomo.methods.maxlik.cells import Cells
from homotomo.methods.maxlik.likelihood import LEAST_PROBABILITY
from homotomo.support.arrays import Complexes, Floats, Indices

Term = Callable[[Complexes, Indices], tuple[Floats, Complexes]]
"""A concave function of ρ that is added to the log-likelihood.

It takes states of trace 1, shape (n, dim, dim), and the index of each among the fits. It gives its
values, shape (n,), and its Hermitian gradients G, shape (n, dim, dim), such that dvalue = tr(G dρ).
"""


def tilt(operators: Complexes) -> Term:
    """The term tr(Tρ), with one Hermitian T for each fit; shape (fits, dim, dim)."""

    def term(rho: Complexes, fits: Indices) -> tuple[Floats, Complexes]:
        return overlap(operators[fits], rho), operators[fits]

    return term


class Sparsity(NamedTuple):
    """The penalty weight · Σ ln(1 + J|A_ij|²/`samples`), which empties elements of few samples."""

    weight: float
    samples: float


class Point(NamedTuple):
    """The objective at a batch of factors A. Its gradient in A is 2 `pull`."""

    A: Complexes
    value: Floats
    likelihood: Floats  # the first term of `value`
    trace: Floats
    R: Complexes  # per sample
    pull: Complexes

    def of(self, fits: NDArray[np.bool_]) -> "Point":
        return Point._make(part[fits] for part in self)


@dataclass(frozen=True)
class Objective:
    """The objective of some of the fits of a batch.

    Attributes:
        shares: the counts over their totals, shape (n, rows, columns).
        totals, fits: each one's J, and its index in the batch; shape (n,).
    """

    cells: Cells
    shares: Floats
    totals: Floats
    fits: Indices
    term: Term | None
    sparsity: Sparsity | None

    def of(self, fits: NDArray[np.bool_]) -> Self:
        parts = self.shares[fits], self.totals[fits], self.fits[fits]
        return type(self)(self.cells, *parts, self.term, self.sparsity)

    def at(self, A: Complexes) -> Point:
        rho, trace, n = A @ adjoint(A), overlap(A, A), len(A)
        probabilities = self.cells.probabilities(rho)
        np.maximum(probabilities, LEAST_PROBABILITY, out=probabilities)
        R = self.cells.operator(self.shares / probabilities)
        logarithms = np.log(probabilities, out=probabilities)
        likelihood = np.vecdot(self.shares.reshape(n, -1), logarithms.reshape(n, -1))
        value = likelihood - trace
        if self.term is not None:
            rho *= (1 / trace)[:, None, None]
            added, G = self.term(rho, self.fits)
            value += added / self.totals
            factor = 1 / (self.totals * trace)
            R += factor[:, None, None] * G
            R.reshape(n, -1)[:, :: self.cells.dim + 1] -= (factor * overlap(G, rho))[:, None]
        pull = R @ A - A
        if self.sparsity is not None:
            stiffness = self.stiffness(A)
            at_zero = self.sparsity.weight / self.sparsity.samples
            penalty = self.sparsity.weight * np.log(at_zero / stiffness).sum(axis=(1, 2))
            value -= penalty / self.totals
            pull -= stiffness * A
        return Point(A, value, likelihood, trace, R, pull)

    def stiffness(self, A: Complexes) -> Floats:
        """The slope of the sparsity penalty, per sample, in each |A_ij|²."""
        weight, samples = self.sparsity or (0, 1)
        return np.asarray(weight / (samples + self.totals[:, None, None] * (A.real**2 + A.imag**2)))


def adjoint(matrices: Complexes) -> Complexes:
    """M† for each matrix."""
    return matrices.conj().swapaxes(-1, -2)


def overlap(first: Complexes, second: Complexes) -> Floats:
    """Re tr(M†N) for each pair of matrices."""
    return np.asarray(np.vecdot(flat(first), flat(second)))


def flat(matrices: Complexes) -> Floats:
    """Each matrix as one real vector."""
    matrices = np.ascontiguousarray(matrices, np.complex128)
    return matrices.reshape(*matrices.shape[:-2], -1).view(np.float64)
