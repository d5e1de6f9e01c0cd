"""The shape of the numbers in a column: noise, a ramp, a counter. Each is judged on a subsample."""

import math

import numpy as np
from numpy.typing import NDArray

from homotomo.data.subsets import SUBSAMPLE, chunks, subsample
from homotomo.reading.formats.table import Numbers
from homotomo.support.arrays import Floats

FEW_ROWS = 500  # with fewer, whether a column has tails does not show reliably

_HEAD = 2000  # rows that show whether a column counts or ramps
_FEWEST = 10  # values that show a pattern
_EVEN = 0.02  # of a step, by which the printed values of an even ramp may be off
_STRETCHES = 40  # over which a ramp's noise averages out, while few of them hold a turning point
_PHASE_JUMP, _VALUE_JUMP = 2.5, 10  # times as far out as the rest: a placeholder, such as -999
_TAILS = 0.06  # of the range, outside the central 96 %: 0.04 if flat, and 0.3 or more if Gaussian
# Typical steps, as shares of the range. Noise takes about a seventh; a scan glides by less than the
# first, and below the second even one with tails is no noise.
_GLIDING, _CREEPING = 0.02, 0.005
# The share of its steps that a counter or a clock keeps to, and a grid, which starts over.
_RAMP_STEPS, _GRID_STEPS = 0.9, 0.8
# The share of phases that may be placeholders: nearly half beyond two turns in degrees, where no
# setting lies, and otherwise only a few.
_TWO_TURNS, _MOST_FAR, _MOST_NEAR = 720, 0.45, 0.02
_BULK = 0.7  # of the values, nearest the centre, among which no placeholder is sought
_EQUALLY_OFTEN = 0.4  # the rarest setting over the commonest; a digitiser's outer levels are rarer
_FEWEST_GLIDING = 100  # in fewer rows, a scan's own steps are too long to show it
NEVER_A_PHASE = 1e8  # in any unit: over a quarter of a million turns, even in degrees
NEVER_A_VALUE = 1e30  # below the marks for overflow, such as 9.9e37, and safe to square


def phase_limit(values: Numbers) -> float:
    """The size from which a phase is a placeholder: well beyond the rest, and beyond a turn."""
    sizes = np.sort(np.abs(_below(subsample(values), NEVER_A_PHASE)))
    reach = _PHASE_JUMP * np.maximum(sizes, 2 * np.pi)
    beyond = 1 - np.arange(1, sizes.size) / max(sizes.size, 1)
    # 90 among phases of 0, 5 and 10 may well be meant, unless it is rare.
    jumps = (sizes[1:] > reach[:-1]) & (
        beyond < np.where(sizes[1:] > _TWO_TURNS, _MOST_FAR, _MOST_NEAR)
    )
    return min([*reach[:-1][jumps][:1], *np.maximum(reach[-1:], 361), NEVER_A_PHASE])


def value_limits(values: Numbers) -> tuple[float, float]:
    """Bounds outside which a value is a placeholder: ten times as far out as the rest reach."""
    sample = _below(subsample(values), NEVER_A_VALUE)
    if not sample.size:
        return -NEVER_A_VALUE, NEVER_A_VALUE
    centre = float(np.median(sample))
    sizes = np.sort(np.abs(sample - centre))[int(_BULK * sample.size) :]
    sizes = sizes[sizes > 0]
    if sample.size < _FEWEST or not sizes.size:
        return -NEVER_A_VALUE, NEVER_A_VALUE
    reach = _VALUE_JUMP * float([*sizes[:-1][sizes[1:] > _VALUE_JUMP * sizes[:-1]], sizes[-1]][0])
    return centre - reach, centre + reach


def within(values: Numbers, low: float, high: float) -> NDArray[np.bool_]:
    """Where values lie strictly between the bounds, which NaN does not."""
    inside = np.empty(values.size, dtype=bool)
    for part in chunks(values.size):
        with np.errstate(all="ignore"):
            piece = values[part].astype(np.float64)
        np.logical_and(piece > low, piece < high, out=inside[part])
    return inside


def _below(sample: Floats, limit: float) -> Floats:
    return sample[within(sample, -limit, limit)]


def typical(values: Numbers) -> Floats:
    """A subsample, in order, without what could be placeholders in a column of either kind."""
    sample = _below(subsample(values), phase_limit(values))
    if sample.size < min(values.size, SUBSAMPLE) / 2:  # large counts, or nanosecond time stamps
        sample = subsample(values)
    return sample[within(sample, *value_limits(sample))]


def is_noise(values: Numbers) -> bool:
    """Whether values scatter with tails, as quadratures do. Phases have sharp edges or glide."""
    sample = typical(values)
    if sample.size < 2 or np.ptp(sample) == 0:
        return False
    low, inner_low, inner_high, high = np.quantile(sample, [0, 0.02, 0.98, 1])
    tails = 1 - (inner_high - inner_low) / (high - low)
    steps = np.diff(sample)
    creeps = np.median(np.abs(steps)) < _CREEPING * (high - low) and not is_whole(sample)
    return bool(tails > _TAILS + 2 / sample.size and not creeps and not (steps >= 0).all())


def is_blank(values: Numbers) -> bool:
    """Whether there is no finite value at all."""
    return not any(within(values[part], -math.inf, math.inf).any() for part in chunks(values.size))


def is_constant(values: Numbers) -> bool:
    """Whether there is at most one value, apart from missing ones."""
    sample = typical(values)
    return sample.size == 0 or bool(np.ptp(sample) == 0)


def is_whole(sample: Floats) -> bool:
    """Whether all values are whole numbers."""
    return bool((np.abs(sample - np.rint(sample)) < 1e-6).all())


def is_counter(values: Numbers) -> bool:
    """Whether values number the rows."""
    top = _below(subsample(values[:_HEAD]), NEVER_A_VALUE)
    steps = np.diff(top)
    return (
        steps.size > 1
        and is_whole(top)
        and np.mean(steps == 1) > _RAMP_STEPS
        and bool(min(steps) > 0)
    )


def is_even_ramp(values: Numbers) -> bool:
    """Whether values rise throughout by one step, as a clock does."""
    steps = np.diff(_below(subsample(values[:_HEAD]), NEVER_A_VALUE))
    if steps.size < 2 or steps.min() <= 0:
        return False
    return bool(np.mean(np.abs(steps - np.median(steps)) < _EVEN * np.median(steps)) > _RAMP_STEPS)


def is_stepped(values: Numbers) -> bool:
    """Whether most values follow the last by one step, as those of a grid do, repeated or not."""
    steps = np.diff(_below(subsample(values[:_HEAD]), NEVER_A_VALUE))
    step = float(np.median(steps)) if steps.size >= _FEWEST else 0.0
    return bool(step and np.mean(np.abs(steps - step) < _EVEN * abs(step)) > _GRID_STEPS)


def glides(values: Numbers) -> bool:
    """Whether each value is close to the last, as in a scan that is in the order of time."""
    sample = typical(values)
    return sample.size > 2 and bool(np.median(np.abs(np.diff(sample))) < _GLIDING * np.ptp(sample))


def is_straight(values: Numbers) -> bool:
    """Whether it mostly moves at one speed, up or down, as a clock or a drive voltage does."""
    sample = typical(values)
    if sample.size < 2 * _STRETCHES:
        return False
    means = sample[: sample.size // _STRETCHES * _STRETCHES].reshape(_STRETCHES, -1).mean(axis=1)
    speeds = np.abs(np.diff(means))
    return bool(np.mean(np.abs(speeds - np.median(speeds)) < _EVEN * np.median(speeds)) > 0.5)


def settings_in(sample: Floats) -> tuple[Floats, float]:
    """The distinct values or the centres of their clusters, and how far the ends may be off."""
    ordered, levels = np.sort(sample), np.unique(sample)
    gaps = np.diff(levels)
    if levels.size < max(sample.size / 3, 3) or np.ptp(gaps) < 0.1 * np.median(gaps):
        return levels, 0.0
    clusters = np.split(ordered, np.flatnonzero(np.diff(ordered) > np.ptp(levels) / 50) + 1)
    if len(clusters) > 2 and min(map(len, clusters)) >= _FEWEST:
        return np.array([np.median(cluster) for cluster in clusters]), 0.01 * float(np.ptp(levels))
    # Random values stop short of their limits, but by more than twelve median gaps only rarely.
    return levels, min(12 * float(np.median(gaps)), 0.15 * float(np.ptp(levels)), 0.45)


def is_orderly(values: Numbers) -> bool:
    """Whether it never falls, glides, or takes a few values equally often, unlike quadratures."""
    sample = typical(values)
    counts = np.unique(sample, return_counts=True)[1]
    if (np.diff(sample) >= 0).all() or counts.min() > max(1, _EQUALLY_OFTEN * counts.max()):
        return True
    return sample.size >= _FEWEST_GLIDING and glides(values)
