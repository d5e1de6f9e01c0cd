"""Excel workbooks. Each sheet is spelled out as text, so that one parser finds every table."""

import io
import zipfile
from collections.abc import Iterable
from itertools import islice
from typing import Any

from homotomo.reading import limits
from homotomo.reading.formats.table import NoNumbersError, Table
from homotomo.reading.formats.text import parse_table
from homotomo.reading.options import ReadOptions
from homotomo.reading.sources import Source, require_unpackable

_SHEET_ROWS = 1 << 20  # the most that the format allows


def decode(source: Source, options: ReadOptions) -> list[Table]:
    """One table for each sheet that holds numbers. Formulas give their saved values."""
    import openpyxl

    tables = []
    with source.open() as stream:
        require_unpackable(zipfile.ZipFile(stream).infolist(), limits.MAX_WORKBOOK_BYTES)
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs declare a wrong size
            text = io.StringIO(_as_text(islice(sheet.values, _SHEET_ROWS)))
            try:
                tables.append(parse_table(text, Table(source.name, (), sheet.title), options, "\t"))
            except NoNumbersError:
                continue
    if not tables:
        raise NoNumbersError(
            "no sheet holds rows of numbers. If it has formulas, open it and save it again."
        )
    return tables


def _as_text(rows: Iterable[tuple[Any, ...]]) -> str:
    lines: list[str] = []
    width = 0
    for row in rows:
        cells = ("" if cell is None else " ".join(str(cell).split()) for cell in row)
        lines.append("\t".join(cells).replace('"', "'").rstrip("\t"))
        width = max(width, lines[-1].count("\t") + 1)
        limits.require_at_most(width * len(lines), limits.MAX_NUMBERS, "or more cells")
    return "".join(line + "\t" * (width - 1 - line.count("\t")) + "\n" for line in lines)
