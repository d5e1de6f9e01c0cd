"""Least squares for c + a cos nθ + b sin nθ.

Whatever the state, the mean of x has this form with n = 1 and its variance with n = 2.
"""

from dataclasses import dataclass

import numpy as np

from homotomo.arrays import Floats
from homotomo.data.subsets import chunks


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
    # A narrow arc of phases determines c in principle only: its variance grows a thousandfold.
    determined = abs((inverse @ gram)[0, 0] - 1) < 1e-4 and inverse[0, 0] * values.size < 1e3
    return Harmonic(order, coefficients, inverse @ scatter @ inverse, bool(determined))
