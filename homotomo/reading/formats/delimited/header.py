"""Where the numbers start in a text table, and which lines head its columns."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

from homotomo.reading import limits
from homotomo.reading.formats.delimited.cells import (
    TYPICAL_ROWS,
    Dialect,
    is_blank,
    is_comment,
    is_row,
)
from homotomo.reading.formats.delimited.titles import (
    Title,
    are_units,
    header_cells,
    settings_of,
    titled,
)
from homotomo.reading.formats.table import NoNumbersError

_MANGLED = re.compile(r"\([\d.,]+\)|[\d.,]+-")  # negative numbers as accountants write them
_COUNT = re.compile(r"(?<![a-z])(t|time\w*|date|index|idx|id|n|shot)(?![a-z])", re.I)
_INSPECTED = 200  # columns; a row may hold a million samples
_HEADER_ROWS = 10  # Origin's long name, units, comments and a few parameters
_MOSTLY = 0.9  # a float's text may lack a fraction now and then

_Rows = dict[int, list[str]]  # cells, by the index of their line


@dataclass(frozen=True)
class Header:
    """The shape of a text table.

    Attributes:
        start: index of its first line of data.
        titles: one for each column.
        textual: indices of the columns that hold no numbers, such as time stamps.
        settings: the numbers and strings that are named above it.
        other_lines: whether more than comments and the columns' titles stand above it.
    """

    start: int
    titles: tuple[Title, ...]
    textual: frozenset[int] = frozenset()
    settings: Mapping[str, float | str] = field(default_factory=dict)
    other_lines: bool = False


def find_header(lines: list[str], dialect: Dialect) -> Header:
    """Find the table in the first `lines` of a file, under any title, comments and header."""
    rows = {i: dialect.split(line) for i, line in enumerate(lines) if is_row(line)}
    start, width, typical = _numbers(rows, dialect)
    numbering = [str(k) for k in range(width)]
    if rows[start] in (numbering, ["", *numbering[:-1]]) and _has_fractions(typical, dialect):
        return Header(start + 1, (Title(),) * width)  # pandas heads unnamed columns 0, 1, 2
    start, titles, used = _titles_above(lines, start, width, dialect)
    body = [row for i, row in rows.items() if i >= start]
    serials = [row[0] for row in body[:5]] == list("12345")
    if serials and width > 2 and dialect.is_number(typical[-1][-1]) and _lacks_one(titles):
        titles = (Title(), *titles[:-1])  # R gives its column of row numbers no header
    others = [line for i, line in enumerate(lines[:start]) if i not in used]
    settings = settings_of(lines[:start] if width == 1 else others, dialect)
    return Header(
        start,
        titles or (Title(),) * width,
        _textual(body, width, dialect),
        settings,
        any(map(is_row, others)),
    )


def _numbers(rows: _Rows, dialect: Dialect) -> tuple[int, int, list[list[str]]]:
    """The first row of numbers, the table's width, and some rows that are typical of it."""
    filled = {
        i: {k for k, cell in enumerate(row[:_INSPECTED]) if dialect.is_number(cell)}
        for i, row in rows.items()
    }
    typical = [i for i in rows if filled[i]][-TYPICAL_ROWS:]
    if not typical:
        raise NoNumbersError("it holds no rows of numbers.")
    width = Counter(len(rows[i]) for i in reversed(typical)).most_common(1)[0][0]
    typical = [i for i in typical if len(rows[i]) == width]
    counts = Counter(k for i in typical for k in filled[i])
    numeric = {k for k, count in counts.items() if 2 * count > len(typical)} or set(counts)

    def is_data(i: int) -> bool:
        whole = len(rows[i]) >= width and bool(filled[i] & numeric)
        return whole and all(dialect.number(rows[i][k]) is not None for k in numeric)

    start = next((i for i in rows if is_data(i)), typical[0])
    # Without trailing separators, columns of unequal length are widest at the top.
    if dialect.separator and all(map(dialect.is_number, rows[start][width:])):
        width = max(width, len(rows[start]))
    return start, width, [rows[i] for i in typical]


def _textual(body: list[list[str]], width: int, dialect: Dialect) -> frozenset[int]:
    """Columns with text and no number, and the empty one after a separator that ends each line."""
    found = set()
    for k in range(min(width, _INSPECTED)):
        cells = [row[k] for row in body if k < len(row)]
        if not any(map(dialect.is_number, cells)):
            trailing = k == width - 1 and not any(cells)
            if trailing or any(dialect.number(cell) is None for cell in cells):
                found.add(k)
    return frozenset(found)


def _lacks_one(titles: tuple[Title, ...]) -> bool:
    """Whether only the last name is missing, and the first is not that of a count."""
    names = [title.name for title in titles]
    return bool(names) and all(names[:-1]) and not names[-1] and not _COUNT.search(names[0])


def _has_fractions(rows: list[list[str]], dialect: Dialect) -> bool:
    return sum(dialect.mark in row[-1] for row in rows) > _MOSTLY * len(rows)


def _titles_above(
    lines: list[str], start: int, width: int, dialect: Dialect
) -> tuple[int, tuple[Title, ...], set[int]]:
    """The first line of data, the titles, and their lines. Damaged rows below them count as data.

    The names are the row above a row of units, or failing that the nearest row without numbers.
    """
    if width > limits.MAX_COLUMNS:
        return start, (), set()
    above = [i for i in range(start) if not is_blank(lines[i]) and re.search(r"[\w°]", lines[i])]
    first, nearest = _nearest_names(lines, above, start, width, dialect)
    if nearest is None:
        return first, (), set()
    block = {nearest: header_cells(lines[nearest], width, dialect)}
    for i in [i for i in reversed(above) if i < nearest][:_HEADER_ROWS]:
        if not (cells := header_cells(lines[i], width, dialect)):
            break
        block[i] = cells
    rows = [block[i] for i in sorted(block)]
    for k in range(len(rows) - 1, 0, -1):
        if are_units(rows[k], rows[k - 1]) and not _is_setting(rows[k - 1], dialect):
            return first, titled(rows[k - 1], rows[k], rows[k + 1 :]), set(sorted(block)[k - 1 :])
    comments = [
        block[i]
        for i in sorted(block)[:-1]
        if header_cells(lines[i], width, dialect, strictly=True)
        and is_comment(lines[i]) == is_comment(lines[nearest])
        and not _is_setting(block[i], dialect)
        and sum(map(bool, block[i])) > 1
    ]
    return first, titled(rows[-1], (), comments), {nearest}


def _nearest_names(
    lines: list[str], above: list[int], start: int, width: int, dialect: Dialect
) -> tuple[int, int | None]:
    """The first line of data, and the nearest line above it that can head the columns."""
    first = damaged = start
    for i in reversed(above):
        cells = header_cells(lines[i], width, dialect)
        numbers = sum(bool(dialect.is_number(c) or _MANGLED.fullmatch(c)) for c in cells)
        if cells and (numbers == 0 or _rises(cells[1:], dialect)):
            return first, i
        if numbers and not is_comment(lines[i]):
            first = i
            if i == damaged - 1 and all(re.search(r"\d", cell) for cell in cells):
                damaged = i  # unlike a setting such as "pulses, 1000"
        elif not is_comment(lines[i]):
            break
    return damaged, None


def _is_setting(cells: list[str], dialect: Dialect) -> bool:
    """Whether a row is like "pulses, 1000". In "x-axis, 1" the digit names a channel."""
    filled = [cell for cell in cells if cell]
    if len(filled) != 2:
        return False
    numbered = dialect.is_number(filled[1]) and len(filled[1]) > 1
    return filled[0].endswith((":", "=")) or (numbered and not dialect.is_number(filled[0]))


def _rises(cells: list[str], dialect: Dialect) -> bool:
    """Whether cells are like the 0, 30, 60 of a header that labels columns by number."""
    values = [dialect.number(cell) or 0.0 for cell in cells if dialect.is_number(cell)]
    return len(values) == len(cells) >= 3 and values == sorted(set(values))
