"""Arrays on their way out of a file, and the room that there is for them."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from homotomo.reading.formats.nested import Unread

PIECE_BYTES = 1 << 24
PLAIN_ARRAYS = "Save its numbers as plain arrays"

_MATLAB_ADVICE = {
    "table": 'Save its columns: s = table2struct(t, "ToScalar", true); save(file, "-struct", "s")',
    "timetable": "Export it with writetimetable",
    "string": "Save cellstr(...) of it",
    "sparse matrix": "Save full(...) of it",
    "function handle": "",
}


class TooLargeError(Exception):
    """The file may be sound, but it passes the limit that the message gives."""


class Budget:
    """The bytes that may still be unpacked."""

    def __init__(self, limit: int) -> None:
        self.limit = self.left = limit

    def require(self, count: int) -> None:
        if count > self.left:
            raise TooLargeError(f"{self.limit:,} bytes when unpacked")

    def spend(self, count: int) -> None:
        self.require(count)
        self.left -= count


@dataclass(frozen=True)
class Packed:
    """An array's bytes: at `offset` in the file itself, or else to be taken from `pieces`."""

    dtype: np.dtype[Any]
    shape: tuple[int, ...]
    offset: int | None = None
    pieces: Iterable[Any] = ()
    fortran: bool = False
    unit: str = ""

    @classmethod
    def of(cls, array: Any) -> Self:
        array = np.asarray(array)
        return cls(array.dtype, array.shape, pieces=[array.tobytes()])

    @property
    def bytes(self) -> int:
        return math.prod(self.shape) * self.dtype.itemsize


def matlab_object(kind: str) -> Unread:
    """A MATLAB value that is not an array, by the name of its class."""
    kind = kind.replace("_", " ")[:40] or "object"
    return Unread(f"it is a MATLAB {kind}", _MATLAB_ADVICE.get(kind, PLAIN_ARRAYS))
