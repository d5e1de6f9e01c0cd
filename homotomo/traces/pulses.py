"""A pulse train to one value for each pulse.

The weights sum to zero, which cancels a drifting baseline. Subtracting a running mean of the
pulses would do that too, but would erase any displacement.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import linalg

from homotomo.support.arrays import Floats
from homotomo.support.doubts import READING, Doubt
from homotomo.traces.clock import find_period, pulse_times
from homotomo.traces.crosstalk import crosstalk_in
from homotomo.traces.pieces import PIECE, Record, Trace, traces_of
from homotomo.traces.reduction import Reduction, joined, sizes_by_record

_LOBES = 4  # of the Lanczos kernel: its gain hardly depends on where a pulse falls between samples
_LEAD = 0.4  # the share of a period kept before the centre; the rest holds the detector's tail
_OVERLAPPING = 0.25  # a correlation of neighbours at which several percent of each is the other
_SLACK = 0.15  # a pulse is kept if no more than this share of its period is off the trace


def reduce_pulses(
    signal: Sequence[Record],
    vacuum: Sequence[Record],
    dark: Sequence[Record] = (),
    period: float | None = None,
) -> Reduction:
    """One value for each pulse of each row. The vacuum gives the period, near `period` if given."""
    references = traces_of(vacuum)
    period = find_period(references[0], period)
    points = int(period)
    clocks = [pulse_times(trace, period) for trace in references]
    period = float((clocks[0][-1] - clocks[0][0]) / (clocks[0].size - 1))

    def starts(trace: Trace, clock: Floats) -> Floats:
        times, slack = clock - _LEAD * period, _SLACK * points
        return times[(times >= -slack) & (times + points - 1 <= len(trace) - 1 + slack)]

    timed = [(trace, starts(trace, c)) for trace, c in zip(references, clocks, strict=True)]
    weights = _weights(next(_cut(*timed[0], points)))

    def weighted(trace: Trace, times: Floats) -> Floats:
        return joined([pulses @ weights for pulses in _cut(trace, times, points)])

    empty = [weighted(*each) for each in timed]
    crosstalk = crosstalk_in(empty)
    curves = {"weights": weights, "vacuum_variance": _variance(*timed[0], points)}
    values, times = [], []
    for record in signal:
        rows = [(t, starts(t, pulse_times(t, period))) for t in traces_of([record])]
        values.append(crosstalk.removed([weighted(*each) for each in rows]))
        times.append(joined([at + _LEAD * period + t.row * len(t) for t, at in rows]))
        if "signal_variance" not in curves:
            curves["signal_variance"] = _variance(*rows[0], points)
    unlit = [(t, np.arange(0, len(t) - points, period)) for t in traces_of(dark)]
    unlit = [each for each in unlit if each[1].size > 1]
    if unlit:
        curves["dark_variance"] = _variance(*unlit[0], points)
    note = (
        f"Found {sum(part.size for part in values):,} pulses, one every {period:.6g} samples, and "
        "followed their timing. The vacuum's pulses gave the weights, which cancel the baseline."
    )
    return Reduction(
        values,
        crosstalk.removed(empty),
        crosstalk.removed_from_dark([weighted(*each) for each in unlit]),
        times,
        (note, crosstalk.note),
        _doubts(crosstalk.correlations),
        curves,
        vacuum_sizes=sizes_by_record(vacuum, empty),
    )


def _cut(trace: Trace, starts: Floats, points: int) -> Iterator[Floats]:
    """`points` samples from each of `starts`, interpolated, as the rows of a few matrices."""
    taps, step = np.arange(1 - _LOBES, _LOBES + 1), max(PIECE // points, 1)
    for first in range(0, starts.size, step):
        times = starts[first : first + step]
        whole = np.floor(times).astype(np.intp)
        distance = taps - (times - whole)[:, None]
        kernel = np.sinc(distance) * np.sinc(distance / _LOBES)
        kernel /= kernel.sum(axis=1, keepdims=True)
        values = trace.part(int(whole.min() + taps[0]), int(whole.max()) + points + _LOBES)
        around = sliding_window_view(values, points + taps.size - 1)[whole - whole.min()]
        yield np.einsum("ptk,pk->pt", sliding_window_view(around, taps.size, axis=1), kernel)


def _variance(trace: Trace, starts: Floats, points: int) -> Floats:
    """The variance across a period, from differences between pulses, which drift does not reach."""
    pulses = next(_cut(trace, starts, points))
    return np.asarray(np.mean(np.diff(pulses, axis=0) ** 2, axis=0) / 2)


def _doubts(correlations: Floats) -> tuple[Doubt, ...]:
    if abs(correlations[0]) < _OVERLAPPING:
        return ()
    statement = (
        f"Neighbouring pulses of vacuum correlate by {correlations[0]:.2f}, so the detector hardly "
        "tells them apart. Each value mixes in its neighbours, which acts as a loss."
    )
    return (Doubt("overlapping-pulses", statement, concerns=READING),)


def _weights(pulses: Floats) -> Floats:
    """The zero-sum weights that collect the most vacuum noise, given white electronic noise.

    They come from differences between pulses. Slow errors of the timing cancel in those, and would
    otherwise pass for noise wherever an unbalanced detector gives the mean pulse a slope.
    """
    centred = np.diff(pulses, axis=0)
    peak = centred.var(axis=0).argmax()  # counts as positive, or the state would turn by π
    centred -= centred.mean(axis=1, keepdims=True)
    last = pulses.shape[1] - 1
    weights = linalg.eigh(centred.T @ centred, subset_by_index=(last, last))[1][:, 0]
    return np.asarray(weights * np.sign(weights[peak]))
