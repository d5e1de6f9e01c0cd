"""Whether the data show a negative Wigner function.

The lowest point of a map says little. It was picked from many noisy ones, and truncation, few
phases or an offset all make a positive W ring below zero. The verdict here allows for each, and
belongs to the data: no setting changes it.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from homotomo.analysis.bias import Reference, reference, unseen_share
from homotomo.arrays import Floats
from homotomo.data.summary import Summary
from homotomo.methods.series import Series

THRESHOLD = 3.0
_MIN_SAMPLES = 200  # below this, errors are too far from Gaussian to judge by


@dataclass(frozen=True)
class Negativity:
    """The most convincingly negative point of W, without any correction for loss.

    Attributes:
        value, sigma, at: W there, its standard error, and its (q, p).
        significance: in Gaussian standard deviations, after allowing for the search over the map
            and for artefacts. It is 0 where there is no evidence.
        obstacle: what stands in the way of any verdict, if anything does.
    """

    value: float
    sigma: float
    at: tuple[float, float]
    significance: float
    obstacle: str = ""

    @property
    def significant(self) -> bool:
        """Whether the significance reaches three standard deviations."""
        return self.significance >= THRESHOLD

    def __str__(self) -> str:
        if self.obstacle:
            return f"Negativity cannot be judged {self.obstacle}."
        if not self.significant:
            return "No significant negativity, allowing for the search over the map."
        return (
            f"Negativity is significant at {self.significance:.1f}σ near ({self.at[0]:.2f}, "
            f"{self.at[1]:.2f}), allowing for the search over the map."
        )


def negativity(summary: Summary) -> Negativity:
    """The verdict for a data set."""
    return summary.cache.get("negativity", lambda: _negativity(summary))


def _negativity(summary: Summary) -> Negativity:
    yardstick = reference(summary)
    depth = -yardstick.values - _artefacts(summary, yardstick)
    usable = yardstick.within & (yardstick.sigma > 0)
    scores = np.where(usable, depth / np.where(usable, yardstick.sigma, 1), -np.inf)
    i, j = np.unravel_index(np.argmax(scores), scores.shape)
    obstacle = _obstacle(summary)
    z = 0 if obstacle else max(float(scores[i, j]), 0)

    # A smooth field with this many free coefficients dips below −z with at most this chance.
    _, N, M = yardstick.orders
    log_chance = math.log((2 * N + 1) * (M + 1) * (1 + z**2) / 2) + log_ndtr(-z)
    return Negativity(
        value=float(yardstick.values[i, j]),
        sigma=float(yardstick.sigma[i, j]),
        at=(round(float(yardstick.axis[j]), 9), round(float(yardstick.axis[i]), 9)),
        significance=abs(float(ndtri_exp(min(log_chance, math.log(0.5))))),
        obstacle=obstacle,
    )


def _obstacle(summary: Summary) -> str:
    if summary.samples < _MIN_SAMPLES:
        return f"from fewer than {_MIN_SAMPLES} samples"
    # Seen from one side only, two classical blobs cast the same shadows as a single photon.
    return "from these phases" if summary.phases.warnings else ""


def _artefacts(summary: Summary, yardstick: Reference) -> Floats:
    """How far below zero the reference could fall at each point for a state with W ≥ 0."""
    extent, points = float(yardstick.axis[-1]), yardstick.axis.size
    stand_in = Series(_gaussian_twin(summary), *yardstick.orders).on_grid(extent, points).values
    allowance = np.full(stand_in.shape, -min(stand_in[yardstick.within].min(), 0))
    if share := unseen_share(summary):
        L, N, M = yardstick.orders
        lower = Series(summary, L, max(N - 2, 0), M).on_grid(extent, points).values
        allowance += share * np.abs(yardstick.values - lower).max()
    return allowance


def _gaussian_twin(summary: Summary) -> Summary:
    """Noise-free Gaussian data with the phases, means and variances of the real data."""
    near = np.abs(summary.x) <= summary.reach
    counts, x, theta = summary.counts[:, near], summary.x[near], summary.phases.angles
    sizes = np.maximum(counts.sum(axis=1), 1e-9)

    def smoothed(values: Floats, order: int) -> Floats:
        if summary.phases.step == 0 and sizes.min() >= 500:
            return values
        design = np.column_stack([theta**0, np.cos(order * theta), np.sin(order * theta)])
        root = np.sqrt(sizes)
        fitted = np.linalg.lstsq(design * root[:, None], values * root, rcond=1e-3)[0]
        return np.asarray(design @ fitted)

    mean = smoothed(counts @ x / sizes, 1)
    variance = smoothed((counts @ x**2 - 2 * mean * (counts @ x)) / sizes + mean**2, 2)
    nodes = np.linspace(-1, 1, 1001) * (summary.reach + 2)
    exponent = (nodes - mean[:, None]) ** 2 / (2 * np.maximum(variance, 1e-3)[:, None])
    density = np.exp(exponent.min(axis=1, keepdims=True) - exponent)
    density *= (summary.counts.sum(axis=1) / density.sum(axis=1))[:, None]
    return Summary(nodes, density, summary.phases)
