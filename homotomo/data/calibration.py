"""The scale and the zero of x: from a vacuum record, or from the data's own mean."""

import math
from dataclasses import dataclass

import numpy as np

from homotomo.data.harmonics import fit_harmonic
from homotomo.data.steps import find_step
from homotomo.data.subsets import subsample
from homotomo.support.arrays import Floats
from homotomo.support.doubts import Doubt
from homotomo.support.text import percent
from homotomo.support.validation import InputError

_FEWEST = 20  # vacuum samples: with fewer, the scale is uncertain by over a sixth
_INSPECTED = 200_000  # enough to show any fault of the size below
# A kurtosis or correlation must be this large to matter, and this many standard errors to be real.
# The kurtosis of few samples has a long tail, and so needs more.
_NOTICEABLE, _KURTOSIS_SIGMAS, _CORRELATION_SIGMAS = 0.2, 8, 5
_COARSEST = 2.0  # step in vacuum standard deviations beyond which Sheppard's correction fails


@dataclass(frozen=True)
class Calibration:
    """x = (raw − zero) × gain has vacuum variance 1/2. The errors are as in `Origin`."""

    zero: float = 0.0
    gain: float = 1.0
    scale_error: float = 0.0
    offset_error: float = 0.0
    notes: tuple[str, ...] = ()
    warnings: tuple[Doubt, ...] = ()


def from_variance(variance: float | None) -> Calibration:
    """The calibration for a declared vacuum variance; 1/2 if none is declared."""
    if variance is None:
        return Calibration(notes=("With no vacuum record, the vacuum variance is taken as 1/2.",))
    note = f"The values were rescaled from the declared vacuum variance of {variance:g} to 1/2."
    return Calibration(gain=math.sqrt(0.5 / variance), notes=(note,))


def from_vacuum(record: Floats) -> Calibration:
    """The calibration that gives a vacuum `record`, shape (n,), mean 0 and variance 1/2.

    Rounding to a digitiser's step adds step²/12 to the variance, which is taken off (Sheppard's
    correction). The relative error of the scale is 1/√(2(n−1)), and that of the zero 1/√(2n).
    """
    n = record.size
    if n < _FEWEST:
        raise InputError(f"The vacuum record has {n} samples, and needs at least {_FEWEST}.")
    zero, raw, step = float(record.mean()), float(record.var(ddof=1)), find_step(record)
    variance = raw - step**2 / 12
    if variance <= (step / _COARSEST) ** 2 or np.unique(subsample(record)).size < 3:
        raise InputError(
            "The vacuum record hardly varies: its noise must span several steps of the digitiser."
        )
    scale_error, offset_error = (2 * (n - 1)) ** -0.5, (2 * n) ** -0.5
    notes = (
        f"Calibrated on {n:,} vacuum samples, with mean {zero:.5g} and standard deviation "
        f"{math.sqrt(variance):.5g}.",
        f"The vacuum record's finite size leaves the scale uncertain by {percent(scale_error)} "
        f"and the zero by {offset_error:.2g}. That adds about {2 * scale_error / math.pi:.2g} to "
        "the error at a peak of W, which σ_W does not include.",
    )
    doubts = _doubts(record, zero, raw)
    return Calibration(zero, math.sqrt(0.5 / variance), scale_error, offset_error, notes, doubts)


def calibration_sigma(w00: float, scale_error: float) -> float:
    """What a relative error of the scale adds to that of W(0, 0), which goes as 1/scale²."""
    return 2 * scale_error * abs(w00)


def _doubts(record: Floats, mean: float, variance: float) -> tuple[Doubt, ...]:
    """Vacuum noise is Gaussian and white; a record that is not gives a wrong scale or error."""
    z = (record[:_INSPECTED] - mean) / math.sqrt(variance)
    noise = z.size**-0.5
    kurtosis, correlation = (
        np.mean(z**4) / max(np.mean(z**2) ** 2, 1e-12) - 3,
        np.mean(z[1:] * z[:-1]),
    )
    doubts = []
    if abs(kurtosis) > max(_NOTICEABLE, _KURTOSIS_SIGMAS * math.sqrt(24) * noise):
        doubts.append(
            Doubt(
                "vacuum-not-gaussian",
                f"The vacuum record is not Gaussian (excess kurtosis {kurtosis:.2f}). It may be "
                "clipped, hold spikes, or not be vacuum, and then the scale is wrong.",
            )
        )
    if abs(correlation) > max(_NOTICEABLE, _CORRELATION_SIGMAS * noise):
        doubts.append(
            Doubt(
                "vacuum-correlated",
                f"Successive vacuum samples are correlated ({correlation:.2f}), as in a drifting "
                "record or a time trace, so the calibration is less certain than stated.",
            )
        )
    return tuple(doubts)


def fit_offset(x: Floats, theta: Floats | None) -> tuple[float, float] | None:
    """The constant c in ⟨x⟩ = c + a cos θ + b sin θ and its standard error.

    A state gives only a and b, so c belongs to the detector. Without `theta` the state is taken as
    phase-invariant. None if the phases are too few to tell c from a displacement.
    """
    fit = fit_harmonic(
        x, np.broadcast_to(0.0, x.shape) if theta is None else theta, theta is not None
    )
    if not fit.has_constant:
        return None
    return float(fit.coefficients[0]), math.sqrt(max(fit.covariance[0, 0], 0))
