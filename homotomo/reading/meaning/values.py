"""What the numbers in a column say about its meaning. Every guess is made on a subsample."""

import math

import numpy as np
from numpy.typing import NDArray

from homotomo.data.subsets import chunks, subsample
from homotomo.reading.formats.table import Numbers
from homotomo.support.arrays import Floats

FEW_ROWS = 500  # with fewer, whether a column has tails does not show reliably

_NEVER_A_PHASE = 1e8
_NEVER_A_VALUE = 1e30


def phase_limit(values: Numbers) -> float:
    """The size from which a phase is a placeholder: well beyond the rest, and beyond a turn."""
    sizes = np.sort(np.abs(_below(subsample(values), _NEVER_A_PHASE)))
    reach = 2.5 * np.maximum(sizes, 2 * np.pi)
    beyond = 1 - np.arange(1, sizes.size) / max(sizes.size, 1)
    # 90 among phases of 0, 5 and 10 may well be meant, unless it is rare.
    jumps = (sizes[1:] > reach[:-1]) & (beyond < np.where(sizes[1:] > 720, 0.45, 0.02))
    return min([*reach[:-1][jumps][:1], *np.maximum(reach[-1:], 361), _NEVER_A_PHASE])


def value_limits(values: Numbers) -> tuple[float, float]:
    """Bounds outside which a value is a placeholder: ten times as far out as the rest reach."""
    sample = _below(subsample(values), _NEVER_A_VALUE)
    if not sample.size:
        return -_NEVER_A_VALUE, _NEVER_A_VALUE
    centre = float(np.median(sample))
    sizes = np.sort(np.abs(sample - centre))[int(0.7 * sample.size) :]
    sizes = sizes[sizes > 0]
    if sample.size < 10 or not sizes.size:
        return -_NEVER_A_VALUE, _NEVER_A_VALUE
    reach = 10 * float([*sizes[:-1][sizes[1:] > 10 * sizes[:-1]], sizes[-1]][0])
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
    if sample.size < min(values.size, 20_000) / 2:  # large counts, or nanosecond time stamps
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
    glides = np.median(np.abs(steps)) < 0.005 * (high - low) and not is_whole(sample)
    return bool(tails > 0.06 + 2 / sample.size and not glides and not (steps >= 0).all())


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
    top = _below(subsample(values[:2000]), _NEVER_A_VALUE)
    steps = np.diff(top)
    return steps.size > 1 and is_whole(top) and np.mean(steps == 1) > 0.9 and bool(min(steps) > 0)


def is_even_ramp(values: Numbers) -> bool:
    """Whether values rise throughout by one step, as a clock does."""
    steps = np.diff(_below(subsample(values[:2000]), _NEVER_A_VALUE))
    if steps.size < 2 or steps.min() <= 0:
        return False
    return bool(np.mean(np.abs(steps - np.median(steps)) < 0.02 * np.median(steps)) > 0.9)


def fills(sample: Floats, period: float) -> bool:
    """Whether values span a whole number of periods, give or take their own spacing."""
    levels = np.unique(sample)
    if levels.size < 2:
        return False
    span, gap = levels[-1] - levels[0], float(np.median(np.diff(levels)))
    repeated = levels.size < sample.size / 3 or np.ptp(np.diff(levels)) < 0.02 * gap
    slack = period * 0.01 + (0 if repeated else min(12 * gap, period * 0.15))
    return any(
        length > period / 2 and abs(math.remainder(length, period)) < slack
        for length in (span, span + gap)
    )


def is_orderly(values: Numbers) -> bool:
    """Whether it never falls, creeps, or takes a few values equally often, unlike quadratures."""
    sample = typical(values)
    counts = np.unique(sample, return_counts=True)[1]
    steps = np.diff(sample)
    if (steps >= 0).all() or counts.min() > max(1, 0.4 * counts.max()):
        return True
    return bool(sample.size >= 100 and np.median(np.abs(steps)) < 0.02 * np.ptp(sample))


def spans_an_angle(values: Numbers) -> bool:
    """Whether it runs over whole half turns, from a round angle."""
    sample = typical(values)
    return any(
        fills(sample, half)
        and sample.min() > -1.05 * half
        and abs(math.remainder(sample.min(), half / 2)) < half * (0.01 + 8 / sample.size)
        for half in (math.pi, 180)
    )
