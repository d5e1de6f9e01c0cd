"""A continuous record to independent values: means over adjacent windows.

A digitiser that outruns the detector records each measurement several times over. Whitening its
points as they are would amplify the electronic noise beyond the detector's band, so they are
averaged first.
"""

from collections.abc import Sequence

import numpy as np

from homotomo.support.arrays import Floats
from homotomo.support.doubts import READING, Doubt, Remedy
from homotomo.support.validation import InputError
from homotomo.traces.crosstalk import FEWEST_VALUES, crosstalk_in
from homotomo.traces.pieces import PIECE, Record, Trace, traces_of
from homotomo.traces.reduction import Reduction, joined, sizes_by_record

_INDEPENDENT = 0.05  # the correlation of neighbours that the filter removes at no cost
_COSTLY = 0.2  # beyond this it amplifies electronic noise enough to lower the squeezing
_GLANCE = 4 * PIECE


def reduce_continuous(
    signal: Sequence[Record],
    vacuum: Sequence[Record],
    dark: Sequence[Record] = (),
    window: int | None = None,
) -> Reduction:
    """One value for each `window` samples of each row. The vacuum chooses a window not given."""
    windows, correlations = _correlation_by_window(traces_of(vacuum))
    width = window or _shortest_independent(windows, correlations, _size(vacuum))
    if (shortest := min(r.shape[1] for r in (*signal, *vacuum, *dark))) < width:
        raise InputError(f"A trace of {shortest:,} points is shorter than a window of {width:,}.")

    def means(records: Sequence[Record]) -> list[Floats]:
        return [_window_means(trace, width) for trace in traces_of(records)]

    empty = means(vacuum)
    crosstalk = crosstalk_in(empty)
    why = "as stated" if window else "chosen so that the vacuum's values are nearly independent"
    return Reduction(
        [crosstalk.removed(means([record])) for record in signal],
        crosstalk.removed(empty),
        crosstalk.removed_from_dark(means(dark)),
        [_centres(record, width) for record in signal],
        (
            f"Averaged the record in windows of {width:,} samples, {why}. The state is that of "
            "the mode which one window selects.",
            crosstalk.note,
        ),
        _doubts(float(crosstalk.correlations[0]), stated=bool(window)),
        {"windows": windows, "correlations": correlations, "window": np.array([float(width)])},
        vacuum_sizes=sizes_by_record(vacuum, empty),
    )


def _size(records: Sequence[Record]) -> int:
    return min(sum(record.shape[0] * record.shape[1] for record in records), _GLANCE)


def _correlation_by_window(vacuum: Sequence[Trace]) -> tuple[Floats, Floats]:
    """Windows, and the correlation of the sums over neighbouring ones wherever they start."""
    length = min(min(map(len, vacuum)), _GLANCE)
    rows = np.array([trace.part(0, length) for trace in vacuum[: _GLANCE // length]])
    longest = min(rows.size // (2 * FEWEST_VALUES), length // 2)
    if longest < 1 or not np.ptp(rows) > 0:
        raise InputError("The vacuum record is too short, or holds no noise.")
    running = np.pad(np.cumsum(rows - rows.mean(), axis=1), ((0, 0), (1, 0)))
    windows = np.unique(np.rint(1.15 ** np.arange(np.log(longest) / np.log(1.15) + 1e-9)))
    correlations = []
    for window in windows.astype(int):
        stride = next(s for s in range(max(window // 4, 1), 0, -1) if window % s == 0)
        marks, lag = running[:, ::stride], window // stride
        sums = marks[:, lag:] - marks[:, :-lag]
        power = max(float(np.mean(sums**2)), np.finfo(float).tiny)
        correlations.append(np.mean(sums[:, lag:] * sums[:, :-lag]) / power)
    return windows, np.array(correlations)


def _shortest_independent(windows: Floats, correlations: Floats, samples: int) -> int:
    """White electronic noise hides the correlation of short windows, so longer ones count too."""
    plainly_correlated = correlations > _INDEPENDENT + 3 * np.sqrt(windows / samples)
    for window, correlation in zip(windows, correlations, strict=True):
        longer = (windows > window) & (windows <= 4 * window)
        if correlation < _INDEPENDENT and not plainly_correlated[longer].any():
            return int(window)
    return int(windows[np.argmin(correlations + np.sqrt(windows / samples))])


def _window_means(trace: Trace, window: int) -> Floats:
    end, step = len(trace) // window * window, max(PIECE // window, 1) * window
    pieces = (trace.part(start, min(start + step, end)) for start in range(0, end, step))
    return joined([piece.reshape(-1, window).mean(axis=1) for piece in pieces])


def _centres(record: Record, window: int) -> Floats:
    rows, points = record.shape
    within = np.arange(points // window) * window + (window - 1) / 2
    return np.asarray(np.add.outer(np.arange(rows) * points, within).ravel(), dtype=np.float64)


def _doubts(correlation: float, stated: bool) -> tuple[Doubt, ...]:
    if abs(correlation) < _COSTLY:
        return ()
    remedy = (
        Remedy("Leave the window to the vacuum record", drop=("window",))
        if stated
        else Remedy("Record the vacuum for longer, and look for drift or hum in it")
    )
    statement = (
        f"Neighbouring windows of vacuum correlate by {correlation:.2f}. Filtering that out "
        "amplifies electronic noise, which acts as a loss."
    )
    return (Doubt("correlated-windows", statement, remedy, concerns=READING),)
