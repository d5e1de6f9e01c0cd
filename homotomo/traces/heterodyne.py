"""(I, Q) pairs to homodyne samples.

On a scale where the vacuum is round with variance 1/2, a pair's projection on the direction θ is
distributed as a homodyne sample of the state after a loss of one half. Each shot gives two, at a
random θ and at θ + π/2. Those are uncorrelated in vacuum and nearly so otherwise, so that error
bars hold; more angles would repeat the same information and make the bars too small.
"""

import math
from dataclasses import dataclass

import numpy as np

from homotomo.support.arrays import Floats
from homotomo.support.validation import InputError

EFFICIENCY = 0.5
_FEWEST_SHOTS = 20
_MOST_ALIKE = 0.95  # a correlation of I and Q in vacuum beyond which they are one channel twice


@dataclass(frozen=True, eq=False)
class Balance:
    """The map (pair − zero) @ matrix that makes the vacuum round, and what it corrected."""

    zero: Floats
    matrix: Floats
    gain_ratio: float
    skew: float

    def applied(self, pairs: Floats) -> Floats:
        return (pairs - self.zero) @ self.matrix


def balance(vacuum: Floats) -> Balance:
    """The balance for `vacuum` pairs, shape (shots, 2).

    One common scale would turn unequal gains and a skew between the channels into squeezing.
    I is kept as the q axis, so that neither rotates the state.
    """
    if len(vacuum) < _FEWEST_SHOTS:
        raise InputError(f"The vacuum record has {len(vacuum)} pairs, and needs {_FEWEST_SHOTS}.")
    covariance = np.cov(vacuum.T)
    widths = np.sqrt(np.diag(covariance))
    if not abs(covariance[0, 1]) < _MOST_ALIKE * widths.prod():
        raise InputError("The vacuum record's I and Q are not two independent channels of noise.")
    matrix = np.linalg.inv(np.linalg.cholesky(2 * covariance)).T
    skew = math.asin(covariance[0, 1] / widths.prod())
    return Balance(vacuum.mean(axis=0), np.asarray(matrix), float(widths[1] / widths[0]), skew)


def projected(pairs: Floats) -> tuple[Floats, Floats]:
    """x and θ. Samples i and i + shots come from one shot, so that neighbours are independent."""
    angles = np.random.default_rng(0).uniform(0, 2 * np.pi, len(pairs))
    cos, sin, (i, q) = np.cos(angles), np.sin(angles), pairs.T
    theta = np.append(angles, (angles + np.pi / 2) % (2 * np.pi))
    return np.append(i * cos + q * sin, q * cos - i * sin), theta
