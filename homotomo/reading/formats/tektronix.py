"""Tektronix's .wfm files of version 3: one record, FastFrame frames, or I/Q pairs."""

from dataclasses import replace

import numpy as np

from homotomo.reading.formats.binary import Fields, require_scales, require_sound
from homotomo.reading.formats.channel import Channel, Record
from homotomo.reading.formats.stored import Stored
from homotomo.reading.options import ReadOptions
from homotomo.reading.sources import Source
from homotomo.support.doubts import Remedy
from homotomo.support.validation import InputError

_START_OF_FILE, _HEADER_BYTES = b"\x0f\x0f:WFM#003", 838
_POINT_BYTES, _SAMPLES_AT, _FURTHER_FRAMES, _CONTENT, _SUMMARY_FRAME = 15, 16, 72, 122, 154
_GAIN, _ZERO, _UNIT, _TYPE, _STORAGE = 168, 176, 188, 240, 244
_INTERVAL, _START, _TIME_UNIT = 488, 496, 508
_VALID_FROM, _VALID_TO, _FRAME_BYTES = 822, 826, 830  # padding for interpolation flanks a frame
_FRAME_HEADER_BYTES = 54  # for each frame after the first
_VECTOR, _SINGLES, _PAIRS = 2, 0, 1
_TYPES = {0: "<i2", 1: "<i4", 4: "<f4", 5: "<f8", 7: "i1"}
_NOTES_BYTES = 1 << 20  # searched after the samples, where a thumbnail may be too
_EXPORT = Remedy("Export an input channel as CSV, acquired in sample mode")


def recognises(source: Source, start: bytes) -> bool:
    return start[2:7] == b":WFM#"


def decode(source: Source, options: ReadOptions) -> list[Record]:
    header = Fields(source.bytes_at(0, _HEADER_BYTES))
    if not header.content.startswith(_START_OF_FILE):
        raise InputError("of .wfm files, only Tektronix's version 3 is read.", _EXPORT)
    frames, end = _frames(source, header)
    gain, zero = header.number(_GAIN, "d"), header.number(_ZERO, "d")
    interval, start = header.number(_INTERVAL, "d"), header.number(_START, "d")
    require_scales(interval, start, gain, zero)
    unit = header.text(_UNIT, 20)
    whole = Channel.of(
        frames, "", gain, zero, interval=interval, unit=unit, start=start, oriented=True
    )
    storage = header.number(_STORAGE, "I")
    if b"IQ_" in source.bytes_at(end, _NOTES_BYTES) and storage in (_SINGLES, _PAIRS):
        require_sound(whole.shape[1] % 2 == 0, "its I/Q samples are not in pairs")
        parts = {name: whole.part(points=slice(k, None, 2)) for k, name in enumerate("IQ")}
        channels = tuple(replace(part, name=name, start=start) for name, part in parts.items())
        return [Record(source.name, channels)]
    if storage != _SINGLES:
        raise InputError("it holds a Tektronix envelope or histogram, not samples.", _EXPORT)
    return [Record(source.name, (whole,))]


def _frames(source: Source, header: Fields) -> tuple[Stored, int]:
    """The codes, shape (frames, points), and where they end."""
    count, offset = header.number(_FURTHER_FRAMES, "I") + 1, header.number(_SAMPLES_AT, "I")
    low, high, length = (header.number(at, "I") for at in (_VALID_FROM, _VALID_TO, _FRAME_BYTES))
    code = _TYPES.get(header.number(_TYPE, "I"))
    if not code or header.number(_CONTENT, "I") != _VECTOR or header.text(_TIME_UNIT, 20) != "s":
        raise InputError("it is not a Tektronix record of an analogue signal in time.", _EXPORT)
    if count > 1 and header.number(_SUMMARY_FRAME, "H"):
        raise InputError(
            "one of its frames is a summary of the others.",
            Remedy("Save it with the summary frame off"),
        )
    size = np.dtype(code).itemsize
    require_sound(
        size == header.number(_POINT_BYTES, "B")
        and offset == _HEADER_BYTES + (count - 1) * _FRAME_HEADER_BYTES
        and low < high <= length
        and low % size == high % size == length % size == 0,
        "the sizes in its header disagree",
    )
    padded = Stored.packed(source, offset, code, (count, length // size))
    return padded.cut(range(count), range(low // size, high // size)), offset + count * length
