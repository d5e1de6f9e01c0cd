"""Octave's text format, which its `save` writes by default, whatever the file is called."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from homotomo.reading import limits
from homotomo.reading.formats.binary import require_sound
from homotomo.reading.formats.nested import Node, Unread, colon, struct_array
from homotomo.reading.formats.table import Numbers
from homotomo.reading.formats.variables import Variables
from homotomo.reading.options import ReadOptions
from homotomo.reading.sources import Source

_VARIABLE = re.compile(rb"^[#%] name: (.+?)\r?\n[#%] type: (?:global )?(.+?)\r?\n", re.M)
_FIELD = re.compile(rb"[#%] (\w+): *(.*?)\r?\n|[#%].*\n|\r?\n")
_PIECE_BYTES, _OPENING_BYTES = 1 << 20, 1024  # the latter holds a variable's name, type and size
_MOST_ENTRIES = 200_000  # variables, fields and cells
_DENSE = re.compile(r"(float )?(complex |bool |u?int\d+ )?(matrix|scalar)|bool")
_SPACES = bytes.maketrans(b"(,)", b"   ")


@dataclass(frozen=True)
class _Entry:
    """A variable's opening lines, and where the rest of it lies in the file."""

    name: str
    kind: str
    fields: dict[str, str]
    shape: tuple[int, ...]
    start: int
    end: int


def recognises(source: Source, start: bytes) -> bool:
    return start.startswith((b"#", b"%")) and _VARIABLE.search(start) is not None


def decode(source: Source, options: ReadOptions) -> list[Variables]:
    found, entries = Variables(source.name), _entries(source)
    for entry in entries:
        found.add_nested(entry.name, _value(source, entry, entries))
        limits.require_room_for(found.size)
    return [found]


def _entries(source: Source) -> Iterator[_Entry]:
    size, starts = source.size, set()
    for offset in range(0, size, _PIECE_BYTES):
        first = max(offset - 1, 0)  # the line end before a name
        matches = _VARIABLE.finditer(
            source.bytes_at(first, _PIECE_BYTES + _OPENING_BYTES), offset - first
        )
        starts |= {first + match.start() for match in matches}
        limits.require_at_most(len(starts), _MOST_ENTRIES, "or more variables and cells")
    for start, end in pairwise([*sorted(starts), size]):
        opening = source.bytes_at(start, min(end - start, _OPENING_BYTES))
        fields: dict[str, str] = {}
        shape: tuple[int, ...] = ()
        position = 0
        while "elements" not in fields and (match := _FIELD.match(opening, position)):
            position = match.end()
            if match[1]:
                fields[match[1].decode()] = match[2].decode(errors="replace")
            if match[1] == b"ndims":
                line = opening[position:].partition(b"\n")[0]
                position, shape = position + len(line) + 1, tuple(map(int, line.split()))
        if "rows" in fields:
            shape = (int(fields["rows"]), int(fields["columns"]))
        kind = fields["type"].removeprefix("global ")
        yield _Entry(fields["name"], kind, fields, shape, start + position, end)


def _value(source: Source, entry: _Entry, rest: Iterator[_Entry]) -> Node:
    """The value of `entry`. A struct or a cell array takes its members from `rest`."""

    def members(count: int) -> list[tuple[str, Node]]:
        found = []
        for _ in range(count):
            member = next(rest, None)
            require_sound(member is not None, f'it ends within "{entry.name}"')
            found += [(member.name, _value(source, member, rest))] if member else []
        return found

    kind = entry.kind
    if _DENSE.fullmatch(kind):
        return _array(source, entry)
    if kind.endswith("range"):
        return colon(*_numbers(source, entry)[:3].tolist())
    if kind == "cell":
        return [value for _, value in members(math.prod(entry.shape))]
    if kind in ("struct", "scalar struct"):
        fields = dict(members(int(entry.fields["length"])))
        return fields if kind == "scalar struct" else struct_array(fields)
    body = source.bytes_at(entry.start, min(entry.end - entry.start, _PIECE_BYTES))
    if kind.endswith("string"):
        return np.array(re.findall(r"[#%] length: \d+\r?\n(.*)", body.decode(errors="replace")))
    length = re.search(rb"^[#%] length: (\d+)", body, re.M)  # what a function or an object holds
    members(int(length[1] if length else entry.fields.get("length", 0)))
    advice = "Save full(...) of it" if re.search("sparse|diagonal", kind) else ""
    return Unread(f"it is of Octave's type {kind[:40]!r}", advice)


def _array(source: Source, entry: _Entry) -> Numbers:
    values = _numbers(source, entry)
    count = math.prod(entry.shape) * (2 if "complex" in entry.kind else 1)
    require_sound(values.size == count, f'"{entry.name}" has {values.size:,} of {count:,} numbers')
    values = values.view(complex) if "complex" in entry.kind else values
    return values.reshape(entry.shape, order="C" if "rows" in entry.fields else "F")


def _numbers(source: Source, entry: _Entry) -> Numbers:
    pieces, left, count = [np.empty(0)], b"", 0
    for offset in range(entry.start, entry.end, _PIECE_BYTES):
        text = left + source.bytes_at(offset, min(_PIECE_BYTES, entry.end - offset))
        words = re.sub(rb"[#%].*", b"", text).translate(_SPACES).replace(b"NA", b"NaN").split()
        unfinished = offset + _PIECE_BYTES < entry.end and text[-1:] not in b" \t\r\n(,)"
        left = words.pop() if words and unfinished else b""
        pieces.append(np.array(words, dtype=np.float64))
        count += len(words)
        limits.require_room_for(count)
    return np.concatenate(pieces)
