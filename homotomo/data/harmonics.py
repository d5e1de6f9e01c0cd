"""Least squares for c + a cos nθ + b sin nθ.

Whatever the state, the mean of x has this form with n = 1 and its variance with n = 2.
"""

import math
from dataclasses import dataclass

import numpy as np

from homotomo.data.subsets import chunks
from homotomo.support.arrays import Floats

# A narrow arc of phases determines c in principle only: its variance grows by more than this.
_MOST_INFLATION = 1e3


@dataclass(frozen=True, eq=False)
class Harmonic:
    """A fitted (c, a, b), with a covariance that allows the scatter to depend on the phase.

    Attributes:
        has_constant: whether the phases tell c apart from a and b.
    """

    order: int
    coefficients: Floats
    covariance: Floats
    has_constant: bool

    def __call__(self, theta: Floats) -> Floats:
        return self.coefficients @ waves(theta, self.order)


def waves(theta: Floats, order: int) -> Floats:
    """1, cos nθ and sin nθ, shape (3, J). For n = 0 the last two are zero."""
    if order == 0:
        return np.outer([1.0, 0.0, 0.0], np.ones(theta.size))
    return np.array([np.ones(theta.size), np.cos(order * theta), np.sin(order * theta)])


def fit_harmonic(values: Floats, theta: Floats, order: int) -> Harmonic:
    """Fit `values` against `theta`, both of shape (J,)."""
    gram, moments, scatter = np.zeros((3, 3)), np.zeros(3), np.zeros((3, 3))
    for part in chunks(values.size):
        design = waves(theta[part], order)
        gram += design @ design.T
        moments += design @ values[part]
    inverse = np.linalg.pinv(gram, rcond=1e-7, hermitian=True)
    coefficients = inverse @ moments
    for part in chunks(values.size):
        design = waves(theta[part], order)
        design *= values[part] - coefficients @ design
        scatter += design @ design.T
    determined = (
        abs((inverse @ gram)[0, 0] - 1) < 1e-4 and inverse[0, 0] * values.size < _MOST_INFLATION
    )
    return Harmonic(order, coefficients, inverse @ scatter @ inverse, bool(determined))


def dependence(x: Floats, theta: Floats) -> float:
    """By how many standard deviations the distribution of x depends on θ (radians, modulo 2π)."""
    phase_bins, x_bins = 24, 6
    if x.size < 2 * phase_bins:
        return 0.0
    rows = np.floor(theta * (phase_bins / (2 * np.pi))).astype(np.intp) % phase_bins
    columns = np.searchsorted(np.quantile(x, np.arange(1, x_bins) / x_bins), x)
    counts = np.bincount(rows * x_bins + columns, minlength=phase_bins * x_bins).reshape(-1, x_bins)
    counts = counts[counts.any(axis=1)][:, counts.any(axis=0)]
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / x.size
    freedom = max((counts.shape[0] - 1) * (counts.shape[1] - 1), 1)
    excess = np.sum((counts - expected) ** 2 / expected) - freedom
    # One yardstick however many bins are filled, so that two foldings can be compared.
    return float(excess / math.sqrt(2 * (phase_bins - 1) * (x_bins - 1)))
