"""Whether pooled files hold the same state. Files are compared only at phases that they share."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc

from homotomo.reading.meaning.scale import standardised
from homotomo.support.arrays import Floats, Indices

_PHASE_BINS, _MOST_SETTINGS = 8, 400
_FEWEST = 30  # samples of a file at a phase, whose mean is then near enough to Gaussian
_CHANCE = 1e-6  # of a false alarm
_MATTERS = 0.03  # rms difference, in standard deviations of one sample; the checks' limit for drift
_SHIFT, _SHIFT_SIGMAS = 0.05, 4  # of a cell's mean phase: in bins to matter, in errors to be real
_MOST_ODD = 20  # files that are singled out one by one


def differing_files(files: Sequence[tuple[str, Floats, Floats]]) -> list[str]:
    """The few files that differ from the rest, or all of them if most do; none if they agree.

    Each is a name, samples x, and their phases in radians, or one phase for them all.
    """
    files = [file for file in files if file[1].size]
    if len(files) < 2:
        return []
    x = np.concatenate([x for _, x, _ in files])
    theta = np.concatenate([np.broadcast_to(theta, x.shape) for _, x, theta in files]) % (2 * np.pi)
    levels, group = np.unique(theta.round(4), return_inverse=True)
    if levels.size > _MOST_SETTINGS:
        group = (theta * (_PHASE_BINS / (2 * np.pi))).astype(np.intp) % _PHASE_BINS
    file = np.repeat(np.arange(len(files)), [x.size for _, x, _ in files])
    shape = len(files), int(group.max()) + 1
    cell = file * shape[1] + group
    n = _sums(cell, None, shape)
    if levels.size > _MOST_SETTINGS:
        n[_lopsided(n, _sums(cell, theta * (_PHASE_BINS / (2 * np.pi)) % 1, shape))] = 0
    n[n < _FEWEST] = 0
    if ((n > 0).sum(axis=0) < 2).all():
        return []
    z = standardised(x, theta)
    features = [z, z**2, np.abs(z)]  # the mean, the width, and the shape near the centre
    sums = np.array([_sums(cell, feature, shape) * (n > 0) for feature in features])
    squares = np.array([_sums(cell, feature**2, shape) * (n > 0) for feature in features])
    left, odd = np.ones(len(files), dtype=bool), []
    while (
        worst := _worst(n * left[:, None], sums * left[:, None], squares * left[:, None])
    ) is not None:
        odd.append(worst)
        left[worst] = False
        if len(odd) >= min(len(files) / 2, _MOST_ODD):
            compared = (n[:, (n > 0).sum(axis=0) > 1] > 0).any(axis=1)
            return [files[k][0] for k in np.flatnonzero(compared)]
    # Of two files at one phase, either may be the odd one.
    alone = (n[left] > 0).sum(axis=0) == 1
    partners = left & (n[:, alone & (n[~left] > 0).any(axis=0)] > 0).any(axis=1)
    return [files[k][0] for k in sorted({*odd, *np.flatnonzero(partners)})]


def _sums(cell: Indices, values: Floats | None, shape: tuple[int, int]) -> Floats:
    return np.bincount(cell, values, shape[0] * shape[1]).reshape(shape).astype(np.float64)


def _lopsided(n: Floats, places: Floats) -> NDArray[np.bool_]:
    """The cells that cover another part of their bin than the rest do, as pieces of one scan would.

    `places` is the sum of the samples' places in the bin, each from 0 to 1. A cat's marginal
    changes its shape within a bin, so such cells would differ although the state is one.
    """
    count = np.maximum(n, 1)
    shift = np.abs(places / count - places.sum(axis=0) / np.maximum(n.sum(axis=0), 1))
    return np.asarray(shift > np.maximum(_SHIFT, _SHIFT_SIGMAS / np.sqrt(12 * count)))


def _worst(n: Floats, sums: Floats, squares: Floats) -> int | None:
    """The file whose means are furthest from the others', if that is significant and matters."""
    total = np.maximum(n.sum(axis=0), 1)
    mean = sums.sum(axis=1, keepdims=True) / total
    variance = np.maximum(squares.sum(axis=1, keepdims=True) / total - mean**2, 1e-12)
    weight = n * (1 - n / total)  # the variance of a cell's sum about the pooled mean
    shared = weight > 0
    chi2 = np.sum((sums - n * mean) ** 2 / variance / np.where(shared, weight, np.inf), axis=2)
    freedom = np.maximum(shared.sum(axis=1), 1)
    effect = (chi2 - freedom) / np.maximum(weight.sum(axis=1), 1)
    # A mean of few squares is skewed, so small cells count for less.
    skew = 1 + 2 * _FEWEST * freedom / np.maximum((n * shared).sum(axis=1), 1)
    differs = (chdtrc(freedom, chi2 / skew) < _CHANCE / chi2.size) & (effect > _MATTERS**2)
    return int(np.where(differs, effect, 0).max(axis=0).argmax()) if differs.any() else None
