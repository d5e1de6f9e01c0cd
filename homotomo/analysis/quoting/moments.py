"""⟨n⟩ and the squeezing straight from the samples, with errors that need no bootstrap.

For every state, x has the mean a cos θ + b sin θ and the variance A + B cos 2θ + C sin 2θ. So least
squares gives these five without bias at any phases, gaps included.
"""

import math

import numpy as np

from homotomo.analysis.density import NOT_MEASURED, Measured
from homotomo.data.summary import Summary
from homotomo.maths import fock
from homotomo.support.arrays import Floats

_REWEIGHTINGS = 5  # the weights come from the variances being fitted, and settle in three or four
_LEAST_VARIANCE = 1e-3  # of the mean one; a noisy fit must not give one phase all the weight
_DISTINCT = 3.0  # standard errors by which the variance must vary with phase to have an angle
_SINGULAR = 1e-9


def moment_numbers(summary: Summary, limit: float) -> dict[str, Measured]:
    """⟨n⟩, the squeezing and its angle in radians, from the samples with |x| ≤ `limit`."""
    (a, b, A, B, C), covariance, determined = _fitted(summary, limit)

    def measured(value: float, *gradient: float) -> Measured:
        slope = np.array(gradient)
        if not np.allclose(slope @ determined, slope, atol=1e-4 * np.abs(slope).max()):
            return NOT_MEASURED
        return Measured(float(value), math.sqrt(max(slope @ covariance @ slope, 0)))

    swing, turn = math.hypot(B, C), math.atan2(C, B)
    cos, sin = math.cos(turn) * bool(swing), math.sin(turn)
    squeezing = angle = NOT_MEASURED
    if swing < A and np.allclose(determined.diagonal()[2:], 1, atol=1e-4):
        per = -10 / (math.log(10) * (A - swing))
        decibels = -10 * math.log10(2 * (A - swing))
        squeezing = measured(decibels, 0, 0, per, -per * cos, -per * sin)
        if swing > _DISTINCT * math.sqrt(max(covariance[3, 3] + covariance[4, 4], 0)):
            least = (turn + math.pi) / 2 % math.pi
            angle = measured(least, 0, 0, 0, -sin / (2 * swing), cos / (2 * swing))
    return {
        "mean_photons": measured(A - 0.5 + (a * a + b * b) / 2, a, b, 1, 0, 0),
        "squeezing_db": squeezing,
        "squeezing_angle": angle,
    }


def _fitted(summary: Summary, limit: float) -> tuple[Floats, Floats, Floats]:
    """(a, b, A, B, C), their covariance, and the projector on what the phases determine of them."""
    inside, invariant = np.abs(summary.x) <= limit, summary.phases.kind == "invariant"
    powers = (summary.counts[:, inside] @ np.vander(summary.x[inside], 5, increasing=True)).T
    waves = fock.phase_harmonics(3, summary.phases.angles)
    waves[2:] *= not invariant
    first, second, sizes = waves[2:4], waves[[0, 4, 5]], powers[0]
    variances = np.ones(sizes.size)
    for _ in range(_REWEIGHTINGS):
        to_centre = _least_squares(first, sizes, 1 / variances)
        to_noise = _least_squares(second, sizes, variances**-2)
        centre = to_centre @ powers[1]
        s2, s3, s4 = (_about(centre @ first, powers, order) for order in (2, 3, 4))
        noise = to_noise @ s2
        variances = np.maximum(noise @ second, _LEAST_VARIANCE * s2.sum() / sizes.sum() + 1e-12)

    # The scatter of each row's sums of x and of its square, taken from the samples themselves.
    mixed = to_centre * s3 @ to_noise.T
    of_squares = s4 - 2 * variances * s2 + sizes * variances**2
    covariance = np.block(
        [[to_centre * s2 @ to_centre.T, mixed], [mixed.T, to_noise * of_squares @ to_noise.T]]
    )
    determined = np.eye(5)
    if not invariant:
        determined[:2, :2] = to_centre * sizes @ first.T
        determined[2:, 2:] = to_noise * sizes @ second.T
    return np.concatenate([centre, noise]), covariance, determined


def _least_squares(design: Floats, sizes: Floats, weights: Floats) -> Floats:
    """The matrix that takes each row's sum over its samples to the coefficients."""
    gram = design * (weights * sizes) @ design.T
    return np.asarray(np.linalg.pinv(gram, _SINGULAR, hermitian=True) @ (design * weights))


def _about(means: Floats, powers: Floats, order: int) -> Floats:
    """Σ (x − mean)^order in each row, from its sums of the `powers` of x."""
    terms = [math.comb(order, k) * powers[k] * (-means) ** (order - k) for k in range(order + 1)]
    return np.asarray(np.sum(terms, axis=0))
