"""MATLAB files up to version 7, one variable at a time, so that an odd one costs only itself.

Large real arrays are passed on in pieces. scipy decodes the rest.
"""

import io
import math
import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Any, BinaryIO

import numpy as np

from homotomo.reading.formats.isolated.arrays import PIECE_BYTES, Budget, Packed, matlab_object
from homotomo.reading.formats.nested import Node

_FILE_HEADER_BYTES, _TAG_BYTES, _OPENING_BYTES = 128, 8, 1024
_ORDERS = {b"IM": "<", b"MI": ">"}
_ARRAY, _COMPRESSED = 14, 15  # types of element
_NUMERIC, _FUNCTION, _OPAQUE = range(6, 16), 16, 17  # classes of array
_COMPLEX = 1 << 11  # a flag beside the class
_TYPES = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}
_SMALL_BYTES = 4  # data so short may lie within their tag


@dataclass(frozen=True)
class _Element:
    """A tagged run of bytes: its type, where its data start, their length, and where it ends."""

    kind: int
    start: int
    length: int
    end: int


def variables(stream: BinaryIO, budget: Budget) -> Iterator[tuple[str, Node]]:
    from scipy.io import loadmat

    size = stream.seek(0, io.SEEK_END)
    stream.seek(0)
    header = stream.read(_FILE_HEADER_BYTES)
    order = _ORDERS.get(header[-2:])
    if not order or 0 in header[:4]:  # version 4, which has plain arrays only
        yield from _named(loadmat(stream))
        return
    position = len(header)
    while position < size:
        stream.seek(position)
        kind, length = struct.unpack(order + "II", stream.read(_TAG_BYTES))
        start, position = position, position + _TAG_BYTES + length
        if kind not in (_ARRAY, _COMPRESSED) and length:
            raise ValueError(f"no variable starts at byte {start:,}")
        if position > size:
            raise ValueError("it is cut off")
        if kind == _COMPRESSED:
            pieces, offset = _inflated(_pieces(stream, start + _TAG_BYTES, position)), None
        else:
            pieces, offset = _pieces(stream, start, position), start
        if length:
            yield from _variable(pieces, offset, header, order, budget)


def _variable(
    pieces: Iterator[bytes], offset: int | None, header: bytes, order: str, budget: Budget
) -> Iterator[tuple[str, Node]]:
    """The variable in `pieces`, which lie at `offset` in the file unless they were compressed."""
    from scipy.io import loadmat

    opening = b""
    while len(opening) < _OPENING_BYTES and (piece := next(pieces, b"")):
        opening += piece
    flags = _element(opening, _TAG_BYTES, order)
    second = _element(opening, flags.end, order)
    third = _element(opening, second.end, order)
    [word] = struct.unpack_from(order + "I", opening, flags.start)
    kind, name = word & 0xFF, _text(opening, third)
    if kind == _OPAQUE:  # it has no shape: its name, its type system and its class follow
        yield (
            _text(opening, second),
            matlab_object(_text(opening, _element(opening, third.end, order))),
        )
    elif kind == _FUNCTION:
        yield name, matlab_object("function handle")
    elif not name:
        return  # the workspace of objects and functions
    elif kind in _NUMERIC and not word & _COMPLEX:
        shape = struct.unpack_from(f"{order}{second.length // 4}i", opening, second.start)
        data = _element(opening, third.end, order)
        dtype = np.dtype(order + _TYPES[data.kind])
        if math.prod(shape) * dtype.itemsize != data.length:
            raise ValueError(f"the sizes of {name} disagree")
        numbers = _first(chain([opening[data.start :]], pieces), data.length)
        yield name, Packed(dtype, shape, offset and offset + data.start, numbers, fortran=True)
    else:
        length = _element(opening, 0, order).end
        budget.require(length)
        content = b"".join([header, *_first(chain([opening], pieces), length)])
        yield from _named(loadmat(io.BytesIO(content)))


def _element(content: bytes, position: int, order: str) -> _Element:
    kind, length = struct.unpack_from(order + "II", content, position)
    if kind >> 16:
        return _Element(kind & 0xFFFF, position + _SMALL_BYTES, kind >> 16, position + _TAG_BYTES)
    start = position + _TAG_BYTES
    return _Element(kind, start, length, start + length + -length % _TAG_BYTES)


def _text(content: bytes, element: _Element) -> str:
    return content[element.start : element.start + element.length][:_OPENING_BYTES].decode(
        "latin-1"
    )


def _pieces(stream: BinaryIO, start: int, end: int) -> Iterator[bytes]:
    for position in range(start, end, PIECE_BYTES):
        stream.seek(position)
        yield stream.read(min(PIECE_BYTES, end - position))


def _inflated(pieces: Iterator[bytes]) -> Iterator[bytes]:
    inflater = zlib.decompressobj()
    for piece in pieces:
        while inflated := inflater.decompress(piece, PIECE_BYTES):
            yield inflated
            piece = inflater.unconsumed_tail


def _first(pieces: Iterator[bytes], count: int) -> Iterator[bytes]:
    """So many bytes. The padding after them is read too, so that zlib tests its checksum."""
    for piece in pieces:
        yield piece[: max(count, 0)]
        count -= len(piece)
        if count < -_TAG_BYTES:
            raise ValueError("a variable is longer than it says")


def _named(loaded: dict[str, Any]) -> Iterator[tuple[str, Node]]:
    return ((name, _node(value)) for name, value in loaded.items() if not name.startswith("__"))


def _node(value: Any) -> Node:
    from scipy.io.matlab import MatlabFunction, MatlabOpaque
    from scipy.sparse import issparse

    if isinstance(value, MatlabFunction):
        return matlab_object("function handle")
    if isinstance(value, MatlabOpaque):  # its third field, or in later scipy "_Class", is its class
        kind = value["_Class" if "_Class" in (value.dtype.names or ()) else "s2"].flat[0]
        return matlab_object(kind.decode("latin-1") if isinstance(kind, bytes) else str(kind))
    if issparse(value):
        return matlab_object("sparse matrix")
    if value is None:
        return {}
    if fields := value.dtype.names:
        return [{key: _node(item[key]) for key in fields} for item in value.ravel("F")]
    if value.dtype.hasobject:
        rows = value.squeeze() if value.squeeze().ndim > 1 else None
        return list(map(_node, value.flat if rows is None else rows))
    return value
