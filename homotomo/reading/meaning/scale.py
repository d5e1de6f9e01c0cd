"""At what scale, if any, a column of numbers u acts on the quadratures as a phase θ = k u.

Whatever the state, x has mean c + a cos θ + b sin θ, where c is the detector's offset, and variance
A + B cos 2θ + C sin 2θ. The score of a scale k is twice the Gaussian log-likelihood that this form
gains over a constant mean and variance. If x does not depend on u, it is χ² with four degrees of
freedom.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize_scalar

from homotomo.reading.meaning.values import settings_in
from homotomo.support.arrays import Floats, Indices

SAMPLES = 50_000  # enough to find a scale within 2 % from 1 dB of squeezing
DEPENDENT = 45.0  # chance gives the best of all scales about 20, and this once in 10⁵ tries
CLEARLY = 20.0  # a difference of scores that chance gives once in 10⁵ tries
LEAST_ARC = 0.5  # radians: over less, every scale fits a parabola equally well

_FEWEST = 40  # samples, below which a fitted variance can vanish by chance
_BINS = 1024
_BINNED_ARC = 32.0  # radians, up to which binning blurs a phase by less than 0.01
_SPECTRUM_BINS = 1 << 15
_PEAKS = 3  # that are climbed, since evenly spaced settings have aliases
_SCORING_STEPS = 4
_LEAST_SHARE = 0.1  # of its value, to which one step may lower a variance
_BINNING_LOSS = 0.01  # of a score: differences below this may come from the bins or the search
_MISFIT_BINS, _MISFIT_SAMPLES = 48, 50


@dataclass(frozen=True, eq=False)
class _Groups:
    """Samples that share a value of u: how many, their mean, and their variance about it."""

    u: Floats
    n: Floats
    mean: Floats
    variance: Floats

    @classmethod
    def of(cls, x: Floats, u: Floats, group: Indices) -> "_Groups":
        n = np.bincount(group).astype(np.float64)
        u, mean, square = (np.bincount(group, v)[n > 0] / n[n > 0] for v in (u, x, x**2))
        return cls(u, n[n > 0], mean, np.maximum(square - mean**2, 0))

    def fitted(self, scales: Floats) -> tuple[Floats, Floats, Floats]:
        """The fitted mean, the mean square about it, and the fitted variance; each (K, groups)."""
        theta = np.outer(scales, self.u)
        cos, sin, one = np.cos(theta), np.sin(theta), np.ones_like(theta)
        mean = _regressed(self.mean * one, np.stack([one, cos, sin], 1), self.n * one)
        square = self.variance + (self.mean - mean) ** 2 + 1e-12
        doubled = np.stack([one, cos**2 - sin**2, 2 * sin * cos], 1)
        variance = one * (square @ self.n / self.n.sum())[:, None]
        for _ in range(_SCORING_STEPS):
            step = _regressed(square, doubled, self.n / variance**2) - variance
            fall = np.maximum((-step / variance).max(axis=1, keepdims=True), 1 - _LEAST_SHARE)
            variance = variance + step * (1 - _LEAST_SHARE) / fall
        return mean, square, variance

    def gains(self, scales: Floats) -> Floats:
        _, square, variance = self.fitted(scales)
        return np.asarray((1 - np.log(variance) - square / variance) @ self.n)


class ScaleTest:
    """The scores of all scales, for samples `x` and the numbers `u` beside them, each (n,)."""

    def __init__(self, x: Floats, u: Floats) -> None:
        self.size = x.size
        self.span, self.spread = (float(np.ptp(u)), float(u.std())) if u.size else (0.0, 0.0)
        self._informative = bool(x.size >= _FEWEST and self.span > 0 and np.ptp(x) > 0)
        if not self._informative:
            return
        self._x, self._u = (x - x.mean()) / x.std(), u - u.min()
        self._known: dict[float, float] = {}
        self._tails = _tail_factor(self._x)
        levels = np.unique(self._u)
        self._discrete = levels.size <= _BINS
        step = np.median(np.diff(settings_in(self._u)[0]))
        self._highest = math.pi / float(step)  # beyond lie only aliases
        group = np.searchsorted(levels, self._u) if self._discrete else self._bins(_BINS)
        self._groups = _Groups.of(self._x, self._u, group)
        self._singles = _Groups(self._u, np.ones(x.size), self._x, np.zeros(x.size))

    def score(self, scale: float) -> float:
        """How well θ = `scale` × u accounts for the mean and the variance."""
        if not self._informative:
            return 0.0
        if scale not in self._known:
            binned = self._discrete or abs(scale) * self.span <= _BINNED_ARC
            groups = self._groups if binned else self._singles
            self._known[scale] = float(self._scores(groups, [scale])[0])
        return self._known[scale]

    @cached_property
    def best(self) -> tuple[float, float]:
        """The best scale and its score. Of scales that fit equally well, it is the smallest."""
        if not self._informative:
            return 0.0, 0.0
        arcs = np.arange(LEAST_ARC, min(_BINNED_ARC, self._highest * self.span) + 1)
        scores = self._scores(self._groups, arcs / self.span)
        padded = np.pad(scores, 1, constant_values=-np.inf)
        peaks = np.flatnonzero((scores >= padded[:-2]) & (scores >= padded[2:]))
        peaks = peaks[scores[peaks] >= scores.max() / 2][:_PEAKS]
        lines = self._spectral_peaks()
        if not lines and scores.max() < CLEARLY:
            return float(arcs[scores.argmax()] / self.span), float(scores.max())
        starts = {*arcs[peaks], arcs[scores.argmax()], *lines}
        found = sorted(self._climbed(arc) for arc in starts)
        top = max(score for _, score in found)
        return next((scale, top) for scale, score in found if not clearly_above(top, score))

    @property
    def depends(self) -> bool:
        """Whether the quadratures depend on u at some scale."""
        return self.best[1] > DEPENDENT

    def phase_error(self, scale: float) -> float:
        """The rms error in radians of the phases at `scale`, if another is clearly better; or 0."""
        best, top = self.best
        is_worse = self.depends and clearly_above(top, self.score(scale))
        return abs(best - scale) * self.spread if is_worse else 0.0

    def loss(self, scale: float) -> float:
        """By how much `scale` fits worse than the best, for each sample."""
        return (self.best[1] - self.score(scale)) / self.size

    def misfit(self, scale: float) -> float:
        """For each sample, what a free mean and variance in each range of u gain on the fit; or 0.

        It is about the square of the mean's error in standard deviations, plus half that of the
        variance's relative error. It is 0 unless it is significant.
        """
        if not self._informative:
            return 0.0
        z = standardised(self._x, scale * self._u)
        bins = _Groups.of(z, self._u, self._bins(_MISFIT_BINS))
        used = (bins.n >= _MISFIT_SAMPLES) & (bins.variance > 0)
        n, mean, variance = bins.n[used], bins.mean[used], bins.variance[used]
        excess = n @ (mean**2 + variance - 1 - np.log(variance)) / _tail_factor(z) - 2 * n.size
        return float(excess / self.size) if excess > DEPENDENT + 2 * n.size else 0.0

    def _scores(self, groups: _Groups, scales: ArrayLike) -> Floats:
        return groups.gains(np.asarray(scales, dtype=np.float64)) / self._tails

    def _bins(self, count: int) -> Indices:
        return np.asarray(np.minimum(self._u / self.span * count, count - 1), dtype=np.intp)

    def _spectral_peaks(self) -> list[float]:
        """The arcs of many turns at which the mean or the variance shows a line."""
        count = min(_SPECTRUM_BINS, 1 << int(self._highest * self.span).bit_length())
        arcs, bins, padding = [], self._bins(count), 4
        for order in (1, 2):
            values = self._x**order - np.mean(self._x**order)
            power = np.abs(np.fft.rfft(np.bincount(bins, values), padding * count)) ** 2
            arc = 2 * np.pi * np.arange(power.size) / padding / order
            power[arc > self._highest * self.span] = 0
            peak = power.argmax()
            if arc[peak] > _BINNED_ARC - 1 and 2 * power[peak] > DEPENDENT * (values @ values):
                arcs.append(float(arc[peak]))
        return arcs

    def _climbed(self, arc: float) -> tuple[float, float]:
        top = minimize_scalar(
            lambda arc: -self.score(arc / self.span),
            bounds=(max(arc - 1, LEAST_ARC), arc + 1),
            options={"xatol": 0.01},
        )
        return float(top.x) / self.span, -float(top.fun)


def clearly_above(higher: float, lower: float) -> bool:
    """Whether one score exceeds another by more than chance and the search's own error."""
    return higher - lower > CLEARLY + _BINNING_LOSS * higher


def standardised(x: Floats, theta: Floats) -> Floats:
    """`x` less its fitted mean, over its fitted standard deviation."""
    x = (x - x.mean()) / (x.std() or 1)
    mean, _, variance = _Groups(theta, np.ones(x.size), x, np.zeros(x.size)).fitted(np.ones(1))
    return np.asarray((x - mean[0]) / np.sqrt(variance[0]))


def _regressed(values: Floats, design: Floats, weights: Floats) -> Floats:
    """Weighted least squares of `values` (K, n) on `design` (K, 3, n), at the same points."""
    weighted = design * weights[:, None]
    gram = weighted @ design.mT
    gram += 1e-11 * gram[:, :1, :1] * np.eye(3)  # two settings do not fix three coefficients
    return np.asarray((np.linalg.solve(gram, weighted @ values[..., None]).mT @ design)[:, 0])


def _tail_factor(z: Floats) -> float:
    """By how much heavy tails make a variance scatter more than a Gaussian's does."""
    return max(1.0, (float(np.mean((z * z) ** 2)) - 1) / 2)
