"""What the Fisher information says of a fit: redundant parameters, errors and correlations."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from homotomo.analysis.model.likelihood import ModelLikelihood, Values
from homotomo.analysis.model.search import profile
from homotomo.support.arrays import Floats

# A parameter is redundant if those before it mimic all but this fraction of its effect, or if
# what is left would change χ² by less than 0.01 over its whole span.
_UNMIMICKED, _NO_EFFECT = 1e-3, 0.1
# Another parameter takes part in the mimicking if it supplies this fraction of the effect.
_SHARE = 1e-2
# Errors are cut off at this many spans, which keeps the information invertible.
_WIDEST = 10
# An error above this fraction of the span leaves a parameter open, and is no longer linear.
_OPEN = 0.5
# Above this correlation, the likelihood is followed out to this many errors, or halfway to a bound.
_VALLEY, _FOLLOWED_SIGMAS = 0.95, 6
# If it falls by less than this share of what the error implies, the error is twice too small.
_LEVEL = 0.25


class Errors(NamedTuple):
    """Standard errors by name, infinite for a parameter left open, and the correlation matrix."""

    standard: dict[str, float]
    correlations: Floats


def redundant(
    likelihood: ModelLikelihood, values: Values, free: Sequence[str]
) -> dict[str, list[str]]:
    """The parameters that add nothing to those before them, each with those that mimic it."""
    names = [name for name in free if name not in likelihood.calibration]
    slopes = dict(zip(names, likelihood.linearised(values, names)[0].T, strict=True))
    found: dict[str, list[str]] = {}
    units: dict[str, Floats] = {}
    for name, slope in slopes.items():
        size, least = np.linalg.norm(slope), _NO_EFFECT / likelihood.range_of(name).span
        earlier = np.array(list(units.values())).reshape(-1, slope.size).T
        shares = np.linalg.lstsq(earlier, slope)[0]
        if np.linalg.norm(slope - earlier @ shares) > max(_UNMIMICKED * size, least):
            units[name] = slope / size
        else:
            takes_part = (np.abs(shares) > _SHARE * size) & (size > least)
            found[name] = [other for other, part in zip(units, takes_part, strict=True) if part]
    return found


def errors(likelihood: ModelLikelihood, values: Values, free: Sequence[str]) -> Errors:
    """From the inverse of the information.

    A parameter near a bound scatters less than that says, and so do those tied to it. Their errors
    are therefore those of the Gaussian cut off at the bound. Its own error is not narrowed, since
    it says how far from the bound the truth may lie.
    """
    here = np.array([values[name] for name in free], np.float64)
    low, high, span = np.reshape([likelihood.range_of(name) for name in free], (-1, 3)).T
    span = np.where(np.isfinite(high), np.maximum(span, np.abs(here)), span)
    slopes = likelihood.linearised(values, free)[0] * span
    covariance = np.linalg.inv(slopes.T @ slopes + np.eye(here.size) / _WIDEST**2)
    left_open = covariance.diagonal() > _OPEN**2
    below, above = (low - here) / span, (high - here) / span

    def cut_off(bounded: Iterable[int]) -> Floats:
        result = covariance
        for k in bounded:
            sigma = math.sqrt(result[k, k])
            kept = _truncated_variance(below[k] / sigma, above[k] / sigma)
            result = result - (1 - kept) * np.outer(result[k], result[k]) / sigma**2
        return np.asarray(result)

    bounded = [int(k) for k in np.flatnonzero(np.isfinite(high) & ~left_open)]
    standard = {
        name: math.inf
        if left_open[k]
        else float(span[k] * math.sqrt(cut_off(j for j in bounded if j != k)[k, k]))
        for k, name in enumerate(free)
    }
    sigmas = np.sqrt(covariance.diagonal())
    return Errors(standard, covariance / np.outer(sigmas, sigmas))


def on_plateau(
    likelihood: ModelLikelihood, values: Values, held: Values, found: Errors
) -> list[str]:
    """The parameters along which the likelihood levels off, whatever its curvature at the peak.

    A cat's fringes are such a case: faint ones, or noise, put a lower limit on its loss and no
    upper one. That takes a valley, so only strongly correlated parameters are followed outwards.
    """
    names, height = list(found.standard), likelihood.at(values)
    level: set[str] = set()
    for name, correlations in zip(names, np.abs(found.correlations), strict=True):
        tied = {other for other, c in zip(names, correlations, strict=True) if c > _VALLEY}
        (low, high, _), error = likelihood.range_of(name), found.standard[name]
        if len(tied) < 2 or name in level or name in likelihood.calibration or math.isinf(error):
            continue
        for room in (low - values[name], high - values[name]):
            sigmas = min(_FOLLOWED_SIGMAS, abs(room) / error / 2)
            there = held | {name: values[name] + math.copysign(sigmas * error, room)}
            if sigmas > 1 and height - profile(likelihood, there, values) < _LEVEL * sigmas**2 / 2:
                level |= tied
    return [name for name in names if name in level]


def _truncated_variance(low: float, high: float) -> float:
    """Of a standard normal variable held between finite `low` ≤ 0 ≤ `high`."""
    mass = (ndtr(high) - ndtr(low)) * math.sqrt(2 * math.pi)
    at_low, at_high = (math.exp(-0.5 * z**2) / mass for z in (low, high))
    return float(1 + low * at_low - high * at_high - (at_low - at_high) ** 2)
