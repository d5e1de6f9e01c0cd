"""National Instruments' TDMS files, through npTDMS, which applies their scaling."""

import math
import threading
import weakref
from collections.abc import Mapping
from typing import Any

import numpy as np

from homotomo.reading import limits
from homotomo.reading.formats.binary import require_sound
from homotomo.reading.formats.channel import Channel, Record
from homotomo.reading.formats.table import UNSET_INTERVAL, NoNumbersError
from homotomo.reading.options import ReadOptions
from homotomo.reading.sources import Skipped, Source, errors_naming
from homotomo.support.arrays import Floats
from homotomo.support.doubts import READING, Doubt

_CUT_OFF = Doubt(
    "cut-off", "The file is cut off, and was read as far as it goes.", concerns=READING
)


class _OpenFile:
    """Stays open while a channel refers to it, since finding its segments again is slow."""

    def __init__(self, source: Source) -> None:
        from nptdms import TdmsFile

        stream = source.open()
        weakref.finalize(self, stream.close)
        self.source, self.lock = source, threading.Lock()
        self.tdms = TdmsFile.open(stream, raw_timestamps=True)

    def channel(self, stored: Any) -> Channel:
        def fetch(segments: range, points: range) -> Floats:
            count = points[-1] + 1 - points.start
            with self.lock, errors_naming(self.source.name), np.errstate(all="ignore"):
                values = stored.read_data(points.start, count)
                require_sound(len(values) == count, "a channel is shorter than it says")
                return np.array(values[None, :: points.step], dtype=np.float64)

        require_sound(len(stored) <= self.source.size, "a channel is longer than the file")
        scalars, texts = _properties(stored.properties)
        interval = scalars.get("wf_increment", UNSET_INTERVAL)
        return Channel(
            stored.name,
            (1, len(stored)),
            fetch,
            interval if interval > 0 and interval != UNSET_INTERVAL else None,
            texts.get("unit_string", ""),
            scalars.get("wf_start_offset", 0.0),
        )


def decode(source: Source, options: ReadOptions) -> list[Record]:
    """One record for each group."""
    file = _OpenFile(source)
    warnings = (_CUT_OFF,) if file.tdms.file_status.incomplete_final_segment else ()
    records, skipped = [], []
    for group in file.tdms.groups():
        limits.require_at_most(len(group), limits.MAX_COLUMNS, "channels")
        channels, properties = [], {**file.tdms.properties, **group.properties}
        for stored in group.channels():
            own = {k: v for k, v in stored.properties.items() if not k.startswith(("wf_", "NI_"))}
            properties |= {f"{stored.name}/{key}": value for key, value in own.items()}
            if not len(stored) or stored.dtype.kind not in "iuf":
                reason = "it does not hold real numbers" if len(stored) else "it is empty"
                skipped.append(Skipped("variable", stored.name, reason, file=source.name))
            elif len(stored) == 1:
                properties[stored.name] = file.channel(stored).read().item()
            else:
                channels.append(file.channel(stored))
        if channels:
            records.append((tuple(channels), group.name, *_properties(properties)))
    if not records:
        raise NoNumbersError("it holds no channels of real numbers.")
    return [
        Record(source.name, *parts, () if k else tuple(skipped), warnings=() if k else warnings)
        for k, parts in enumerate(records)
    ]


def _properties(properties: Mapping[str, Any]) -> tuple[dict[str, float], dict[str, str]]:
    """The numbers and the strings among them."""
    numbers = {k: float(v) for k, v in properties.items() if isinstance(v, int | float)}
    texts = {key: value for key, value in properties.items() if isinstance(value, str)}
    return {key: value for key, value in numbers.items() if math.isfinite(value)}, texts
