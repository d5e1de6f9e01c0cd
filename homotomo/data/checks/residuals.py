"""What every check starts from: the samples less the mean that their phases explain."""

from homotomo.data.harmonics import Harmonic, fit_harmonic
from homotomo.data.profile import phases_of
from homotomo.data.quadratures import Quadratures
from homotomo.data.subsets import subsample
from homotomo.support.arrays import Floats

SIGMAS = 5.0  # standard errors that make a fault real: sound data reach it once in a million
INSPECTED = 200_000  # samples that show any fault large enough to matter


def fitted_mean(data: Quadratures) -> Harmonic:
    """The mean of x against the phase."""
    return fit_harmonic(data.x, phases_of(data), int(not data.phase_invariant))


def residuals(data: Quadratures, mean: Harmonic) -> tuple[Floats, Floats]:
    """Some of the samples less their mean, and their phases."""
    theta = subsample(phases_of(data), INSPECTED)
    return subsample(data.x, INSPECTED) - mean(theta), theta
