"""⟨n⟩ and the squeezing straight from the samples, with errors that need no bootstrap."""

import cmath
import math
from collections.abc import Callable

import numpy as np

from homotomo.analysis.density import Measured
from homotomo.analysis.functionals import Moments
from homotomo.data.summary import Summary
from homotomo.support.arrays import Floats

_POWERS = np.array([2, 1, 1, 2, 2])  # of x in ⟨n⟩ and in the two parts of ⟨a⟩ and of ⟨a²⟩
_DISTINCT = 3.0  # standard errors by which the variance must vary with phase to have an angle
_UNKNOWN = Measured(math.nan, math.nan)


def moment_numbers(summary: Summary, limit: float) -> dict[str, Measured]:
    """⟨n⟩, the squeezing and its angle in radians, from the samples with |x| ≤ `limit`."""
    own = Moments.of_samples(summary, limit)
    variances, axes = np.linalg.eigh(_covariance(summary, limit))
    moved = [
        Moments(own.photons + n, own.amplitude + complex(a, b), own.square + complex(c, d))
        for n, a, b, c, d in (axes * np.sqrt(np.maximum(variances, 0))).T
    ]

    def error(change: Callable[[Moments], complex]) -> float:
        return float(np.linalg.norm([change(each) for each in moved]))

    squeezing = Measured(own.squeezing_db, error(lambda m: m.squeezing_db - own.squeezing_db))
    angle = _UNKNOWN
    if abs(own.skew) > _DISTINCT * error(lambda m: m.skew - own.skew):
        turn = error(lambda m: cmath.phase(m.skew / own.skew) / 2)
        angle = Measured(cmath.phase(-own.skew) / 2 % math.pi, turn)
    if summary.phases.kind != "invariant" and summary.phases.max_order < 2:
        squeezing = angle = _UNKNOWN
    return {
        "mean_photons": Measured(own.photons, error(lambda m: m.photons - own.photons)),
        "squeezing_db": squeezing,
        "squeezing_angle": angle,
    }


def _covariance(summary: Summary, limit: float) -> Floats:
    """Of the five real numbers in `Moments`, each a weighted mean of factor(θ) · x^power."""
    phases, x = summary.phases, summary.x * (np.abs(summary.x) <= limit)
    _, first, second = phases.waves(2).conj() * np.array([[1], [math.sqrt(2)], [2]])
    factors = np.array([np.ones(first.size), first.real, first.imag, second.real, second.imag])
    sums = (x ** np.arange(5)[:, None]) @ summary.counts.T
    squares = sums[np.add.outer(_POWERS, _POWERS)] * phases.square_weights
    means = (factors * sums[_POWERS] * phases.weights) @ phases.membership.T
    second_moments = np.einsum("ar,br,abr->ab", factors, factors, squares)
    return np.asarray(second_moments - means * phases.mean_factors @ means.T)
