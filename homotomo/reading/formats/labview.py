"""LabVIEW's measurement files (.lvm): a header, then segments that may each have their own."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain

from homotomo.reading.formats.delimited.grid import Grid, parse_grid
from homotomo.reading.formats.delimited.header import Header
from homotomo.reading.formats.delimited.lines import chunks_of, head_of, opened_as_text
from homotomo.reading.formats.delimited.titles import Title, settings_of
from homotomo.reading.formats.table import UNSET_INTERVAL, NoNumbersError, Table
from homotomo.reading.formats.text import dialect_of
from homotomo.reading.options import ReadOptions
from homotomo.reading.sources import Source
from homotomo.support.doubts import Remedy
from homotomo.support.validation import InputError

_SIGNATURES = (b"LabVIEW Measurement", b"X_Value\t")  # the headers may be switched off
_AXIS, _COMMENT = "X_Value", "Comment"
_HEADER_LINE = re.compile(r"(?!NaN|Inf)[A-Za-z*]")


def recognises(source: Source, start: bytes) -> bool:
    return start.removeprefix(b"\xef\xbb\xbf").startswith(_SIGNATURES)


def decode(source: Source, options: ReadOptions) -> list[Grid]:
    """The segments as one table."""
    with opened_as_text(source, options.encoding) as (text, notes):
        head, blank = head_of(text), Table(source.name, (), notes=notes)
        separator = "," if any(line.startswith("Separator,") for line in head) else "\t"
        start = next((i + 1 for i, line in enumerate(head) if line.startswith(_AXIS)), None)
        if start is None:
            raise NoNumbersError("it holds LabVIEW's header, but no table.")
        rows = [line.rstrip("\n").split(separator) for line in head[:start]]
        names = [name.strip() for name in head[start - 1].rstrip("\n" + separator).split(separator)]
        fields = {row[0]: row + [""] * (len(names) + 2) for row in rows}
        no_axis = all(line.startswith(separator) for line in head[start : start + 1])
        mark = {".": "point", ",": "comma"}.get(fields.get("Decimal_Separator", ["", ""])[1])
        stated = ReadOptions(decimal=mark or options.decimal)
        dialect = dialect_of(head[start:], blank, stated, separator)
        header = Header(
            start,
            tuple(
                Title() if no_axis and not k else _title(names, k, fields)
                for k in range(len(names))
            ),
            frozenset(k for k, name in enumerate(names) if name == _COMMENT or (no_axis and not k)),
            settings_of(head[: start - 1], dialect),
        )
        chunks = _rows_only(chain([head[start:]], chunks_of(text)), names, separator)
        grid = parse_grid(chunks, dialect, header, blank, None, source.size)
    steps = [dialect.number(cell) for cell in fields.get("Delta_X", [""] * len(names))]
    columns = [
        replace(column, interval=step if step and 0 < step != UNSET_INTERVAL else None)
        for column, step in zip(grid.table.columns, steps, strict=False)
    ]
    if names[-1] == _COMMENT and not (grid.table.texts or columns[-1].unit):
        columns[-1] = replace(columns[-1], name="")
    return [replace(grid, table=replace(grid.table, columns=tuple(columns)))]


def _title(names: list[str], k: int, fields: dict[str, list[str]]) -> Title:
    """A header's cell stands above its channel. An axis is named by the channel after it."""
    nothing = [""] * (len(names) + 1)
    if names[k] != _AXIS:
        return Title(names[k], fields.get("Y_Unit_Label", nothing)[k] if k else "")
    dimension = fields.get("X_Dimension", nothing)[k + 1] or "Time"
    return Title(dimension, fields.get("X_Unit_Label", nothing)[k + 1])


def _rows_only(
    chunks: Iterable[list[str]], names: list[str], separator: str
) -> Iterator[list[str]]:
    """Later headers as blank lines, and each row with a cell for its comment."""
    special = False
    for lines in chunks:
        for i, line in enumerate(lines):
            special = special or line.startswith("***Start_Special")
            if special or _HEADER_LINE.match(line) or not line.strip():
                special = special and not line.startswith("***End_Special")
                if (
                    line.startswith(_AXIS)
                    and line.replace(separator, " ").split() != " ".join(names).split()
                ):
                    raise InputError(
                        "its segments hold different channels.",
                        Remedy("Write each set of channels to a file of its own"),
                    )
                lines[i] = "\n"
            elif line.count(separator) == len(names) - 2 and line[-1] == "\n":
                lines[i] = f"{line[:-1]}{separator}\n"
        if not lines or lines[-1].endswith("\n") or lines[-1].count(separator) != len(names) - 2:
            yield lines
        else:
            yield [*lines[:-1], lines[-1] + separator]
