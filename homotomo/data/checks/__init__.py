"""Checks of measured samples for the usual faults of an experiment.

They rest on what holds for every state: the mean of x is a cos θ + b sin θ, its variance is
A + B cos 2θ + C sin 2θ with A² − B² − C² ≥ 1/4, its tails are Gaussian, and samples are
independent. A fault is reported only if it is both significant and large enough to matter.
"""

from dataclasses import dataclass

from homotomo.data.checks.residuals import fitted_mean
from homotomo.data.checks.sequence import sequence_faults
from homotomo.data.checks.values import CALIBRATE, degrees_fault, far_too_narrow, value_faults
from homotomo.data.profile import Profile, profile
from homotomo.data.quadratures import Quadratures
from homotomo.data.subsets import subsample
from homotomo.support.doubts import Doubt
from homotomo.support.validation import InputError

FEWEST = 200  # with fewer samples the error estimates are themselves too noisy to test against
_GLANCE = 5000  # samples that show any fault large enough to spoil a picture
_WIDE, _WIDEST = 22, 70  # the reach of 200 photons, and of a thermal state with that mean


@dataclass(frozen=True, eq=False)
class DataReport:
    """What the data view shows.

    Attributes:
        profile: density, mean, variance and coverage by phase.
        warnings: a sentence or two for each fault found, gaps in phase coverage included.
    """

    profile: Profile
    warnings: tuple[Doubt, ...]


def check(data: Quadratures) -> DataReport:
    """The `faults` of the samples, and their profile by phase."""
    return DataReport(profile(data, fitted_mean(data)), faults(data) + data.summary.warnings)


def faults(data: Quadratures) -> tuple[Doubt, ...]:
    """Look for phases in degrees, a wrong scale, an offset, clipping, drift and time traces."""

    def compute() -> tuple[Doubt, ...]:
        if len(data) < FEWEST:
            return tuple(far_too_narrow(data))
        mean = fitted_mean(data)
        return tuple(
            degrees_fault(data) or [*value_faults(data, mean), *sequence_faults(data, mean)]
        )

    return data.summary.cache.get("faults", compute)


def glaring_faults(data: Quadratures) -> tuple[Doubt, ...]:
    """The `faults`, if a few thousand samples show one. Clean data pay for that glance alone."""

    def compute() -> tuple[Doubt, ...]:
        x, theta = (subsample(values, _GLANCE) for values in (data.x, data.theta))
        few = Quadratures(x, theta, phase_invariant=data.phase_invariant, origin=data.origin)
        suspect = len(few) < FEWEST or degrees_fault(few) or value_faults(few, fitted_mean(few))
        return faults(data) if suspect else ()

    return data.summary.cache.get("glaring faults", compute)


def require_calibrated(data: Quadratures) -> None:
    """Refuse values that are plainly a digitiser's counts, or too wide for any method."""
    reach = data.summary.reach
    if reach > _WIDEST or (reach > _WIDE and any(d.remedies == CALIBRATE for d in faults(data))):
        raise InputError(
            f"The quadratures reach {reach:.3g}, where the vacuum's reach about 3, so they look "
            f"uncalibrated.",
            *CALIBRATE,
        )
