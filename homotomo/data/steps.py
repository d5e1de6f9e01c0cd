"""Coarse digitiser steps: finding them, and undoing their comb without blurring."""

import numpy as np

from homotomo.data.subsets import chunks, subsample
from homotomo.support.arrays import Floats, Indices
from homotomo.support.doubts import Doubt, Remedy

_FINEST_STEP = 0.03  # its comb, beyond k = 200, is out of every method's reach
_MOST_LEVELS = 4096  # beyond 12 bits, steps are far finer than any state's structure
_GLANCE = 2000  # so many distinct values in a row rule out steps coarse enough to matter
_PRINTED_ERROR = 0.15  # of a step: levels may have been rounded when they were printed
_SUBCELLS = 16  # parts of a step, within which the density is taken as flat
_SAMPLES_PER_GROUP = 250  # of phases: enough for a smooth distribution function
_FINE_WAVE = 0.85 * np.pi  # radians a step: just below the finest that the steps can hold
_NOTICEABLE_WAVE = 0.05  # its amplitude in a marginal, above which detail is being lost
_PADDING = 4  # empty levels at each end, which make the spline level off


def find_step(x: Floats) -> float:
    """The spacing of the evenly spaced levels that `x` takes, or 0 if it is continuous."""
    if np.unique(x[:_GLANCE]).size == _GLANCE:  # the usual case, settled at once
        return 0.0
    sample = subsample(x)
    levels = np.unique(sample)
    if not 3 <= levels.size <= min(sample.size / 2, _MOST_LEVELS):
        return 0.0
    gaps = np.diff(levels)
    ranks = np.cumsum(np.rint(np.append(0, gaps) / np.quantile(gaps, 0.4, method="lower")))
    step = (levels[-1] - levels[0]) / ranks[-1]
    even = np.abs(levels - levels[0] - ranks * step).max() < _PRINTED_ERROR * step
    return float(step) if even and np.ptp(x) < _MOST_LEVELS * step else 0.0


def coarse_step(x: Floats) -> float:
    """The step of `x` if it is coarse enough to show in W, else 0."""
    step = find_step(x)
    return step if step > _FINEST_STEP else 0.0


def spread(x: Floats, theta: Floats | None, step: float, rng: np.random.Generator) -> Floats:
    """Move each sample, in place, to a point within its step, as the density at its phase suggests.

    Left on their levels, samples put a comb at k = 2π/step into W and add step²/12 to every
    variance; spread evenly, they add twice that. But the cumulative distribution is known exactly
    at the edges of the steps, and drawing from a spline through those points restores the rest.

    Returns, for `lost_detail`, each group of phases' power at nearly the finest wave that the
    steps can hold. Noise alone gives about 1.
    """
    low = x.min() - _PADDING * step
    levels = round((x.max() - low) / step) + _PADDING + 1
    cells = np.empty(x.size, np.intp)
    groups = 1 if theta is None else int(np.clip(x.size // _SAMPLES_PER_GROUP, 12, 96))
    for part in chunks(x.size):
        cells[part] = np.rint((x[part] - low) / step)
        if theta is not None:
            turns = theta[part] / (2 * np.pi)
            cells[part] += levels * (np.rint(turns * groups).astype(np.intp) % groups)
    counts = np.bincount(cells, minlength=groups * levels).reshape(groups, levels)
    shares = _shares_within_steps(counts)
    for part in chunks(x.size):
        cell = cells[part]
        subcell = (shares[cell] < rng.random((cell.size, 1), dtype=np.float32)).sum(axis=1)
        within = (subcell + rng.random(cell.size)) / _SUBCELLS - 0.5
        x[part] = low + (cell % levels + within) * step
    filled = counts[counts.any(axis=1)]
    amplitudes = filled @ np.exp(1j * _FINE_WAVE * np.arange(levels))
    return np.asarray(np.abs(amplitudes) ** 2 / filled.sum(axis=1))


def lost_detail(powers: Floats, samples: int, step: float) -> tuple[Doubt, ...]:
    """A warning if the state has structure as fine as the steps, given `powers` from `spread`."""
    noise = 10 + 6 * powers.size**0.5  # six standard errors of the sum, and more for few groups
    if powers.sum() - powers.size <= max(_NOTICEABLE_WAVE**2 * samples, noise):
        return ()
    return (
        Doubt(
            "coarse-steps",
            f"The digitiser's steps, {step:.2g} in x, are too coarse for this state. Its finest "
            "structure is lost, so W is blurred by more than its error bars.",
            Remedy("Record at a higher gain"),
        ),
    )


def _shares_within_steps(counts: Indices) -> Floats:
    """The share of each step's samples below each inner subcell edge, shape (cells, subcells−1)."""
    from scipy.interpolate import make_interp_spline

    levels = counts.shape[1]
    below = np.pad(np.cumsum(counts, axis=1), ((0, 0), (1, 0)))
    spline = make_interp_spline(np.arange(levels + 1), below, k=5, axis=1)
    density = np.diff(spline(np.arange(levels * _SUBCELLS + 1) / _SUBCELLS), axis=1)
    cumulative = np.cumsum(np.maximum(density, 1e-9).reshape(-1, _SUBCELLS), axis=1)
    return np.asarray(cumulative[:, :-1] / cumulative[:, -1:])
