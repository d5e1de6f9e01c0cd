"""Raw records: channels of segments that are read in pieces, so that a file need not fit memory."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from homotomo.reading import limits
from homotomo.reading.formats.stored import Stored
from homotomo.reading.formats.table import Column, Numbers, Part, Table
from homotomo.reading.sources import Skipped
from homotomo.support.arrays import Floats
from homotomo.support.validation import InputError

_ALL = slice(None)


@dataclass(frozen=True, eq=False)
class Channel:
    """One input of an instrument, or one matrix or vector of a file.

    Attributes:
        shape: (segments, points). One long record has a single segment.
        fetch: the values in two rising ranges, neither empty, as a new array.
        interval: seconds from one point to the next, if the file says.
        start: the time of a segment's first point, in seconds after the trigger.
        oriented: whether the format says which axis is the segment. A plain matrix does not.
        trigger_times: for each segment, seconds since the first trigger.
        trigger_offsets: for each segment, its own `start`.
    """

    name: str
    shape: tuple[int, int]
    fetch: Callable[[range, range], Floats] = field(repr=False)
    interval: float | None = None
    unit: str = ""
    start: float = 0.0
    oriented: bool = False
    trigger_times: Floats | None = field(default=None, repr=False)
    trigger_offsets: Floats | None = field(default=None, repr=False)

    @classmethod
    def of(
        cls,
        array: Numbers | Stored,
        name: str = "",
        gain: float = 1.0,
        zero: float = 0.0,
        **described: Any,
    ) -> "Channel":
        """The channel gain × array + zero, of a real vector or matrix."""
        if len(array.shape) == 1 and isinstance(array, Stored):
            array = replace(array, shape=(1, *array.shape), strides=(0, *array.strides))
        matrix = array if isinstance(array, Stored) else np.atleast_2d(array)

        def fetch(segments: range, points: range) -> Floats:
            if isinstance(matrix, Stored):
                codes = matrix.cut(segments, points).load()
            else:
                codes = matrix[_as_slice(segments), _as_slice(points)]
            with np.errstate(all="ignore"):  # a damaged float is left for the checks of the data
                values = codes.astype(np.float64)
                if (gain, zero) != (1, 0):
                    values *= gain
                    values += zero
            return values

        return cls(name, (matrix.shape[0], matrix.shape[1]), fetch, **described)

    @property
    def size(self) -> int:
        return self.shape[0] * self.shape[1]

    def read(self, segments: slice = _ALL, points: slice = _ALL) -> Floats:
        """The values in `unit`, shape (segments, points). Any thread may call this at any time."""
        rows, columns = range(self.shape[0])[segments], range(self.shape[1])[points]
        if min(rows.step, columns.step) < 0:
            raise ValueError("A channel is read forwards.")
        limits.require_room_for(len(rows) * len(columns))
        return (
            self.fetch(rows, columns) if rows and columns else np.empty((len(rows), len(columns)))
        )

    @property
    def heading(self) -> str:
        """The name with the unit."""
        return f"{self.name} ({self.unit})".strip() if self.unit else self.name

    def times(self, factor: float) -> "Channel":
        """With every value multiplied."""
        if factor == 1:
            return self
        return replace(self, fetch=lambda segments, points: factor * self.fetch(segments, points))

    def transposed(self) -> "Channel":
        """With the file's columns as the segments."""
        return replace(
            self,
            shape=self.shape[::-1],
            fetch=lambda segments, points: self.fetch(points, segments).T,
            trigger_times=None,
            trigger_offsets=None,
        )

    def part(self, segments: slice = _ALL, points: slice = _ALL) -> "Channel":
        """Some of its segments and points, still unread."""
        rows, columns = range(self.shape[0])[segments], range(self.shape[1])[points]
        delay = columns.start * (self.interval or 0)
        times, offsets = self.trigger_times, self.trigger_offsets
        return replace(
            self,
            shape=(len(rows), len(columns)),
            fetch=lambda s, p: self.fetch(rows[_as_slice(s)], columns[_as_slice(p)]),
            interval=self.interval and self.interval * columns.step,
            start=self.start + delay,
            trigger_times=None if times is None else times[segments],
            trigger_offsets=None if offsets is None else offsets[segments] + delay,
        )


@dataclass(frozen=True, eq=False)
class Record(Part):
    """The channels of one file, or of one sheet or group in it. The rest is as in a `Table`."""

    file: str
    channels: tuple[Channel, ...]
    sheet: str = ""
    scalars: Mapping[str, float] = field(default_factory=dict)
    metadata: Mapping[str, str] = field(default_factory=dict)
    skipped: tuple[Skipped, ...] = ()
    suffix: str = ""
    warnings: tuple[str, ...] = ()

    @property
    def size(self) -> int:
        return sum(channel.size for channel in self.channels)

    def records(self) -> list["Record"]:
        return [self]

    def tables(self) -> list[Table]:
        """All of it in memory, with a column for each channel."""
        columns = tuple(
            Column(
                c.name, c.read()[0 if c.shape[0] == 1 else _ALL], unit=c.unit, interval=c.interval
            )
            for c in self.channels
        )
        table = Table(
            self.file,
            columns,
            self.sheet,
            warnings=self.warnings,
            scalars=self.scalars,
            metadata=self.metadata,
            skipped=self.skipped,
        )
        return [table]


def stacked(channels: Sequence[Channel]) -> Channel:
    """The segments of several channels as one, which is described as the first is."""
    first = channels[0]
    if len(channels) == 1:
        return first
    if lengths := {channel.shape[1] for channel in channels} - {first.shape[1]}:
        raise InputError(
            f"The segments differ in length: {first.shape[1]:,} and {min(lengths):,} points."
        )
    edges = [0, *accumulate(channel.shape[0] for channel in channels)]

    def fetch(segments: range, points: range) -> Floats:
        pieces = []
        for channel, (low, high) in zip(channels, pairwise(edges), strict=True):
            start = segments.start - low
            start = start if start >= 0 else start % segments.step
            if rows := range(start, min(segments.stop, high) - low, segments.step):
                pieces.append(channel.fetch(rows, points))
        return np.concatenate(pieces)

    offsets = [c.trigger_offsets for c in channels if c.trigger_offsets is not None]
    return replace(
        first,
        shape=(edges[-1], first.shape[1]),
        fetch=fetch,
        trigger_times=None,  # each file counts from its own first trigger
        trigger_offsets=np.concatenate(offsets) if len(offsets) == len(channels) else None,
    )


def _as_slice(indices: range) -> slice:
    return slice(indices.start, indices.stop, indices.step)
