"""Faults that show whatever the order of the samples: unit, scale, offset and clipping."""

import math

import numpy as np

from homotomo.data.checks.residuals import SIGMAS, residuals
from homotomo.data.harmonics import Harmonic, dependence, fit_harmonic
from homotomo.data.profile import phases_of
from homotomo.data.quadratures import Quadratures
from homotomo.data.steps import find_step
from homotomo.data.subsets import subsample
from homotomo.support.doubts import Doubt, Remedy, Severity, as_doubts
from homotomo.support.text import percent, plus_minus

_LARGEST_NOISE = 150.0  # √(A² − B² − C²) is n + 1/2 for a thermal or a Fock state
_LARGEST_VARIANCE = 1e3  # where the phases do not give that product: far beyond any such state
_LEAST_VARIANCE = 0.003  # 22 dB of squeezing
_LEAST_PRODUCT = 0.24  # of variances: the uncertainty relation's 1/4, less a 1 % error of scale
_FEWEST_FOR_A_VARIANCE = 20  # enough to tell volts from quadratures
_LEAST_OFFSET = 0.01  # a smaller one moves W by less than a pixel
_LEAST_SPAN_IN_DEGREES = 85  # tomography needs about a quarter turn at least
# The dependence on the phases read as degrees must reach this many standard deviations, and this
# multiple of the dependence on them read as radians.
_DEGREES_SIGMAS, _DEGREES_FACTOR = 8, 3
# Clipping takes this many samples at an extreme, and this share of all. Either they outnumber
# those a step further in by the first factor, or they are above the second, where a Gaussian tail
# would have fallen further, and so many that the next step out should not be empty.
_CLIPPED, _CLIPPED_SHARE = 12, 1e-4
_PILED_UP, _CUT_SHORT, _EXPECTED_BEYOND = 4, 0.3, 60

CALIBRATE = (
    Remedy("Check the calibration: give a vacuum record in the signal's units", ask=("vacuum",)),
    Remedy("Or state the vacuum's variance", ask=("vacuum_variance",)),
)


def value_faults(data: Quadratures, mean: Harmonic) -> list[Doubt]:
    """A wrong scale, an offset, and clipping."""
    residual, theta = residuals(data, mean)
    variance = fit_harmonic(residual**2, theta, 2 * mean.order)
    return [*_scale(variance, data), *_offset(data, mean), *_clipping(data)]


def degrees_fault(data: Quadratures) -> list[Doubt]:
    """Phases in degrees scramble the samples into a plausible, round state."""
    x, theta = subsample(data.x), subsample(phases_of(data))
    # The reader has settled the unit of a file.
    if np.ptp(theta) < _LEAST_SPAN_IN_DEGREES or data.origin.files:
        return []
    needed = max(_DEGREES_SIGMAS, _DEGREES_FACTOR * dependence(x, theta))
    if dependence(x, np.radians(theta)) < needed:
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


def _offset(data: Quadratures, mean: Harmonic) -> list[Doubt]:
    """No state has a constant in its mean."""
    offset = float(mean.coefficients[0])
    error = math.sqrt(max(mean.covariance[0, 0], 0) + data.origin.offset_error**2)
    if not mean.has_constant or abs(offset) <= max(SIGMAS * error, _LEAST_OFFSET):
        return []
    found = f"The mean has a constant offset of {plus_minus(offset, error)}"
    if any(doubt.code == "short-scan" for doubt in as_doubts(data.origin.warnings)):
        return [Doubt("offset", f"{found}, which so short a scan cannot tell from wrong phases.")]
    return [
        Doubt(
            "offset",
            f"{found}, the same at every phase. No state gives that, so it probably comes from the "
            "detector, and it distorts W.",
            Remedy("Subtract it on reading the files", {"remove_offset": True}),
        )
    ]


def far_too_narrow(data: Quadratures) -> list[Doubt]:
    """Volts show even in a few samples."""
    variance = float(data.x.var())
    return (
        [_uncalibrated(variance)]
        if len(data) >= _FEWEST_FOR_A_VARIANCE and variance < _LEAST_VARIANCE
        else []
    )


def _uncalibrated(variance: float) -> Doubt:
    return Doubt(
        "uncalibrated",
        f"The values look uncalibrated, like volts or a digitiser's counts: their variance is "
        f"{variance:.3g}, where the vacuum's is 1/2.",
        *CALIBRATE,
        severity=Severity.UNUSABLE,
    )


def _scale(variance: Harmonic, data: Quadratures) -> list[Doubt]:
    A, B, C = variance.coefficients
    product = A**2 - B**2 - C**2
    slope = 2 * np.array([A, -B, -C])
    scatter = max(slope @ variance.covariance @ slope, 0)
    error = math.sqrt(scatter + data.origin.scale_error**2)
    # Low variances come with low error estimates, which few samples must allow for.
    margin = SIGMAS * error * (1 + 15 / math.sqrt(len(data)))
    typical = float(np.mean(variance(subsample(phases_of(data)))))
    if variance.has_constant and product + margin < _LEAST_PRODUCT:
        return [
            Doubt(
                "impossible-scale",
                "The noise breaks the uncertainty relation: the least and greatest variances "
                f"multiply to {max(product, 0):.3g}, and no state goes below 1/4.",
                *CALIBRATE,
                severity=Severity.UNUSABLE,
            )
        ]
    step = data.origin.step or find_step(data.x)
    too_wide = (
        product - margin > _LARGEST_NOISE**2
        if variance.has_constant
        else typical > _LARGEST_VARIANCE
    )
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
        cut_short = outer > _CUT_SHORT * inner and outer**2 > _EXPECTED_BEYOND * inner
        if outer >= _CLIPPED and (outer > _PILED_UP * inner or cut_short):
            piled += int(outer)
    if piled < _CLIPPED_SHARE * x.size or not piled:
        return []
    return [
        Doubt(
            "clipped",
            f"The signal looks clipped: {piled:,} samples ({percent(piled / x.size)}) sit at "
            f"the ends of its range, {x.min():.3g} to {x.max():.3g}. The tails of W are then "
            "wrong.",
            Remedy("Record at a lower gain"),
        )
    ]
