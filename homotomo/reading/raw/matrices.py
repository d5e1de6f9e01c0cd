"""Which way round a plain matrix is, and whether it holds channels or segments."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from homotomo.reading import names
from homotomo.reading.formats.channel import Channel, Record, stacked
from homotomo.reading.meaning import values
from homotomo.reading.options import ReadOptions
from homotomo.support.arrays import Floats

_MOST_CHANNELS = 8  # a matrix with no more columns than this holds channels, and not segments
_MOST_BESIDE_SEGMENTS = 3  # time, signal and monitor, when segments are stored end to end
_CORNER = 256
_DRAWN = 1000  # segments, spread over the record, whose first and last points are looked at
AXIS_POINTS, _AXIS_JITTER = 64, 0.2  # the latter of a step, for times printed to a few digits
_NO_CHANCE = 12  # so many values of noise rise in order once in 12! = 5 × 10⁸ tries
_SMOOTHER = 0.1  # the difference in neighbours' correlation that shows which axis is time


def channels_in(record: Record, options: ReadOptions) -> list[Channel]:
    """The record's channels, with a narrow matrix split and many like columns made one matrix."""
    most = _MOST_BESIDE_SEGMENTS if options.traces == "segments" else _MOST_CHANNELS
    channels = []
    phased = {c.size for c in record.channels if options.traces and names.is_phase(c.name)}
    for channel in record.channels:
        if channel.oriented or not 1 < min(channel.shape) <= most or min(channel.shape) in phased:
            channels.append(channel)
            continue
        rows = channel if channel.shape[0] < channel.shape[1] else channel.transposed()
        prefix = f"{channel.name}/" if channel.name and len(record.channels) > 1 else ""
        channels += [
            replace(rows.part(slice(k, k + 1)), name=f"{prefix}{k + 1}" if prefix else "")
            for k in range(rows.shape[0])
        ]
    if options.traces == "segments":
        channels = _with_layers_stacked(channels, options.layout)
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
    inside = (slice(1, min(_CORNER, length - 1)) for length in channel.shape)  # edges may be axes
    corner = np.nan_to_num(channel.read(*inside), posinf=0, neginf=0)
    lead = _smoothness(corner) - _smoothness(corner.T)
    if abs(lead) < _SMOOTHER:  # white both ways: there are usually more segments than points
        rows, columns = channel.shape
        lead = 1 if points == columns else -1 if points == rows else rows - columns
    return _without_time_axis(channel if lead >= 0 else channel.transposed())


def is_axis(channel: Channel) -> bool:
    """Whether it starts by rising in equal steps, as times and counts do."""
    steps = np.diff(channel.read(slice(0, 1), slice(0, AXIS_POINTS))[0])
    return bool(steps.size > 2 and steps.min() > 0 and np.ptp(steps) < _AXIS_JITTER * steps.min())


def is_numbered(segments: Channel) -> bool:
    """Whether the first point of each segment is its number or its time, and so only rises."""
    first = segments.read(slice(0, AXIS_POINTS), slice(0, 1))[:, 0]
    return not segments.oriented and first.size >= _NO_CHANCE and bool((np.diff(first) > 0).all())


def edge_of_settings(segments: Channel) -> int | None:
    """The first or the last column, from 1, if it has no tails while its neighbour is noise."""
    rows, points = segments.shape
    if segments.oriented or rows < values.FEW_ROWS or points <= _MOST_CHANNELS:
        return None
    drawn = slice(0, rows, max(rows // _DRAWN, 1))
    for edge, beside in ((0, 1), (points - 1, points - 2)):
        outer, inner = (segments.read(drawn, slice(k, k + 1))[:, 0] for k in (edge, beside))
        if values.is_noise(inner) and not (values.is_noise(outer) or values.is_constant(outer)):
            ours, theirs = values.typical(outer), values.typical(inner)
            # Noise on a few of a digitiser's levels has no tails either, but is like its neighbour.
            if np.hypot(ours.mean() - theirs.mean(), ours.std() - theirs.std()) > theirs.std() / 2:
                return edge + 1
    return None


def _with_layers_stacked(channels: list[Channel], layout: str | None) -> list[Channel]:
    """An array of phases by segments by time, whose layers came as channels, as one matrix."""
    arrays = defaultdict(list)
    for channel in channels:
        array, _, layer = channel.name.rpartition("/")
        if layer.isdecimal() and min(channel.shape) > 1:
            arrays[array].append(channel)
    phases = next((channel for channel in channels if names.is_phase(channel.name)), None)
    for array, layers in arrays.items():
        if phases and phases.size == len(layers) and names.roles([array, ""])[0] == "signal":
            turned = [by_segment(layer, layout) for layer in layers]
            each = np.repeat(phases.read().ravel(), [layer.shape[0] for layer in turned])
            return [
                replace(stacked(turned), name=array, oriented=True),
                Channel.of(each, phases.name, unit=phases.unit),
                *(c for c in channels if c not in layers and c is not phases),
            ]
    return channels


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
