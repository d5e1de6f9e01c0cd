"""Text tables: CSV, TSV and columns padded with spaces."""

import codecs
import io
import math
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any, TextIO

import numpy as np

from homotomo.data.quadratures import MAX_SAMPLES
from homotomo.reading import limits
from homotomo.reading.formats.cells import Dialect, find_dialect, is_blank, is_comment
from homotomo.reading.formats.header import Header, find_header
from homotomo.reading.formats.table import Column, Preview, ReadError, Table, by_rows
from homotomo.reading.options import ReadOptions
from homotomo.reading.sources import Source
from homotomo.support.arrays import Floats
from homotomo.support.doubts import Remedy
from homotomo.support.validation import InputError

_CHUNK = 1 << 18  # characters parsed at a time, few enough to let a server's other threads run
_HEAD_LINES = 1000
_LONGEST_LINE = 300_000_000
_SUMMARY_ROW = re.compile(r"\W*(total|sum|mean|average|std)", re.IGNORECASE)
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


def decode(source: Source, options: ReadOptions) -> list[Table]:
    """Decode a text file as one table."""
    with source.open() as stream:
        encoding, notes = _find_encoding(stream.read(1 << 16), options.encoding)
        if source.size > 2 * MAX_SAMPLES:
            lines = sum(block.count(b"\n") for block in iter(lambda: stream.read(1 << 22), b""))
            limits.require_at_most(lines, MAX_SAMPLES, "or more lines")
        stream.seek(0)
        with io.TextIOWrapper(stream, encoding, errors="replace") as text:
            return [parse_table(text, Table(source.name, (), notes=notes), options)]


def parse_table(
    text: TextIO, blank: Table, options: ReadOptions, separator: str | None = None
) -> Table:
    """Fill the table `blank` with the columns in `text`."""
    head = _head(text)
    try:
        dialect = find_dialect(head, options.decimal, separator)
    except InputError as error:
        top = tuple((line.strip()[:100],) for line in head[:8])
        raise ReadError(
            error.statement, Preview(blank.name, ("Line",), top), *error.remedies
        ) from None
    header = find_header(head, dialect)
    parser = _Parser(dialect, header)
    block = parser.parse(head[header.start :], text)
    notes = list(blank.notes)
    if len(block) > 20 and sorted(block[0]) == sorted((len(block) - 1, block.shape[1])):
        block = block[1:]
        notes.append("The first row gives the size of the table, and is no sample.")
    if dialect.mark == ",":
        notes.append("Commas were read as decimal marks.")
    above = sum(not is_blank(line) and not is_comment(line) for line in head[: header.start])
    if above > any(header.names):
        notes.append(f"The numbers start on line {header.start + 1}.")
    across = bool(options.layout or not any(header.names)) and by_rows(block.shape, options.layout)
    if across:
        columns = _rows_as_columns(block, head, header, dialect)
    else:
        limits.require_at_most(block.shape[1], limits.MAX_COLUMNS, "columns")
        columns = [
            Column(name, block[:, k], parser.unreadable[k], parser.examples.get(k, ""))
            for k, name in enumerate(header.names)
        ]
    remarks = tuple(notes), tuple(parser.warnings)
    return Table(
        blank.file, tuple(columns), blank.sheet, *remarks, has_margins=True, by_rows=across
    )


def _find_encoding(start: bytes, stated: str | None) -> tuple[str, tuple[str, ...]]:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding, ()
    if stated:
        try:
            b"0\n".decode(stated, errors="replace")
        except (LookupError, ValueError):
            raise InputError(
                f"the encoding {stated!r} is unknown.",
                Remedy("Name another, such as cp1251", ask=("encoding",)),
            ) from None
        return stated, ()
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 4:
        return "utf-16-be" if even > odd else "utf-16-le", ()
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", start.rstrip(b"\0"))) > 2 + len(start) / 50:
        raise InputError(
            "it is neither text nor a format that can be read (.npy, .npz, .mat, HDF5, .xlsx)."
        )
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        # Digits are the same in every code page, so a wrong one can only garble names.
        return "cp1252", ("The text is not UTF-8, and was read as Windows-1252.",)
    return "utf-8", ()


def _head(text: TextIO) -> list[str]:
    lines: list[str] = []
    size = 0
    while len(lines) < _HEAD_LINES and (size < 4 * _CHUNK or len(lines) < 4):
        line = text.readline(_LONGEST_LINE + 1)
        limits.require_at_most(len(line), _LONGEST_LINE, "or more characters on a line")
        if not line:
            break
        size += len(line)
        lines.append(line.lstrip("\ufeff"))
    return lines


def _rows_as_columns(
    block: Floats, head: list[str], header: Header, dialect: Dialect
) -> list[Column]:
    """Each row as a column, named by its first cell if that is text."""
    if 0 not in header.textual:
        return [Column("", row) for row in block]
    lines = [line for line in head[header.start :] if not is_blank(line) and not is_comment(line)]
    names = [dialect.split(line[:200])[0] for line in lines] + [""] * len(block)
    return [Column(name, row[1:]) for name, row in zip(names, block, strict=False)]


class _Parser:
    """Reads chunks with numpy, and goes cell by cell only through those that numpy rejects."""

    def __init__(self, dialect: Dialect, header: Header) -> None:
        self.dialect, self.header, self.width = dialect, header, len(header.names)
        self.unreadable: Counter[int] = Counter()
        self.examples: dict[int, str] = {}
        self.warnings: list[str] = []

    def parse(self, first: list[str], rest: TextIO) -> Floats:
        """All the rows, shape (rows, width)."""
        blocks, line, numbers = [np.empty((0, self.width))], self.header.start + 1, 0
        recent: list[str] = []
        for lines in self._chunks(first, rest):
            numbers += len(lines) * self.width
            limits.require_at_most(numbers, limits.MAX_NUMBERS, "or more numbers")
            recent = recent[-40:] + lines[-40:]
            if not lines[-1].endswith("\n") and self._cut_off(recent):
                self.warnings.append(
                    f"The last line, {lines.pop().strip()[-40:]!r}, is cut off and was left out."
                )
            block = self._quickly(lines)
            blocks.append(self._slowly(lines, line) if block is None else block)
            line += len(lines)
        return np.concatenate(blocks)

    @staticmethod
    def _chunks(first: list[str], rest: TextIO) -> Iterator[list[str]]:
        yield first
        yield from iter(lambda: rest.readlines(_CHUNK), [])

    def _cut_off(self, lines: list[str]) -> bool:
        """Whether a last line with no line end is shorter than the lines before it allow."""
        rows = [self.dialect.split(s) for s in lines if not is_blank(s) and not is_comment(s)]
        if len(rows) < 2 or is_blank(lines[-1]) or is_comment(lines[-1]):
            return False
        *earlier, last = (len(row[-1].partition(self.dialect.mark)[2]) for row in rows)
        slack = 0 if len(set(earlier)) == 1 else 3
        shorter = len(rows) > 10 and last < min(earlier) - slack
        return shorter or len(rows[-1]) < len(rows[-2])

    def _quickly(self, lines: list[str]) -> Floats | None:
        if not any(map(str.strip, lines)):
            return None
        if self.dialect.mark == ",":
            if self.dialect.separator == ",":
                return None
            # Swapped, not replaced, so that a point in such a file is not taken for a decimal.
            lines = "".join(lines).replace(".", "?").replace(",", ".").split("\n")
        skipped: dict[Any, Any] = dict.fromkeys(self.header.textual, lambda _: math.nan)
        if skipped and any(is_comment(line) or _SUMMARY_ROW.match(line) for line in lines):
            return None
        try:
            block = np.loadtxt(
                lines, delimiter=self.dialect.separator, comments=None, converters=skipped, ndmin=2
            )
        except ValueError:
            return None
        return block if block.shape[1] == self.width else None

    def _slowly(self, lines: list[str], first: int) -> Floats:
        rows = [
            self._row(line, number)
            for number, line in enumerate(lines, first)
            if not is_blank(line) and not is_comment(line)
        ]
        return np.array(rows, dtype=np.float64).reshape(-1, self.width)

    def _row(self, line: str, number: int) -> list[float | None]:
        cells = self.dialect.split(line.partition(" #")[0])
        # Between spaces, nothing tells which cell of a short row is the missing one.
        short = len(cells) < self.width and self.dialect.separator is None
        if short or any(cells[self.width :]) or _SUMMARY_ROW.match(line):
            cells, values = [line.strip()] * self.width, [None] * self.width
        else:
            cells = (cells + [""] * self.width)[: self.width]
            values = list(map(self.dialect.number, cells))  # type: ignore[arg-type]
        if None in values:
            for k in (k for k, value in enumerate(values) if value is None):
                self.unreadable[k] += 1
                self.examples.setdefault(k, f"{cells[k][:40]!r} on line {number}")
        return list(values)
