"""Records too large to hold, read a piece at a time."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from homotomo.support.arrays import Floats
from homotomo.support.validation import InputError

PIECE = 1 << 20  # values read at once: 8 MB as float64
Progress = Callable[[float], None]
"""Called with the share of the work that is done."""


class Record(Protocol):
    """A matrix of shape (segments, points) that can be sliced, as an array can.

    One long trace has a single row.
    """

    @property
    def shape(self) -> tuple[int, ...]: ...

    def __getitem__(self, index: tuple[slice, slice], /) -> NDArray[Any]: ...


def read(record: Record, rows: slice, points: slice = slice(None)) -> Floats:
    """A copy of part of a record, which must be finite."""
    with np.errstate(invalid="ignore", over="ignore"):
        piece = np.array(record[rows, points], dtype=np.float64)
        finite = np.isfinite(np.vdot(piece, piece))
    if not finite:
        raise InputError("The traces hold missing, NaN or infinite values. Leave those traces out.")
    return piece


def by_rows(record: Record) -> Iterator[Floats]:
    """All of a record, a few whole rows at a time."""
    count, points = record.shape
    step = max(1, PIECE // points)
    for start in range(0, count, step):
        yield read(record, slice(start, min(start + step, count)))


@dataclass(frozen=True)
class Trace:
    """One row of a record."""

    record: Record
    row: int

    def __len__(self) -> int:
        return self.record.shape[1]

    def part(self, start: int, stop: int) -> Floats:
        """The values from `start` to `stop`. Beyond either end, the end's value is repeated."""
        low, high = min(max(start, 0), len(self) - 1), max(min(stop, len(self)), 1)
        values: Floats = read(self.record, slice(self.row, self.row + 1), slice(low, high))[0]
        if (low, high) == (start, stop):
            return values
        return values[np.clip(np.arange(start, stop), low, high - 1) - low]

    def at(self, times: Floats) -> Floats:
        """The values nearest to `times`, which rise."""
        index = np.clip(np.rint(times).astype(np.intp), 0, len(self) - 1)
        groups = np.split(index, np.searchsorted(index, np.arange(PIECE, len(self), PIECE)))
        return np.concatenate([self.part(g[0], g[-1] + 1)[g - g[0]] for g in groups if g.size])


def traces_of(records: Sequence[Record]) -> list[Trace]:
    """Every row of every record."""
    return [Trace(record, row) for record in records for row in range(record.shape[0])]


@dataclass(frozen=True)
class Cut:
    """A record with each row cut into segments of `points`. What is left over is dropped."""

    record: Record
    points: int

    @property
    def shape(self) -> tuple[int, int]:
        return self.record.shape[0] * (self.record.shape[1] // self.points), self.points

    def __getitem__(self, index: tuple[slice, slice], /) -> NDArray[Any]:
        start, stop, _ = index[0].indices(self.shape[0])
        each, parts = self.record.shape[1] // self.points, []
        for row in range(start // each, -(-stop // each)):
            low, high = max(start - row * each, 0), min(stop - row * each, each)
            parts.append(self.record[row : row + 1, low * self.points : high * self.points])
        return np.concatenate(parts, axis=1).reshape(-1, self.points)[:, index[1]]


class Meter:
    """Tells `progress` how much has been read of the records that it watches."""

    def __init__(self, progress: Progress | None, passes: int) -> None:
        self._progress, self._passes = progress, passes
        self._total = self._done = 0

    def watching(self, record: Record) -> Record:
        """The same record, expected to be read `passes` times over."""
        self._total += self._passes * record.shape[0] * record.shape[1]
        return _Watched(record, self._count)

    def _count(self, values: int) -> None:
        self._done += values
        if self._progress:
            self._progress(min(self._done / self._total, 1.0))


@dataclass(frozen=True)
class _Watched:
    record: Record
    count: Callable[[int], None]

    @property
    def shape(self) -> tuple[int, ...]:
        return self.record.shape

    def __getitem__(self, index: tuple[slice, slice], /) -> NDArray[Any]:
        piece = self.record[index]
        self.count(piece.size)
        return piece
