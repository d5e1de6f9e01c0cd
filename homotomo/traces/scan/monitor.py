"""Sweeps from a channel that recorded the voltage driving the piezo."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.polynomial import Chebyshev
from numpy.typing import NDArray
from scipy import ndimage

from homotomo.support.arrays import Floats
from homotomo.support.validation import InputError
from homotomo.traces.scan.sweeps import Sweeps

_SMOOTH_TO = 0.004  # the noise left after smoothing, as a share of the range
_NOISIEST = 0.2  # share of the range beyond which the channel is noise, and no monitor
_TURN = 0.1  # a turning point stands out by this share of the range
_FLYBACK = 0.2  # a direction that takes less than this share of the other's time is a return
_AT_END = 0.06  # a sample of a return, this near an end of the range, has not left its sweep
_FEWEST = 32  # samples in a sweep
_STRAIGHT = 0.02  # rms about a line, as a share of the range; half a cosine has 0.04
_DEGREES = (1, 3, 5, 9, 15)


@dataclass(frozen=True, eq=False)
class Drive:
    """Which samples lie in sweeps, where they lie, and whether the voltage runs in lines."""

    kept: NDArray[np.bool_]
    sweeps: Sweeps
    straight: bool


def drive_in(monitor: Floats) -> Drive:
    """The sweeps between the monitor's turning points, without a sawtooth's quick returns."""
    from scipy.signal import find_peaks  # slow to import, and most readings never need it

    low, high = np.quantile(monitor, [0.001, 0.999])
    noise = float(np.median(np.abs(np.diff(monitor)))) * 1.05  # the median is 0.95 σ
    if not noise < _NOISIEST * (high - low) / 1.5:
        raise InputError("The monitor holds neither a ramp nor a fringe: it is constant, or noise.")
    level = (monitor - low) / (high - low)
    width = int(np.clip((noise / (high - low) / _SMOOTH_TO) ** 2, 1, monitor.size / 100 + 1))
    smooth = ndimage.uniform_filter1d(level, width, mode="nearest")
    turns = [find_peaks(side, prominence=_TURN)[0] for side in (smooth, -smooth)]
    parts = list(pairwise(_edges(smooth, np.sort(np.concatenate(turns)))))
    rising = np.array([smooth[stop - 1] > smooth[start] for start, stop in parts])
    times = np.diff(parts).ravel()
    up, down = times[rising].sum(), times[~rising].sum()
    triangle = bool(min(up, down) > _FLYBACK * max(up, down) or _slow_return(smooth, parts, rising))
    if not triangle:
        level = level if up > down else 1 - level
        parts = _without_returns(level, parts, rising == (up > down))
    parts = [(start, stop) for start, stop in parts if stop - start >= _FEWEST]
    if not parts:
        raise InputError(f"The monitor's sweeps are shorter than {_FEWEST} samples.")
    kept, curves = np.zeros(monitor.size, dtype=bool), []
    for start, stop in parts:
        kept[start:stop] = True
        curves.append(_curve(level[start:stop]))
    position = np.concatenate([curve for curve, _ in curves])
    index = np.repeat(np.arange(len(parts)), np.diff(parts).ravel())
    bend = np.average([bend for _, bend in curves], weights=np.diff(parts).ravel())
    position = (position - position.min()) / max(np.ptp(position), 1e-12)
    return Drive(kept, Sweeps(index, position, triangle), bool(bend < _STRAIGHT))


def _edges(smooth: Floats, turns: NDArray[np.intp]) -> list[int]:
    """The ends, and the turning points between them. Of equal peaks in a row, one is kept."""
    edges = [0]
    for turn in turns:
        if len(edges) == 1 or abs(smooth[turn] - smooth[edges[-1]]) > _TURN / 2:
            edges.append(int(turn))
    return [*edges, smooth.size]


def _slow_return(smooth: Floats, parts: list[tuple[int, int]], rising: NDArray[np.bool_]) -> bool:
    """Whether the rarer direction is as slow as the other, and is only cut short by the record."""
    if rising.all() or not rising.any():
        return False
    travel, times = np.array([np.ptp(smooth[a:b]) for a, b in parts]), np.diff(parts).ravel()
    speeds = [travel[side].sum() / times[side].sum() for side in (rising, ~rising)]
    return bool(min(speeds) > _FLYBACK * max(speeds))


def _without_returns(
    level: Floats, parts: list[tuple[int, int]], forward: NDArray[np.bool_]
) -> list[tuple[int, int]]:
    """The forward sweeps, each with those samples of the returns beside it that are still its."""
    edges = [list(part) for part in parts]
    for number in np.flatnonzero(~forward):
        start, stop = parts[number]
        if number > 0:
            edges[number - 1][1] += int(np.count_nonzero(level[start:stop] > 1 - _AT_END))
        if number + 1 < len(parts):
            edges[number + 1][0] -= int(np.count_nonzero(level[start:stop] < _AT_END))
    return [(start, stop) for (start, stop), kept in zip(edges, forward, strict=True) if kept]


def _curve(level: Floats) -> tuple[Floats, float]:
    """The simplest polynomial that follows one sweep's voltage, and its rms about a line."""
    time = np.arange(level.size, dtype=np.float64)
    some = slice(None, None, max(level.size // 5000, 1))
    t, values = time[some], level[some]
    fits = [Chebyshev.fit(t, values, degree) for degree in _DEGREES if degree <= t.size // 8]
    misfits = np.array([np.mean((fit(t) - values) ** 2) for fit in fits]) + (_SMOOTH_TO / 2) ** 2
    best = fits[int(np.argmin(t.size * np.log(misfits) + 10 * np.array(_DEGREES[: len(fits)])))]
    return best(time), float(np.sqrt(np.mean((best(t) - fits[0](t)) ** 2)))
