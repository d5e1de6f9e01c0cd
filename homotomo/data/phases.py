"""How the phases were laid out, and the weight this gives each sample.

Phases are folded onto half a turn and held as rows. Rows are grouped into strata: every sample of
a stratum has the same weight, and only the scatter within a stratum counts towards an error.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import chdtrc

from homotomo.support.arrays import Complexes, Floats, Indices
from homotomo.support.cache import cached_property
from homotomo.support.doubts import Doubt, Remedy
from homotomo.support.text import count_of

UNLIMITED = 1000  # the `max_order` of phases that confuse no harmonics

_FALSE_ALARM = 5e-5  # chance, for each of two tests, that uniform phases are taken for uneven
_SAME_SETTING = math.radians(0.2)  # π rounded to 3.14 is still the setting 0
_CONFUSION = 0.25  # the leak between two harmonics at which they count as one
# A phase is too thin to stand for its arc below these shares of the median and the fullest phase.
_THIN_OF_MEDIAN, _THIN_OF_FULLEST = 0.01, 1e-3
_THIN_BIN_SAMPLES, _THIN_BIN_SHARE = 5, 0.05  # likewise for a bin, against an even share
_SAMPLES_PER_BIN = 40  # of continuous phases, so that a bin's weight is known to a sixth
_REGULAR = 1.2  # steps count as even while the widest is within this factor of the mean
# The widest gaps in degrees that pass without a doubt. Four even steps still give the covariance
# and more; any other hole must be no wider than the steps of six. Bins understate a hole a little.
_EVEN_GAP, _FIXED_GAP, _CONTINUOUS_GAP = 46, 31, 29


@dataclass(frozen=True, eq=False)
class Phases:
    """The layout of the phases.

    Attributes:
        kind: "uniform" (equal weights), "fixed" (a few repeated phases), "uneven" (continuous,
            weighted by arc) or "invariant" (declared not to matter).
        angles: phase of each row in [0, π], shape (rows,).
        step: spacing of the rows when samples are shared linearly between the two nearest; 0
            when the angles are exact.
        strata: stratum of each row, shape (rows,).
        sizes: samples in each stratum, shape (strata,).
        shares: fraction of the half turn that each stratum stands for, shape (strata,).
        max_order: the highest angular order N that these phases support.
        warnings: doubts about the coverage.
    """

    kind: Literal["uniform", "fixed", "uneven", "invariant"]
    angles: Floats
    step: float
    strata: Indices
    sizes: Floats
    shares: Floats
    max_order: int
    warnings: tuple[Doubt, ...] = ()

    @cached_property
    def weights(self) -> Floats:
        """Weight of one sample in each row, shape (rows,). The weights of all samples sum to 1."""
        return (self.shares / self.sizes)[self.strata]

    @cached_property
    def mean_factors(self) -> Floats:
        """c in var(Σ w f) = Σ_samples `square_weights` f² − Σ_strata c (Σ_stratum w f)²."""
        return np.where(self.sizes >= 2, 1 / np.maximum(self.sizes - 1, 1), 0.0)

    @cached_property
    def square_weights(self) -> Floats:
        """w² with Bessel's correction, for each row; see `mean_factors`."""
        return self.weights**2 * (1 + self.mean_factors)[self.strata]

    @cached_property
    def membership(self) -> Floats:
        """1 where a row belongs to a stratum, shape (strata, rows)."""
        return np.equal.outer(np.arange(self.sizes.size), self.strata).astype(np.float64)

    def waves(self, order: int) -> Complexes:
        """e^{−inθ} for n = 0..order at each row, with the blur of shared samples undone."""
        n = np.arange(order + 1)[:, None]
        if self.kind == "invariant":
            return np.asarray(n == 0, np.complex128)
        blur = np.sinc(np.minimum(n * self.step / (2 * np.pi), 0.5)) ** 2
        return np.asarray(np.exp(-1j * n * self.angles) / blur)

    def mean_and_sigma(self, terms: Floats, counts: Floats) -> tuple[Floats, Floats]:
        """The weighted mean of `terms[..., node]` and its error, for `counts[stratum, node]`."""
        weights = self.shares / self.sizes
        means = terms @ counts.T * weights
        second = terms**2 @ (weights**2 * (1 + self.mean_factors) @ counts)
        return means.sum(axis=-1), np.sqrt(np.maximum(second - means**2 @ self.mean_factors, 0))

    def __str__(self) -> str:
        return {
            "uniform": "uniform phases",
            "fixed": count_of(self.sizes.size, "fixed phase"),
            "uneven": "uneven phases, weighted by arc",
            "invariant": "declared phase-invariant",
        }[self.kind]


def invariant_phases(samples: int) -> Phases:
    """The layout of a state declared the same at every phase."""
    one = np.ones(1)
    return Phases("invariant", 0 * one, 0.0, np.zeros(1, np.intp), samples * one, one, 0)


def fixed_phases(angles: Floats, counts: Floats) -> Phases:
    """Weight repeated phases, ascending in [0, π), by the arc that each is nearest to.

    A phase with very few samples joins its neighbour: a full arc would drown the rest in noise.
    """
    thin = max(2, _THIN_OF_MEDIAN * np.median(counts), _THIN_OF_FULLEST * counts.max())
    anchors = angles[counts >= min(thin, max(counts))]
    apart = _gaps(anchors) > _SAME_SETTING
    anchors = anchors[apart] if apart.any() else anchors[:1]
    strata = np.argmin(_separation(angles[:, None], anchors, np.pi), axis=1)
    gaps = _gaps(anchors)
    shares = (gaps + np.roll(gaps, 1)) / (2 * np.pi)
    sizes = _summed(strata, counts)
    order = _max_order(angles, (shares / sizes)[strata] * counts, _CONFUSION)
    widest = int(np.argmax(gaps))
    regular = gaps[widest] < _REGULAR * np.pi / anchors.size
    warnings = _gap_warning(anchors[widest], gaps[widest], _EVEN_GAP if regular else _FIXED_GAP)
    return Phases(
        "fixed", angles, 0.0, strata, sizes, shares, min(order, anchors.size - 1), warnings
    )


def continuous_phases(counts: Floats) -> Phases:
    """Weight phases shared between evenly spaced rows from 0 to π inclusive."""
    rows, J = counts.size - 1, counts.sum()
    angles, step = np.linspace(0, np.pi, rows + 1), np.pi / rows
    n_bins = 2 ** int(np.clip(np.log2(J / _SAMPLES_PER_BIN), 2, 6))
    bins = np.arange(rows + 1) * n_bins // rows % n_bins
    sizes = _summed(bins, counts)
    if _consistent_with_uniform(angles, counts, sizes):
        one = np.ones(1)
        return Phases("uniform", angles, step, 0 * bins, J * one, one, UNLIMITED)

    # A well-filled bin stands for its own arc. A thin one hands its arc to all the samples within
    # twice the distance of the nearest well-filled bin, so that no few samples carry a whole gap.
    thin = max(_THIN_BIN_SAMPLES, _THIN_BIN_SHARE * J / n_bins)
    filled = np.flatnonzero(sizes >= min(thin, sizes.max()))
    apart = _separation(np.arange(n_bins)[:, None], np.arange(n_bins), n_bins)
    receives = apart <= 2 * apart[:, filled].min(axis=1, keepdims=True)
    weight = (1 / (n_bins * (receives @ sizes))) @ receives
    stratum = _clusters(filled, n_bins)[np.argmin(apart[:, filled], axis=1)]
    strata, shares = stratum[bins], _summed(stratum, weight * sizes)
    sizes = _summed(stratum, sizes)

    order = _max_order(angles, (shares / sizes)[strata] * counts, _CONFUSION + 2 / math.sqrt(J))
    width = np.pi / n_bins
    gaps = _gaps(filled * width) - width
    warnings = _gap_warning((filled[np.argmax(gaps)] + 1) * width, gaps.max(), _CONTINUOUS_GAP)
    return Phases("uneven", angles, step, strata, sizes, shares, order, warnings)


def _clusters(filled: Indices, n_bins: int) -> Indices:
    """A stratum for each filled bin. A run of bins with wide gaps on both sides is one setting
    whose phase jitters, and so one stratum."""
    labels = np.arange(filled.size)
    empty_after = np.diff(filled, append=filled[0] + n_bins) - 1
    ends = np.flatnonzero(empty_after)
    for previous, end in zip(np.roll(ends, 1), ends, strict=True):
        length = (end - previous - 1) % filled.size + 1
        if length <= min(2 * empty_after[previous], 2 * empty_after[end], n_bins // 8):
            labels[end - np.arange(length)] = end
    return np.unique(labels, return_inverse=True)[1]


def _consistent_with_uniform(angles: Floats, counts: Floats, sizes: Floats) -> bool:
    """Pearson's test on the bins, and Rayleigh's on the low harmonics, which do most harm."""
    pearson = np.sum((sizes - sizes.mean()) ** 2) / sizes.mean()
    rayleigh = 2 * np.sum(_leaks(angles, counts, 3) ** 2) / counts.sum()
    return bool(min(chdtrc(sizes.size - 1, pearson), chdtrc(6, rayleigh)) > _FALSE_ALARM)


def _leaks(angles: Floats, weights: Floats, count: int) -> Floats:
    """How much of harmonic n leaks into n ± 2j, for j = 1..count."""
    return np.asarray(np.abs(np.exp(2j * np.outer(np.arange(1, count + 1), angles)) @ weights))


def _max_order(angles: Floats, weights: Floats, limit: float) -> int:
    """One less than the first j that leaks: K − 1 for K equally spaced phases."""
    leaking = np.flatnonzero(_leaks(angles, weights, 128) > limit)
    return int(leaking[0]) if leaking.size else UNLIMITED


def _summed(groups: Indices, values: Floats) -> Floats:
    return np.asarray(np.bincount(groups, values), np.float64)


def _gaps(angles: Floats) -> Floats:
    return np.diff(angles, append=angles[0] + np.pi)


def _separation(a: Floats | Indices, b: Floats | Indices, period: float) -> Floats:
    return np.asarray(np.abs((a - b + period / 2) % period - period / 2))


def _gap_warning(start: float, width: float, limit_degrees: float) -> tuple[Doubt, ...]:
    if math.degrees(width) <= limit_degrees:
        return ()
    return (
        Doubt(
            "phase-gap",
            f"The phases leave a gap of {math.degrees(width):.0f}°, from "
            f"{math.degrees(start):.0f}° to {math.degrees(start + width):.0f}°. No weighting "
            "repairs that: W can be wrong by more than its error bars.",
            Remedy("Measure at phases within the gap"),
        ),
    )
