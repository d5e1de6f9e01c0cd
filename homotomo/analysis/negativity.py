"""Whether the data show a negative Wigner function.

The lowest point of a map says little. It was picked from many noisy ones, and truncation, few
phases or an offset all make a positive W ring below zero. The verdict here allows for each, and
belongs to the data: no setting changes it.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import minimum_filter
from scipy.special import log_ndtr, ndtri_exp

from homotomo.analysis.bias import Reference, reference, unseen_share
from homotomo.analysis.gaussian_reference import classical_twin, gaussian_twin
from homotomo.data.checks import FEWEST
from homotomo.data.summary import Summary
from homotomo.methods.series.estimate import Series
from homotomo.support.arrays import Floats

THRESHOLD = 3.0
_FEW_PHASES = 40
_NEARBY, _MARGIN = 0.3, 1.25  # the twin's ringing may be this far off in place and in size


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
    if summary.samples < FEWEST:  # errors are then too far from Gaussian to judge by
        return f"from fewer than {FEWEST} samples"
    # Seen from one side only, two classical blobs cast the same shadows as a single photon.
    return "from these phases" if summary.phases.warnings else ""


def _artefacts(summary: Summary, yardstick: Reference) -> Floats:
    """How far below zero the reference could fall at each point for a state with W ≥ 0."""
    extent, points = float(yardstick.axis[-1]), yardstick.axis.size
    stand_in = Series(gaussian_twin(summary), *yardstick.orders).on_grid(extent, points).values
    allowance = np.full(stand_in.shape, -stand_in[yardstick.within].min(initial=0))
    if share := unseen_share(summary):
        L, N, M = yardstick.orders
        lower = Series(summary, L, max(N - 2, 0), M).on_grid(extent, points).values
        allowance += share * np.abs(yardstick.values - lower).max()
    # Several blobs can have harmonics that few phases hide altogether. They ring in places of
    # their own, which a fitted mixture finds.
    if summary.phases.kind == "fixed" and summary.phases.angles.size <= _FEW_PHASES:
        mixture = Series(classical_twin(summary), *yardstick.orders).on_grid(extent, points).values
        nearby = minimum_filter(mixture, 2 * math.ceil(_NEARBY * points / (2 * extent)) + 1)
        allowance = np.maximum(allowance, -_MARGIN * nearby)
    return allowance
