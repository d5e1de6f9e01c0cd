"""The one walk over the samples, which sorts them into a fine phase-by-x histogram."""

import dataclasses
import math

import numpy as np

from homotomo.data.phases import Phases, continuous_phases, fixed_phases, invariant_phases
from homotomo.data.subsets import chunks
from homotomo.support.arrays import Floats, Indices
from homotomo.support.doubts import Doubt

_CHUNK = 2**15  # samples at a time: the temporaries stay in the processor's cache
_BINS_PER_UNIT = 300  # every multiple of 0.01 is an edge, so such an L cuts between bins
_CORE = 8  # wider data gets proportionally wider bins
_FAR_BINS = 256  # logarithmic bins on each side for outliers
_FAR_BINS_PER_E = 20  # of those, for each factor of e in |x|
_ROWS = 256  # of continuous phases; a power of two, so that folding is a mask of bits
_MAX_FIXED = 512  # more distinct phases than this are as good as continuous
# A few phases are settings as soon as they repeat. Many may be a scan's rounded readings, unless
# each has enough samples for a variance of its own.
_FEW_SETTINGS, _SAMPLES_AT_FEW, _SAMPLES_AT_MANY = 32, 2, 20
_MOST_ROUND_RADIANS = 20  # round phases beyond three turns are far more likely to be degrees


def histogram(x: Floats, theta: Floats | None) -> tuple[Floats, Floats, Phases]:
    """Fold the samples onto half a turn, by (x, θ + π) = (−x, θ), and bin them.

    Returns:
        The mean x of each occupied bin, shape (nodes,), which is exact for a lone sample; the
        counts, shape (rows, nodes); and the layout of the rows. Without `theta` there is one row.
    """
    tally: _Tally
    axis = _Axis(x)
    if theta is None:
        tally = _Tally(axis, 1)
        for part in chunks(x.size, _CHUNK):
            tally.add(x[part], 0)
        return *tally.result(), invariant_phases(x.size)

    if (values := _repeated_values(theta)) is not None:
        turns = np.floor(values / np.pi + 1e-6)
        folded = np.maximum(values - turns * np.pi, 0)
        _, first, row = np.unique(folded.round(6), return_index=True, return_inverse=True)
        each = _SAMPLES_AT_FEW if first.size <= _FEW_SETTINGS else _SAMPLES_AT_MANY
        if first.size <= _MAX_FIXED and x.size >= first.size * each:
            tally, sign = _Tally(axis, first.size), 1 - 2 * (turns % 2)
            for part in chunks(x.size, _CHUNK):
                index = np.searchsorted(values, theta[part])
                tally.add(x[part] * sign[index], row[index])
            nodes, counts = tally.result()
            phases = fixed_phases(folded[first], counts.sum(axis=1))
            warnings = _degrees_warning(values) + phases.warnings
            return nodes, counts, dataclasses.replace(phases, warnings=warnings)

    rows = _ROWS if axis.scale == 1 else 2 * _ROWS
    tally = _Tally(axis, rows + 1)
    for part in chunks(x.size, _CHUNK):
        position = theta[part] * (rows / np.pi)
        below = np.floor(position)
        cell = below.astype(np.intp)
        tally.add(x[part] * (1 - (cell & rows) * (2 / rows)), cell & (rows - 1), position - below)
    nodes, counts = tally.result()
    return nodes, counts, continuous_phases(counts.sum(axis=1))


class _Axis:
    """Even bins over the bulk of x, and logarithmic ones beyond it."""

    def __init__(self, x: Floats) -> None:
        largest = max(x.max(), -x.min())
        # Generous: a state's own tail never ends up among the outliers.
        bulk = 1.5 * np.quantile(np.abs(x[:: x.size // 4096 | 1]), 0.99, method="lower") + 3
        self.reach = float(min(largest, bulk, 1e9))
        self.scale = max(1, math.ceil(self.reach / _CORE))
        self._per_unit = _BINS_PER_UNIT / self.scale
        self._far = largest > self.reach
        self._half = int(self.reach * self._per_unit) + 2 + self._far * _FAR_BINS
        self.size = 2 * self._half

    def index(self, x: Floats) -> Indices:
        if self._far and (far := np.abs(x) > self.reach).any():
            excess = np.minimum(
                _FAR_BINS_PER_E * np.log(np.abs(x[far]) / self.reach), _FAR_BINS - 1
            )
            x = x.copy()
            x[far] = np.sign(x[far]) * (self.reach + (1 + excess) / self._per_unit)
        return np.asarray(x * self._per_unit + self._half, np.intp)


class _Tally:
    def __init__(self, axis: _Axis, rows: int) -> None:
        self._axis = axis
        self._counts = np.zeros(rows * axis.size)
        self._sums = np.zeros(axis.size)

    def add(self, x: Floats, row: Indices | int, above: Floats | None = None) -> None:
        """Count samples in `row`, or share the fraction `above` of each with the next row."""
        column = self._axis.index(x)
        self._sums += np.bincount(column, x, self._axis.size)
        cell = row * self._axis.size + column
        if above is None:
            np.add.at(self._counts, cell, 1.0)
        else:
            np.add.at(self._counts, cell, 1 - above)
            np.add.at(self._counts[self._axis.size :], cell, above)

    def result(self) -> tuple[Floats, Floats]:
        counts = self._counts.reshape(-1, self._axis.size)
        totals = counts.sum(axis=0).round()
        occupied = np.flatnonzero(totals)
        return self._sums[occupied] / totals[occupied], counts.take(occupied, axis=1)


def _repeated_values(theta: Floats) -> Floats | None:
    """The distinct phases in ascending order, unless there are too many to keep apart."""
    values = theta[:0]
    for part in (slice(4 * _MAX_FIXED + 1), *chunks(theta.size, _CHUNK)):
        merged = np.sort(np.concatenate([values, theta[part]]))
        values = merged[np.diff(merged, prepend=-np.inf) > 0]
        if values.size > 4 * _MAX_FIXED:
            return None
    return values


def _degrees_warning(values: Floats) -> tuple[Doubt, ...]:
    largest = np.abs(values).max()
    if largest < _MOST_ROUND_RADIANS or np.abs(4 * values - np.rint(4 * values)).max() > 1e-3:
        return ()
    found = f"The phases are round numbers up to {largest:g}, like degrees, but count as radians."
    return (Doubt("round-phases", found),)
