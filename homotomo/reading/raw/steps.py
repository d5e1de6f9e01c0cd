"""The detector's channels to one value a measurement, by the step that the user chose."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from homotomo.reading.formats.channel import Channel
from homotomo.reading.options import ReadOptions
from homotomo.reading.raw.mode import chosen_mode
from homotomo.reading.sources import Source
from homotomo.support.arrays import Floats
from homotomo.support.doubts import Remedy
from homotomo.support.validation import InputError
from homotomo.traces.continuous import reduce_continuous
from homotomo.traces.covariances import MOST_POINTS
from homotomo.traces.pieces import Cut, Meter, Progress, Record, by_rows, traces_of
from homotomo.traces.pulses import reduce_pulses
from homotomo.traces.reduction import Reduction, clipping, joined
from homotomo.traces.segments import reduce_segments

_SAME_RATE = 1.001  # files give the interval in single precision, or to a few digits
_ENDS = 2  # pulses at the ends of a trace that the user may have counted differently


@dataclass(frozen=True)
class _Sliced:
    """A channel as `traces` reads one."""

    channel: Channel

    @property
    def shape(self) -> tuple[int, int]:
        return self.channel.shape

    def __getitem__(self, index: tuple[slice, slice], /) -> Floats:
        return self.channel.read(*index)


@dataclass(frozen=True)
class Inputs:
    """One channel of the detector, in each record."""

    signal: Sequence[Channel]
    vacuum: Sequence[Channel]
    dark: Sequence[Channel]


def reductions(
    inputs: Sequence[Inputs],
    options: ReadOptions,
    mode: Sequence[Source],
    progress: Progress | None,
) -> list[Reduction]:
    """The values of each channel of the detector. Q takes the weights or the window of I."""
    if not options.traces:
        return [_as_they_are(each) for each in inputs]
    if not inputs[0].vacuum:
        raise InputError(
            "Time traces are reduced beside a vacuum record, which gives their scale, and there "
            "is none.",
            Remedy("Give one, taken in the same way with the signal blocked", ask=("vacuum",)),
        )
    _require_one_rate([c for each in inputs for c in (*each.signal, *each.vacuum, *each.dark)])
    points = _record(inputs[0].signal[0], options).shape[1]
    choice = chosen_mode(options.mode, mode, points)
    passes = {"continuous": 1, "pulses": 2}.get(options.traces, 2 + (points > MOST_POINTS))
    meter, window = Meter(progress, passes), options.window
    watched = [
        [[meter.watching(_record(c, options)) for c in cs] for cs in (i.signal, i.vacuum, i.dark)]
        for i in inputs
    ]
    results = []
    for each, (signal, vacuum, dark) in zip(inputs, watched, strict=True):
        if options.traces == "segments":
            result = reduce_segments(signal, vacuum, dark, choice)
            choice = result.curves["weights"]
        elif options.traces == "pulses":
            result = reduce_pulses(signal, vacuum, dark, window)
        else:
            result = reduce_continuous(signal, vacuum, dark, window)
            window = int(result.curves["window"][0])
        clipped = clipping([_Sliced(channel) for channel in each.signal])
        results.append(replace(result, doubts=result.doubts + clipped))
    return results


def beside_values(
    companion: Channel, detector: Channel, times: Floats | None, count: int, options: ReadOptions
) -> Floats:
    """A monitor or a phase for each of `count` values, given one for each or one for each point."""
    if min(companion.shape) == 1 and companion.size == count:
        return companion.read().ravel()
    if companion.shape == detector.shape and options.traces == "segments":
        pieces = by_rows(_record(companion, options))
        return joined([np.median(piece, axis=1) for piece in pieces])
    if companion.shape == detector.shape and times is not None:
        row, within = np.divmod(times + 0.5, companion.shape[1])
        traces = traces_of([_Sliced(companion)])
        return joined([trace.at(within[row == trace.row] - 0.5) for trace in traces])
    if times is not None and companion.size == detector.shape[0] > 1:  # one for each trace
        rows = np.clip((times + 0.5) // detector.shape[1], 0, companion.size - 1)
        return np.asarray(companion.read().ravel()[rows.astype(np.intp)])
    if companion.shape == detector.shape:
        return companion.read().ravel()
    if (
        options.traces == "pulses"
        and companion.shape[0] == 1
        and abs(companion.size - count) <= _ENDS
    ):
        values = companion.read()[0]
        return np.asarray(values[np.minimum(np.arange(count), values.size - 1)])
    raise InputError(
        f'"{companion.name}" has {companion.size:,} numbers, which is neither one for each of the '
        f"{count:,} values nor one for each point of the traces."
    )


def _record(channel: Channel, options: ReadOptions) -> Record:
    """Segments stored end to end are cut apart."""
    whole, window = _Sliced(channel), options.window
    if options.traces != "segments" or not window or window == channel.shape[1]:
        return whole
    if window > channel.shape[1]:
        raise InputError(f"A trace of {channel.shape[1]:,} points holds no segment of {window:,}.")
    return Cut(whole, window)


def _as_they_are(inputs: Inputs) -> Reduction:
    signal, vacuum, dark = (
        [channel.read().ravel() for channel in channels]
        for channels in (inputs.signal, inputs.vacuum, inputs.dark)
    )
    return Reduction(signal, joined(vacuum), joined(dark), vacuum_sizes=[v.size for v in vacuum])


def _require_one_rate(channels: Sequence[Channel]) -> None:
    intervals = [channel.interval for channel in channels if channel.interval]
    if intervals and max(intervals) > _SAME_RATE * min(intervals):
        raise InputError(
            f"The records were sampled at different rates, from {1 / max(intervals):.4g} to "
            f"{1 / min(intervals):.4g} a second, so one cannot calibrate another."
        )
