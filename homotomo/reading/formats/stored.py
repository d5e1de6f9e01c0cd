"""An array that stays in its file until a part of it is asked for.

The file is read and not mapped, because mapped pages count as the process's memory.
"""

import math
from dataclasses import dataclass, replace
from typing import Any, BinaryIO, Self

import numpy as np

from homotomo.reading.formats.table import Numbers
from homotomo.reading.sources import Source
from homotomo.support.validation import InputError

_BLOCK_BYTES = 1 << 23  # read at a time, where only some of the bytes are wanted
_SEEK_BYTES = 1 << 14  # a gap this long is quicker to jump over than to read


@dataclass(frozen=True)
class Stored:
    """Where an array's elements lie in a file. `offset` and `strides` are in bytes."""

    source: Source
    offset: int
    dtype: np.dtype[Any]
    shape: tuple[int, ...]
    strides: tuple[int, ...]

    @classmethod
    def packed(
        cls, source: Source, offset: int, dtype: Any, shape: tuple[int, ...], fortran: bool = False
    ) -> Self:
        """An array with no gaps, once the file is known to be long enough for it."""
        dtype, count = np.dtype(dtype), math.prod(shape)
        if min((offset, *shape)) < 0:
            raise InputError("it is damaged: its header gives a negative size.")
        if offset + count * dtype.itemsize > source.size:
            raise InputError(f"it is cut off: it is too short for its {count:,} numbers.")
        faster = (shape[:k] if fortran else shape[k + 1 :] for k in range(len(shape)))
        strides = tuple(dtype.itemsize * math.prod(axes) for axes in faster)
        return cls(source, offset, dtype, shape, strides)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def along(self, axes: list[int]) -> Self:
        """With these axes in this order, at index 0 of any other."""
        shape, strides = (tuple(each[k] for k in axes) for each in (self.shape, self.strides))
        return replace(self, shape=shape, strides=strides)

    def at(self, axis: int, index: int) -> Self:
        """One layer, without that axis."""
        layer = self.along([k for k in range(len(self.shape)) if k != axis])
        return replace(layer, offset=self.offset + index * self.strides[axis])

    def field(self, name: str) -> Self:
        """One field of an array of records. A field that is an array itself adds its axes."""
        fields: Any = self.dtype.fields
        dtype, offset, *_ = fields[name]
        inner = self.packed(self.source, 0, dtype.base, dtype.shape if self.size else ())
        shape, strides = self.shape + inner.shape, self.strides + inner.strides
        return type(self)(self.source, self.offset + offset, dtype.base, shape, strides)

    def load(self) -> Numbers:
        """The whole array, in its stored type."""
        with self.source.open() as stream:
            return self._read(stream)

    def cut(self, *ranges: range) -> Self:
        """The part that lies in one rising range for each axis."""
        pairs = list(zip(ranges, self.strides, strict=True))
        return replace(
            self,
            offset=self.offset + sum(wanted.start * stride for wanted, stride in pairs),
            shape=tuple(map(len, ranges)),
            strides=tuple(wanted.step * stride for wanted, stride in pairs),
        )

    def _read(self, stream: BinaryIO) -> Numbers:
        if not self.size * self.dtype.itemsize:
            return np.empty(self.shape, self.dtype)
        steps = [stride * (n > 1) for n, stride in zip(self.shape, self.strides, strict=True)]
        reach = [(n - 1) * step for n, step in zip(self.shape, steps, strict=True)]
        span = sum(reach) + self.dtype.itemsize
        gapless = span == self.size * self.dtype.itemsize
        slowest = steps.index(max(steps)) if steps else 0
        sparse = not gapless and steps[slowest] - (span - reach[slowest]) > _SEEK_BYTES
        if gapless or (span <= _BLOCK_BYTES and not sparse):
            buffer = np.empty(span, np.uint8)
            stream.seek(self.offset)
            if stream.readinto(buffer) != span:  # type: ignore[attr-defined]
                raise InputError(f"{self.source.name} was cut short while it was being read.")
            return np.ndarray(self.shape, self.dtype, buffer, strides=self.strides)
        whole = np.empty(self.shape, self.dtype)
        count = 1 if sparse else max(1, _BLOCK_BYTES // steps[slowest])
        ranges = [range(n) for n in self.shape]
        for start in range(0, self.shape[slowest], count):
            ranges[slowest] = range(start, min(start + count, self.shape[slowest]))
            place = (*[slice(None)] * slowest, slice(start, start + count))
            whole[place] = self.cut(*ranges)._read(stream)
        return whole


def loaded(array: Numbers | Stored) -> Numbers:
    return array.load() if isinstance(array, Stored) else array
