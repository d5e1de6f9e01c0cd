"""Excel workbooks. Each sheet is spelled out as text, so that one parser finds every table."""

import io
import re
import zipfile
from collections.abc import Iterable
from dataclasses import replace
from itertools import chain, islice, zip_longest
from typing import Any

from homotomo.reading import limits
from homotomo.reading.formats.delimited.grid import Grid
from homotomo.reading.formats.table import NoNumbersError, Table
from homotomo.reading.formats.text import dialect_of, parse_text
from homotomo.reading.options import ReadOptions
from homotomo.reading.sources import Skipped, Source, require_unpackable
from homotomo.support.doubts import Remedy
from homotomo.support.validation import InputError

_SHEET_ROWS = 1 << 20  # the most that the format allows
_JUDGED_ROWS = 1000
_GROUPED = 1000  # the least number with a mark between thousands
_NUMERAL = re.compile(r"[-+−]?[\d.,' ]*\d(?:[eE][-+]?\d+)?")
_MARK = "\0"  # for the decimal mark until it is known; no cell can hold this character
_NO_NUMBERS = "it holds no rows of numbers"
_RECALCULATE = "If it has formulas, open it and save it again"

_Row = tuple[Any, ...]


def decode(source: Source, options: ReadOptions) -> list[Grid]:
    """One table for each sheet that holds numbers. Formulas give their saved values."""
    import openpyxl

    grids, skipped = [], []
    with source.open() as stream:
        require_unpackable(zipfile.ZipFile(stream).infolist(), limits.MAX_WORKBOOK_BYTES)
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs declare a wrong size
            rows = islice(sheet.values, _SHEET_ROWS)
            if not (top := list(islice(rows, _JUDGED_ROWS))):
                continue
            try:
                grids.append(_sheet(top, rows, Table(source.name, (), sheet.title), options))
            except NoNumbersError:
                skipped.append(
                    Skipped("sheet", sheet.title, _NO_NUMBERS, _RECALCULATE, source.name)
                )
    if not grids:
        raise NoNumbersError("no sheet holds rows of numbers.", Remedy(_RECALCULATE))
    return [replace(grids[0], table=replace(grids[0].table, skipped=tuple(skipped))), *grids[1:]]


def _sheet(top: list[_Row], rest: Iterable[_Row], blank: Table, options: ReadOptions) -> Grid:
    """Numbers typed as text decide the decimal mark, and true numbers are written with it."""
    if _holds_whole_lines(top):
        text = "".join(f"{row[0] or ''}\n" for row in chain(top, rest) if row)
        return parse_text(io.StringIO(text), blank, options, 0)
    _require_points_kept(top)
    text, typed = _as_text(chain(top, rest))
    dialect = dialect_of(typed, blank, options, "\t")
    return parse_text(io.StringIO(text.replace(_MARK, dialect.mark)), blank, options, 0, dialect)


def _require_points_kept(rows: list[_Row]) -> None:
    """Refuse what a sheet set to decimal commas makes of 1.2345 and 0.6789: 12345, and text."""
    for column in zip_longest(*rows):
        typed = [cell for cell in column if _numeral(cell)]
        true = [cell for cell in column if isinstance(cell, int | float)]
        if any(re.match(r"-?0\.\d", cell) for cell in typed) and 2 * sum(
            cell % 1 == 0 and abs(cell) >= _GROUPED for cell in true
        ) > len(true):
            raise InputError(
                f"text such as {typed[0]!r} stands among whole numbers such as"
                f" {max(true, key=abs):.0f}, whose decimal points the spreadsheet has dropped.",
                Remedy("Give the text file that was opened in it"),
            )


def _holds_whole_lines(rows: list[_Row]) -> bool:
    """Whether a CSV file was opened with the wrong separator, which leaves it in one column."""
    cells = [(k, cell) for row in rows for k, cell in enumerate(row) if cell is not None]
    texts = [cell for k, cell in cells if k == 0 and isinstance(cell, str)]
    return len(texts) == len(cells) and not all(map(_NUMERAL.fullmatch, texts[-len(texts) // 2 :]))


def _as_text(rows: Iterable[_Row]) -> tuple[str, list[str]]:
    """The sheet with tabs between its cells, and some rows with only the numbers typed as text."""
    lines: list[str] = []
    typed: list[str] = []
    width = 0
    for row in rows:
        lines.append("\t".join(map(_spelled, row)).rstrip("\t"))
        width = max(width, lines[-1].count("\t") + 1)
        limits.require_at_most(width * len(lines), limits.MAX_NUMBERS, "or more cells")
        if len(typed) < _JUDGED_ROWS and any(map(_numeral, row)):
            typed.append("\t".join(map(_numeral, row)))
    return "".join(line + "\t" * (width - 1 - line.count("\t")) + "\n" for line in lines), typed


def _spelled(cell: Any) -> str:
    if isinstance(cell, float):
        return str(cell).replace(".", _MARK)
    return "" if cell is None else " ".join(str(cell).split()).replace('"', "'")


def _numeral(cell: Any) -> str:
    return cell if isinstance(cell, str) and _NUMERAL.fullmatch(cell.strip()) else ""
