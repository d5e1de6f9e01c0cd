"""Which way round a plain matrix is, and whether it holds channels or segments."""

from dataclasses import replace

import numpy as np

from homotomo.reading import names
from homotomo.reading.formats.channel import Channel, Record, stacked
from homotomo.reading.options import ReadOptions
from homotomo.support.arrays import Floats

_MOST_CHANNELS = 8  # a matrix with no more columns than this holds channels, and not segments
_MOST_BESIDE_SEGMENTS = 3  # time, signal and monitor, when segments are stored end to end
_CORNER = 256
_AXIS_POINTS, _AXIS_JITTER = 64, 0.2  # the latter of a step, for times printed to a few digits
_SMOOTHER = 0.1  # the difference in neighbours' correlation that shows which axis is time


def channels_in(record: Record, options: ReadOptions) -> list[Channel]:
    """The record's channels, with a narrow matrix split and many like columns made one matrix."""
    most = _MOST_BESIDE_SEGMENTS if options.traces == "segments" else _MOST_CHANNELS
    channels = []
    for channel in record.channels:
        if channel.oriented or not 1 < min(channel.shape) <= most:
            channels.append(channel)
            continue
        rows = channel if channel.shape[0] < channel.shape[1] else channel.transposed()
        prefix = f"{channel.name}/" if channel.name and len(record.channels) > 1 else ""
        channels += [
            replace(rows.part(slice(k, k + 1)), name=f"{prefix}{k + 1}" if prefix else "")
            for k in range(rows.shape[0])
        ]
    alike = [c for c in channels if c.shape[0] == 1 and not _is_about(c.name)]
    if options.traces == "segments" and len(alike) > _MOST_CHANNELS:
        matrix = replace(stacked(alike).transposed(), name="", oriented=False)
        return [*(channel for channel in channels if channel not in alike), matrix]
    return channels


def by_segment(channel: Channel, layout: str | None, points: int | None = None) -> Channel:
    """The channel with time along its rows, which should have as many `points` as another's."""
    if channel.oriented or min(channel.shape) == 1:
        return channel
    if layout:
        return _without_time_axis(channel.transposed() if layout == "columns" else channel)
    corner = np.nan_to_num(channel.read(slice(1, _CORNER), slice(1, _CORNER)), posinf=0, neginf=0)
    lead = _smoothness(corner) - _smoothness(corner.T)
    if abs(lead) < _SMOOTHER:  # white both ways: there are usually more segments than points
        rows, columns = channel.shape
        lead = 1 if points == columns else -1 if points == rows else rows - columns
    return _without_time_axis(channel if lead >= 0 else channel.transposed())


def is_axis(channel: Channel) -> bool:
    """Whether it starts by rising in equal steps, as times and counts do."""
    steps = np.diff(channel.read(slice(0, 1), slice(0, _AXIS_POINTS))[0])
    return bool(steps.size > 2 and steps.min() > 0 and np.ptp(steps) < _AXIS_JITTER * steps.min())


def _is_about(name: str) -> bool:
    return names.is_clock(name) or names.is_phase(name)


def _without_time_axis(channel: Channel) -> Channel:
    return channel.part(slice(1, None)) if is_axis(channel) else channel


def _smoothness(corner: Floats) -> float:
    """The correlation of neighbours in a row, apart from what whole rows or columns share."""
    if min(corner.shape) < 2 or not 0 < np.abs(corner).max() < 1e100:
        return 0.0
    centred = corner - corner.mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    return float(np.sum(centred[:, 1:] * centred[:, :-1]) / max(np.sum(centred**2), 1e-300))
