"""An offset that is really a wrong scale of the phases.

Over part of a turn, c + a cos θ + b sin θ can pass for a wave of another period with no constant.
Subtracting c would then hide the only sign that the numbers are no phases.
"""

import math

import numpy as np

from homotomo.data.harmonics import fit_harmonic
from homotomo.data.origin import SHOWN
from homotomo.data.subsets import subsample
from homotomo.reading.meaning import phase_unit, units
from homotomo.reading.meaning.plan import Plan
from homotomo.support.arrays import Floats

_SIGMAS = 4.0  # less than the checks ask of an offset, so that they never advise alone
_AS_WELL = 9.0  # the χ² by which the other scale may fit worse
_SCALES = np.geomspace(1 / 3, 3, 75)


def warn_of_false_offset(plan: Plan, x: Floats, theta: Floats) -> None:
    """Doubt unnamed phases if the calibrated `x` would need no offset at another scale of them."""
    if plan.options.phase_unit or any(each.evidence != SHOWN for each in plan.signal):
        return
    x, theta = subsample(x), subsample(theta)
    mean = fit_harmonic(x, theta, 1)
    offset, variance = mean.coefficients[0], mean.covariance[0, 0]
    if not mean.has_constant or offset**2 <= _SIGMAS**2 * variance or units.fills_half_turns(theta):
        return
    noise = np.mean((x - mean(theta)) ** 2)
    scatter = [_scatter_with_no_offset(x, scale * theta) for scale in _SCALES]
    if x.size * (min(scatter) - noise) < _AS_WELL * noise:
        span = math.degrees(np.ptp(theta))
        plan.doubt(
            "phase-unconfirmed",
            f"The numbers taken as phases span {span:.4g}°, which leaves an offset in the mean. "
            f"Over about {span * _SCALES[np.argmin(scatter)]:.3g}° there would be none, so they "
            "may be a voltage or another setting.",
            phase_unit.EVEN,
            phase_unit.STATE_UNIT,
        )


def _scatter_with_no_offset(x: Floats, theta: Floats) -> float:
    waves = np.array([np.cos(theta), np.sin(theta)])
    coefficients = np.linalg.lstsq(waves @ waves.T, waves @ x)[0]
    return float(np.mean((x - coefficients @ waves) ** 2))
