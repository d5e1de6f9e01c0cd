"""Checks of measured samples for the usual faults of an experiment.

They rest on what holds for every state: the mean of x is a cos θ + b sin θ, its variance is
A + B cos 2θ + C sin 2θ with A² − B² − C² ≥ 1/4, its tails are Gaussian, and samples are
independent. A fault is reported only if it is both significant and large enough to matter.
"""

import math
from dataclasses import dataclass

import numpy as np

from homotomo.data.harmonics import Harmonic, dependence, fit_harmonic, waves
from homotomo.data.profile import Profile, phases_of, profile
from homotomo.data.quadratures import Quadratures
from homotomo.data.steps import find_step
from homotomo.data.subsets import subsample
from homotomo.support.arrays import Floats
from homotomo.support.doubts import Doubt, Remedy, Severity
from homotomo.support.text import plus_minus
from homotomo.support.validation import InputError

_SIGMAS = 5.0
FEWEST = 200  # with fewer samples the error estimates are themselves too noisy to test against
_INSPECTED = 200_000
_LARGEST_NOISE = 150.0  # √(A² − B² − C²) is n + 1/2 for a thermal or a Fock state
_LEAST_VARIANCE = 0.003  # 22 dB of squeezing
_GLANCE = 5000
_WIDE, _WIDEST = 22, 70  # the reach of 200 photons, and of a thermal state with that mean
_CALIBRATE = (
    Remedy("Check the calibration: give a vacuum record in the signal's units", ask=("vacuum",)),
    Remedy("Or state the vacuum's variance", ask=("vacuum_variance",)),
)


@dataclass(frozen=True, eq=False)
class DataReport:
    """What the data view shows.

    Attributes:
        profile: density, mean, variance and coverage by phase.
        offset: the part of the mean that is the same at every phase; None if the phases cannot
            tell it from a displacement.
        offset_error: its standard error, including that of the calibration's zero.
        has_offset: whether it is significant, so that removing it is worth offering.
        warnings: a sentence or two for each fault found, gaps in phase coverage included.
    """

    profile: Profile
    offset: float | None
    offset_error: float | None
    has_offset: bool
    warnings: tuple[Doubt, ...]


def check(data: Quadratures) -> DataReport:
    """The `faults` of the samples, their offset, and their profile by phase."""
    mean = _mean(data)
    offset, error = _offset_of(data, mean)
    return DataReport(
        profile(data, mean),
        offset if mean.has_constant else None,
        error if mean.has_constant else None,
        len(data) >= FEWEST and bool(_offset(data, mean)),
        faults(data) + data.summary.warnings,
    )


def faults(data: Quadratures) -> tuple[Doubt, ...]:
    """Look for phases in degrees, a wrong scale, an offset, clipping, drift and time traces."""

    def compute() -> tuple[Doubt, ...]:
        if len(data) < FEWEST:
            return tuple(_far_too_narrow(data))
        mean = _mean(data)
        slow = _correlation(data, mean) or _drift(*_residuals(data, mean), data)
        return tuple(_degrees(data) or [*_plain_faults(data, mean), *slow])

    return data.summary.cache.get("faults", compute)


def glaring_faults(data: Quadratures) -> tuple[Doubt, ...]:
    """The `faults`, if a few thousand samples show one. Clean data pay for that glance alone."""

    def compute() -> tuple[Doubt, ...]:
        x, theta = (subsample(values, _GLANCE) for values in (data.x, data.theta))
        few = Quadratures(x, theta, phase_invariant=data.phase_invariant, origin=data.origin)
        suspect = len(few) < FEWEST or _degrees(few) or _plain_faults(few, _mean(few))
        return faults(data) if suspect else ()

    return data.summary.cache.get("glaring faults", compute)


def require_calibrated(data: Quadratures) -> None:
    """Refuse values that are plainly a digitiser's counts, or too wide for any method."""
    reach = data.summary.reach
    if reach > _WIDEST or (reach > _WIDE and any(d.remedies == _CALIBRATE for d in faults(data))):
        raise InputError(
            f"The quadratures reach {reach:.3g}, where the vacuum's reach about 3, so they look "
            f"uncalibrated.",
            *_CALIBRATE,
        )


def _mean(data: Quadratures) -> Harmonic:
    return fit_harmonic(data.x, phases_of(data), int(not data.phase_invariant))


def _residuals(data: Quadratures, mean: Harmonic) -> tuple[Floats, Floats]:
    """Some of the samples less their mean, and their phases."""
    theta = subsample(phases_of(data), _INSPECTED)
    return subsample(data.x, _INSPECTED) - mean(theta), theta


def _plain_faults(data: Quadratures, mean: Harmonic) -> list[Doubt]:
    """Those that do not depend on the order of the samples."""
    residual, theta = _residuals(data, mean)
    variance = fit_harmonic(residual**2, theta, 2 * mean.order)
    return [*_scale(variance, data), *_offset(data, mean), *_clipping(data)]


def _degrees(data: Quadratures) -> list[Doubt]:
    """Phases in degrees scramble the samples into a plausible, round state."""
    x, theta = subsample(data.x), subsample(phases_of(data))
    if np.ptp(theta) < 85 or data.origin.files:  # the reader has settled the unit of a file
        return []
    if dependence(x, np.radians(theta)) < max(8, 3 * dependence(x, theta)):
        return []
    return [
        Doubt(
            "degrees-as-radians",
            "The quadratures follow the phases as if those were in degrees, but they count as "
            "radians.",
            Remedy("Convert them with numpy.radians"),
            severity=Severity.UNUSABLE,
        )
    ]


def _offset_of(data: Quadratures, mean: Harmonic) -> tuple[float, float]:
    variance = max(mean.covariance[0, 0], 0) + data.origin.offset_error**2
    return float(mean.coefficients[0]), math.sqrt(variance)


def _offset(data: Quadratures, mean: Harmonic) -> list[Doubt]:
    offset, error = _offset_of(data, mean)
    if not mean.has_constant or abs(offset) <= max(_SIGMAS * error, 0.01):
        return []
    return [
        Doubt(
            "offset",
            f"The mean has a constant offset of {plus_minus(offset, error)}, the same at every "
            "phase. No state gives that, so it probably comes from the detector, and it distorts "
            "W.",
            Remedy("Subtract it on reading the files", {"remove_offset": True}),
        )
    ]


def _far_too_narrow(data: Quadratures) -> list[Doubt]:
    """Volts show even in a few samples."""
    variance = float(data.x.var())
    return [_uncalibrated(variance)] if len(data) >= 20 and variance < _LEAST_VARIANCE else []


def _uncalibrated(variance: float) -> Doubt:
    return Doubt(
        "uncalibrated",
        f"The values look uncalibrated, like volts or a digitiser's counts: their variance is "
        f"{variance:.3g}, where the vacuum's is 1/2.",
        *_CALIBRATE,
        severity=Severity.UNUSABLE,
    )


def _scale(variance: Harmonic, data: Quadratures) -> list[Doubt]:
    A, B, C = variance.coefficients
    product = A**2 - B**2 - C**2
    slope = 2 * np.array([A, -B, -C])
    scatter = max(slope @ variance.covariance @ slope, 0)
    error = math.sqrt(scatter + data.origin.scale_error**2)
    # Low variances come with low error estimates, which few samples must allow for.
    margin = _SIGMAS * error * (1 + 15 / math.sqrt(len(data)))
    typical = float(np.mean(variance(subsample(phases_of(data)))))
    if variance.has_constant and product + margin < 0.24:
        return [
            Doubt(
                "impossible-scale",
                "The noise breaks the uncertainty relation: the least and greatest variances "
                f"multiply to {max(product, 0):.3g}, and no state goes below 1/4.",
                *_CALIBRATE,
                severity=Severity.UNUSABLE,
            )
        ]
    step = data.origin.step or find_step(data.x)
    too_wide = product - margin > _LARGEST_NOISE**2 if variance.has_constant else typical > 1e3
    in_counts = abs(step - 1) < 1e-6 and not data.origin.scale_error
    return [_uncalibrated(typical)] if too_wide or in_counts or typical < _LEAST_VARIANCE else []


def _clipping(data: Quadratures) -> list[Doubt]:
    """Samples piled up at an extreme, or a tail that stops where it should have gone on."""
    x = data.x
    step = data.origin.step or find_step(x)
    width = step * (1 if data.origin.step else 0.5) or 1e-9 * np.ptp(x)
    piled = 0
    for edge, beyond, inwards in ((x.max(), np.greater, -1), (x.min(), np.less, 1)):
        outer = np.count_nonzero(beyond(x, edge + inwards * width))
        inner = np.count_nonzero(beyond(x, edge + inwards * (width + step))) - outer
        cut_short = outer > 0.3 * inner and outer**2 > 60 * inner
        if outer >= 12 and (outer > 4 * inner or cut_short):
            piled += int(outer)
    if piled < 1e-4 * x.size or not piled:
        return []
    return [
        Doubt(
            "clipped",
            f"The signal looks clipped: {piled:,} samples ({100 * piled / x.size:.2g} %) sit at "
            f"the ends of its range, {x.min():.3g} to {x.max():.3g}. The tails of W are then "
            "wrong.",
            Remedy("Record at a lower gain"),
        )
    ]


def _correlation(data: Quadratures, mean: Harmonic) -> list[Doubt]:
    residual = data.x[:_INSPECTED] - mean(phases_of(data)[:_INSPECTED])
    correlation = _with_next(residual)
    if abs(correlation) > 0.2:
        return [
            Doubt(
                "correlated",
                f"Successive samples are correlated ({correlation:.2f}), as in a time trace, a "
                "scan whose phases are missing or wrong, or strong drift. Those are not "
                "supported yet: each sample must be a separate measurement, or the error bars "
                "are too small.",
            )
        ]
    if data.phase_invariant and _with_next(residual**2 - np.mean(residual**2)) > 0.03:
        return [
            Doubt(
                "unrecorded-scan",
                "The noise swells and shrinks along the record, as in a scan without recorded "
                "phases. Those are not supported yet, and such a state is not phase-invariant.",
            )
        ]
    return []


def _with_next(values: Floats) -> float:
    """The correlation of each value with the next, or 0 if it is not significant."""
    products = values[1:] * values[:-1]
    significant = abs(products.sum()) > _SIGMAS * np.linalg.norm(products)
    return float(products.sum() / (values @ values)) if significant else 0.0


def _drift(residual: Floats, theta: Floats, data: Quadratures) -> list[Doubt]:
    """Slow changes along the run that the phases do not account for."""
    time = (np.arange(residual.size) + 0.5) / residual.size
    slow = np.cos(np.pi * np.outer(np.arange(1, 9), time))
    order, fixed = int(not data.phase_invariant), data.summary.phases.kind == "fixed"
    noise = float(np.mean(residual**2))
    found = []
    for name, values, n, unit in (
        ("mean", residual, order, math.sqrt(noise)),
        ("variance", residual**2, 2 * order, noise),
    ):
        rest = _unexplained(np.vstack([values, slow]), theta, n, fixed)
        overlap, norms = rest[1:] @ rest[0], np.sum(rest[1:] ** 2, axis=1)
        errors = np.sqrt(rest[1:] ** 2 @ rest[0] ** 2)
        significant = (np.abs(overlap) > 5.5 * errors) & (norms > 1e-6 * time.size)
        swing = np.max(2 * np.abs(overlap[significant]) / norms[significant], initial=0)
        if swing > 0.03 * unit:
            found.append(f"the {name} moves by about {swing:.2g}")
    if not found:
        return []
    cause = "The phase may be scanning" if data.phase_invariant else "The phase may have slipped"
    return [
        Doubt(
            "drift",
            f"The signal drifts over the run: {' and '.join(found)}. {cause}, or the detector or "
            "the state changed, and W is then a blend.",
        )
    ]


def _unexplained(rows: Floats, theta: Floats, order: int, fixed: bool) -> Floats:
    """Each row less its fit against the phase. Fixed phases are compared only with themselves."""
    if fixed:
        _, group, sizes = np.unique(np.round(theta, 4), return_inverse=True, return_counts=True)
        return np.array([row - (np.bincount(group, row) / sizes)[group] for row in rows])
    design = waves(theta, order)
    return np.asarray(rows - rows @ design.T @ np.linalg.pinv(design @ design.T) @ design)
