"""Pearson's test of the samples against a fitted model."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from homotomo.analysis.model.cells import group_starts
from homotomo.analysis.model.likelihood import ModelLikelihood, Values
from homotomo.support.arrays import Floats

# Samples expected in a bin, for the statistic to follow the χ² law.
_LEAST_EXPECTED = 10
# More cells than these would bury a smooth misfit in their noise.
_MAX_ROWS, _MAX_BINS, _SAMPLES_PER_ROW = 24, 40, 250


class Goodness(NamedTuple):
    """`p_value` is the chance of so poor a fit if the model were right; NaN with no freedom."""

    chi_square: float
    degrees_of_freedom: int
    p_value: float


def goodness(likelihood: ModelLikelihood, values: Values, fitted: int) -> Goodness:
    """The test at `values`, of which `fitted` were free."""
    counts = likelihood.cells.counts
    rows = int(np.clip(counts.sum() // _SAMPLES_PER_ROW, 1, _MAX_ROWS))
    both = np.add.reduceat(
        [counts, likelihood.expected(values)], group_starts(len(counts), rows), 1
    )
    pulls = likelihood.pulls(values)
    chi_square, freedom = float(pulls @ pulls), pulls.size - fitted
    for row in both.swapaxes(0, 1):
        found, expected = np.add.reduceat(row, _bin_starts(row[1]), axis=1)
        chi_square += float(np.sum((found - expected) ** 2 / expected))
        freedom += found.size - 1
    if freedom < 1:
        return Goodness(chi_square, 0, math.nan)
    return Goodness(chi_square, freedom, float(chdtrc(freedom, chi_square)))


def _bin_starts(expected: Floats) -> list[int]:
    """Bins of about equal chance, and narrower ones in the tails, where a wrong model shows."""
    starts, last, total = [0], 0.0, float(expected.sum())
    for index, below in enumerate(np.cumsum(expected), 1):
        tail = min(last, total - below)
        wanted = max(_LEAST_EXPECTED, min(total / _MAX_BINS, 2 * tail))
        if below - last >= wanted and total - below >= _LEAST_EXPECTED:
            starts.append(index)
            last = below
    return starts
