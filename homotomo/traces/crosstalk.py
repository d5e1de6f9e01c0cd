"""Undoing what a detector carries over from each value into the next.

Vacuum is white, so any memory in its values is the detector's. The filter that whitens them, the
prediction error of an autoregression, is applied to every record.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from homotomo.support.arrays import Floats
from homotomo.support.validation import InputError
from homotomo.traces.reduction import joined

_ORDER = 3
_SIGMAS = 3.0  # a filter fitted to less than this would only add its own noise
FEWEST_VALUES = 100


@dataclass(frozen=True, eq=False)
class Crosstalk:
    """The vacuum's mean, the filter's taps, and the correlations of vacuum values at lags 1, 2…"""

    zero: float
    taps: Floats
    correlations: Floats

    def removed(self, runs: Sequence[Floats]) -> Floats:
        """The values of unbroken runs, each filtered on its own, end to end."""
        return joined([np.convolve(run - self.zero, self.taps)[: run.size] for run in runs])

    def removed_from_dark(self, runs: Sequence[Floats]) -> Floats:
        """The same for runs without light, whose mean is not the vacuum's."""
        return self.removed([run - run.mean() + self.zero for run in runs])

    @property
    def note(self) -> str:
        found = f"Neighbouring vacuum values correlate by {self.correlations[0]:.3f}"
        if self.taps.size == 1:
            return f"{found}, which needs no correction."
        return f"{found}. The filter that whitens them was applied to every record."


def crosstalk_in(vacuum: Sequence[Floats]) -> Crosstalk:
    """The crosstalk in unbroken runs of vacuum values."""
    count = sum(run.size for run in vacuum)
    if count < FEWEST_VALUES:
        raise InputError(f"The vacuum record gives {count} values, and {FEWEST_VALUES} are needed.")
    zero = float(joined(vacuum).mean())
    centred = joined([np.append(run - zero, np.zeros(_ORDER)) for run in vacuum])
    lags = np.array([centred[k:] @ centred[: centred.size - k] for k in range(_ORDER + 1)])
    if not lags[0] > 0:
        raise InputError("The vacuum record holds no noise.")
    lags /= lags[0]
    if np.abs(lags[1:]).max() < _SIGMAS / np.sqrt(count):
        return Crosstalk(zero, np.ones(1), lags[1:])
    return Crosstalk(zero, np.append(1, -linalg.solve_toeplitz(lags[:-1], lags[1:])), lags[1:])
