"""LeCroy's .trc files, single sweeps and sequences. Offsets are those of template LECROY_2_3."""

import struct

import numpy as np
from numpy.typing import ArrayLike

from homotomo.reading.formats.binary import Fields, require_scales, require_sound
from homotomo.reading.formats.channel import Channel, Record
from homotomo.reading.formats.stored import Stored
from homotomo.reading.options import ReadOptions
from homotomo.reading.sources import Source
from homotomo.support.doubts import Remedy
from homotomo.support.validation import InputError

_MARK, _TEMPLATE, _DESCRIPTOR_BYTES = b"WAVEDESC", "LECROY_2_3", 346
_PREFIX_BYTES = 64  # a reply's own header, such as "C1:WF ALL,#9000020746", may come first
_TEMPLATE_NAME, _IS_16_BIT, _IS_LITTLE_ENDIAN = 16, 32, 34
_BLOCK_LENGTHS = range(36, 60, 4)  # of what precedes the samples; the fourth holds the triggers
_SAMPLE_BYTES, _SECOND_ARRAY_BYTES, _INSTRUMENT = 60, 64, 76
_POINTS, _SPARSING, _SEGMENTS = 116, 136, 144
_GAIN, _OFFSET, _INTERVAL, _START, _UNIT, _TIME_UNIT = 156, 160, 176, 180, 196, 244
_RECORD_TYPE, _INPUT = 316, 344
_SWEEPS = (0, 7)  # record types: a single sweep, and the older mark of a sequence
_INPUTS = 8
_FULL_SCALE = 32_000  # the largest code that `trc_bytes` writes
_EXPORT = Remedy("Save an input channel in normal or sequence mode, as .trc or as CSV")


def recognises(source: Source, start: bytes) -> bool:
    return _MARK + b"\0" in start[:_PREFIX_BYTES]


def decode(source: Source, options: ReadOptions) -> list[Record]:
    start = source.bytes_at(0, _PREFIX_BYTES).find(_MARK)
    require_sound(start >= 0, "it has no LeCroy header")
    header = _descriptor(source.bytes_at(start, _DESCRIPTOR_BYTES))
    blocks = [header.number(offset, "I") for offset in _BLOCK_LENGTHS]
    dtype = np.dtype(header.order + ("i2" if header.number(_IS_16_BIT, "H") else "i1"))
    points, segments = header.number(_POINTS, "I"), max(header.number(_SEGMENTS, "I"), 1)
    require_sound(
        blocks[0] == _DESCRIPTOR_BYTES
        and points * dtype.itemsize == header.number(_SAMPLE_BYTES, "I")
        and points > 0
        and points % segments == 0
        and blocks[3] in (0, 16 * segments),
        "the sizes in its header disagree",
    )
    codes = Stored.packed(source, start + sum(blocks), dtype, (segments, points // segments))
    gain, zero = header.number(_GAIN, "f"), -header.number(_OFFSET, "f")
    interval = header.number(_INTERVAL, "f") * max(header.number(_SPARSING, "I"), 1)
    require_scales(interval, header.number(_START, "d"), gain, zero)
    times = offsets = None
    if blocks[3]:
        triggers = Stored.packed(
            source, start + sum(blocks[:3]), header.order + "f8", (segments, 2)
        )
        times, offsets = triggers.load().astype(np.float64).T
    number = header.number(_INPUT, "H") + 1
    channel = Channel.of(
        codes,
        f"C{number}" if number <= _INPUTS else "",
        gain,
        zero,
        interval=interval,
        unit=header.text(_UNIT, 48),
        start=header.number(_START, "d"),
        oriented=True,
        trigger_times=times,
        trigger_offsets=offsets,
    )
    return [Record(source.name, (channel,), metadata={"instrument": header.text(_INSTRUMENT, 16)})]


def trc_bytes(volts: ArrayLike, interval: float, channel: int = 1) -> bytes:
    """A 16-bit file of one sweep, or of a sequence with shape (segments, points), for examples."""
    values = np.atleast_2d(np.asarray(volts, dtype=np.float64))
    gain = np.float32(np.abs(values).max() / _FULL_SCALE or 1.0)
    codes = np.rint(values / gain).astype("<i2")
    times = np.arange(len(codes)) * codes.shape[1] * interval
    triggers = np.c_[times, 0 * times].astype("<f8").tobytes() if len(codes) > 1 else b""
    header = bytearray(_DESCRIPTOR_BYTES)
    for offset, code, value in (
        (0, "16s", _MARK),
        (_TEMPLATE_NAME, "16s", _TEMPLATE.encode()),
        (_IS_16_BIT, "H", 1),
        (_IS_LITTLE_ENDIAN, "H", 1),
        (_BLOCK_LENGTHS[0], "I", _DESCRIPTOR_BYTES),
        (_BLOCK_LENGTHS[3], "I", len(triggers)),
        (_SAMPLE_BYTES, "I", codes.nbytes),
        (_INSTRUMENT, "16s", b"simulated"),
        (_POINTS, "I", codes.size),
        (_SEGMENTS, "I", len(codes)),
        (_GAIN, "f", gain),
        (_INTERVAL, "f", interval),
        (_UNIT, "48s", b"V"),
        (_TIME_UNIT, "48s", b"S"),
        (_INPUT, "H", channel - 1),
    ):
        struct.pack_into("<" + code, header, offset, value)
    size = len(header) + len(triggers) + codes.nbytes
    return b"".join((b"#9%09d" % size, header, triggers, codes.tobytes()))


def _descriptor(content: bytes) -> Fields:
    """The header, once it is known to describe samples against time."""
    header = Fields(content, "<" if Fields(content).number(_IS_LITTLE_ENDIAN, "H") else ">")
    if (template := header.text(_TEMPLATE_NAME, 16)) != _TEMPLATE:
        raise InputError(f"its LeCroy template, {template!r}, is not read.", Remedy("Export CSV"))
    if (
        header.number(_RECORD_TYPE, "H") not in _SWEEPS
        or header.number(_SECOND_ARRAY_BYTES, "I")
        or header.text(_TIME_UNIT, 48).lower() not in ("s", "")
    ):
        raise InputError(
            "it is a LeCroy spectrum, histogram, envelope or interleaved record.", _EXPORT
        )
    return header
