"""What an uncertain scale, zero and efficiency add to an interval.

An end is the furthest f over the ellipse on which the data and a calibration error share the 1.96σ.
Where f is linear in that error, this is the sum in quadrature. Near a physical limit it is not, so
the point halfway round the ellipse is fitted too. And since a plain fit stops short of that limit,
so is a corner of the octagon round the ellipse, which where f is linear adds 8 % at most.
"""

import itertools
import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from homotomo.analysis.intervals.profile import NORMAL_95, Ends, Steps, most_likely, tilted
from homotomo.data.quadratures import Quadratures
from homotomo.data.summary import Summary
from homotomo.methods.maxlik.estimate import MIN_EFFICIENCY, MaxLik, outlier_limit
from homotomo.methods.maxlik.likelihood import Likelihood
from homotomo.methods.maxlik.objective import overlap
from homotomo.methods.maxlik.solver import Fits
from homotomo.support.arrays import Complexes, Floats

Miscalibrated = Callable[[float], Likelihood]
"""The likelihood if one calibration is off by so many of its standard errors."""

# The halfway point and the corner, each as the σ of the calibration and of the data.
_POINTS = NORMAL_95 * np.array([[0.5**0.5, 0.5**0.5], [1, math.tan(math.pi / 8)]])


def uncertain_calibrations(
    fit: MaxLik, data: Quadratures | None, efficiency_error: float, dim: int
) -> Iterator[Miscalibrated]:
    """One for each of the scale, the zero and the efficiency that has an error."""

    def likelihood(summary: Summary, efficiency: float = fit.efficiency) -> Likelihood:
        return Likelihood(summary, dim, efficiency, outlier_limit(summary), coarse=True)

    def scaled(error: float, sigmas: float) -> Likelihood:
        own = fit.summary
        x = own.x * math.exp(sigmas * error)
        return likelihood(Summary(x, own.counts, own.phases, efficiency=own.efficiency))

    def shifted(data: Quadratures, sigmas: float) -> Likelihood:
        # Folding onto half a turn flips some samples, so a summary cannot be shifted.
        x, invariant = data.x + sigmas * data.origin.offset_error, data.phase_invariant
        moved = Quadratures(x, data.theta, phase_invariant=invariant, origin=data.origin)
        return likelihood(moved.summary)

    def lossier(sigmas: float) -> Likelihood:
        efficiency = np.clip(fit.efficiency + sigmas * efficiency_error, MIN_EFFICIENCY, 1)
        return likelihood(fit.summary, float(efficiency))

    if data is not None and data.origin.scale_error:
        yield partial(scaled, data.origin.scale_error)
    if data is not None and data.origin.offset_error:
        yield partial(shifted, data)
    if efficiency_error:
        yield lossier


def widened(
    ends: Ends, best: Fits, F: Complexes, calibrations: list[Miscalibrated]
) -> Steps[Floats]:
    """The lower `ends` of the operators `F`, with each of the `calibrations` uncertain."""
    centre = overlap(F, best.rho)
    statistical = np.maximum(centre - ends.low, 0) ** 2
    total = statistical.copy()
    for calibration in calibrations:
        added = np.zeros(len(F))
        for sign, (sigmas, left) in itertools.product((-1, 1), _POINTS):
            likelihood, reduced = calibration(sign * sigmas), ends.threshold - (NORMAL_95 - left)
            moved = yield from most_likely(likelihood, best.rho)
            tilts = ends.fit.tilt * reduced / ends.threshold
            fit = yield from tilted(likelihood, moved, moved.rho, F, tilts)
            shift = np.maximum(centre - overlap(F, moved.rho), 0)
            distance = np.maximum(centre - fit.bound(reduced, likelihood.total), 0)
            added = np.max([added, shift**2, distance**2 - statistical], axis=0)
        total += added
    return np.asarray(centre - np.sqrt(total))
