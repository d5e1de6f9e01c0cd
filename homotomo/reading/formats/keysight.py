"""Keysight's and Agilent's .bin files: a run of waveforms, each with a header of its own."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from homotomo.reading import limits
from homotomo.reading.formats.binary import Fields, require_scales, require_sound
from homotomo.reading.formats.channel import Channel, Record
from homotomo.reading.formats.stored import Stored
from homotomo.reading.formats.table import NoNumbersError
from homotomo.reading.options import ReadOptions
from homotomo.reading.sources import Skipped, Source
from homotomo.support.doubts import Remedy
from homotomo.support.validation import InputError

_WAVEFORMS, _FILE_HEADER_BYTES = 8, 12
_LENGTH, _BUFFERS, _POINTS, _INTERVAL, _START = 0, 8, 12, 32, 40  # in a waveform's header
_TIME_UNIT, _UNIT, _INSTRUMENT, _LABEL, _TRIGGER_TIME, _HEADER_BYTES = 48, 52, 88, 112, 128, 140
_BUFFER_TYPE, _BUFFER_BYTES, _BUFFER_HEADER_BYTES = 4, 8, 12  # in a buffer's header
_FLOATS = 1  # the buffer type of plain samples; others hold extremes, counts or logic levels
_UNITS = {0: "", 1: "V", 2: "s", 4: "A"}
_MOST_BUFFERS, _MOST_WAVEFORMS = 2, 1_000_000  # peak detection has two buffers
_NOT_SAMPLES = "it holds extremes, logic levels or a spectrum"
_EXPORT = "Save an analogue channel, acquired in normal mode"


@dataclass(frozen=True, slots=True)
class _Waveform:
    header: Fields
    offset: int | None  # of its samples, if it has plain ones


def recognises(source: Source, start: bytes) -> bool:
    return start[:2] == b"AG" and start[2:4].isdigit() and b"\0" in start[:_FILE_HEADER_BYTES]


def decode(source: Source, options: ReadOptions) -> list[Record]:
    """Waveforms with one label are the segments of one channel."""
    labelled = defaultdict(list)
    for waveform in _waveforms(source):
        label = waveform.header.text(_LABEL, 16)
        labelled[f"CH{label}" if label.isdigit() else label].append(waveform)
    limits.require_at_most(len(labelled), limits.MAX_COLUMNS, "channels")
    channels, skipped = [], []
    for name, segments in labelled.items():
        offsets = [segment.offset for segment in segments if segment.offset is not None]
        if len(offsets) == len(segments):
            channels.append(_channel(source, name, [s.header for s in segments], offsets))
        else:
            skipped.append(Skipped("variable", name, _NOT_SAMPLES, _EXPORT, source.name))
    if not channels:
        raise NoNumbersError(f"{_NOT_SAMPLES}.", Remedy(_EXPORT))
    metadata = {"instrument": waveform.header.text(_INSTRUMENT, 24)}
    return [Record(source.name, tuple(channels), metadata=metadata, skipped=tuple(skipped))]


def _waveforms(source: Source) -> Iterator[_Waveform]:
    size = source.size
    with source.open() as stream:
        first = Fields(stream.read(_FILE_HEADER_BYTES))
        if first.text(0, 4) not in ("AG10", "AG01"):
            raise InputError("this version of Keysight's .bin is not read.", Remedy("Export CSV"))
        count, position = first.number(_WAVEFORMS, "I"), _FILE_HEADER_BYTES
        require_sound(0 < count <= _MOST_WAVEFORMS, f"it claims {count:,} waveforms")
        for _ in range(count):
            stream.seek(position)
            header = Fields(stream.read(_HEADER_BYTES))
            length, buffers = header.number(_LENGTH, "I"), header.number(_BUFFERS, "I")
            require_sound(
                length >= _HEADER_BYTES and 0 < buffers <= _MOST_BUFFERS, "a header is wrong"
            )
            position += length
            for _ in range(buffers):
                stream.seek(position)
                buffer = Fields(stream.read(_BUFFER_HEADER_BYTES))
                require_sound(
                    buffer.number(_LENGTH, "I") >= _BUFFER_HEADER_BYTES, "a header is wrong"
                )
                offset = position + buffer.number(_LENGTH, "I")
                position = offset + buffer.number(_BUFFER_BYTES, "I")
            if position > size:
                raise InputError("it is cut off: it is too short for its waveforms.")
            in_time = _UNITS.get(header.number(_TIME_UNIT, "I")) in ("s", "")
            plain = in_time and buffers == 1 and buffer.number(_BUFFER_TYPE, "H") == _FLOATS
            points = header.number(_POINTS, "I")
            require_sound(not plain or 0 < 4 * points == position - offset, "its sizes disagree")
            yield _Waveform(header, offset if plain else None)


def _channel(source: Source, name: str, headers: list[Fields], offsets: list[int]) -> Channel:
    first = headers[0]
    steps = {after - before for before, after in pairwise(offsets)} or {0}
    if len(steps) > 1 or len({header.number(_POINTS, "I") for header in headers}) > 1:
        raise InputError(f"the segments of {name} differ in length.", Remedy("Export CSV"))
    one = Stored.packed(source, offsets[0], "<f4", (first.number(_POINTS, "I"),))
    segments = replace(one, shape=(len(offsets), *one.shape), strides=(*steps, *one.strides))
    interval, start = first.number(_INTERVAL, "d"), first.number(_START, "d")
    require_scales(interval, start)
    return Channel.of(
        segments,
        name,
        interval=interval,
        unit=_UNITS.get(first.number(_UNIT, "I"), ""),
        start=start,
        oriented=True,
        trigger_times=np.array([header.number(_TRIGGER_TIME, "d") for header in headers]),
        trigger_offsets=np.array([header.number(_START, "d") for header in headers]),
    )
