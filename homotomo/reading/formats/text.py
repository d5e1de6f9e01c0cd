"""Text tables: CSV, TSV and columns padded with spaces."""

import re
from itertools import chain
from typing import TextIO

from homotomo.reading.formats.delimited.cells import Dialect, find_dialect
from homotomo.reading.formats.delimited.grid import Grid, parse_grid
from homotomo.reading.formats.delimited.header import find_header
from homotomo.reading.formats.delimited.lines import chunks_of, head_of, opened_as_text
from homotomo.reading.formats.table import PREVIEW_ROWS, NoNumbersError, Preview, ReadError, Table
from homotomo.reading.options import ReadOptions
from homotomo.reading.sources import Source
from homotomo.support.validation import InputError

_PREVIEW_CHARACTERS = 100
_EXCEL_SEPARATOR = re.compile(r'"?sep=(.)"?\s*')  # a first line that tells Excel how to split


def decode(source: Source, options: ReadOptions) -> list[Grid]:
    with opened_as_text(source, options.encoding) as (text, notes):
        return [parse_text(text, Table(source.name, (), notes=notes), options, source.size)]


def parse_text(
    text: TextIO, blank: Table, options: ReadOptions, size: int, dialect: Dialect | None = None
) -> Grid:
    """Fill the table `blank` from `text`, of about `size` characters."""
    head, separator = head_of(text), None
    if not head:
        raise NoNumbersError("the file is empty.")
    if stated := _EXCEL_SEPARATOR.fullmatch(head[0]):
        head[0], separator = "\n", stated[1]
    dialect = dialect or dialect_of(head, blank, options, separator)
    header = find_header(head, dialect)
    chunks = chain([head[header.start :]], chunks_of(text))
    return parse_grid(chunks, dialect, header, blank, options.layout, size)


def dialect_of(
    lines: list[str], blank: Table, options: ReadOptions, separator: str | None = None
) -> Dialect:
    """If it is in doubt, the refusal shows the lines as they are."""
    try:
        return find_dialect(lines, options.decimal, separator)
    except InputError as error:
        top = tuple((line.strip()[:_PREVIEW_CHARACTERS],) for line in lines[:PREVIEW_ROWS])
        preview = Preview(blank.name, ("Line",), top)
        raise ReadError(error.statement, preview, *error.remedies) from None
