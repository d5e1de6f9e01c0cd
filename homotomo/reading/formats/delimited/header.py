"""Where the numbers start in a text table, and which lines head its columns."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import takewhile

from homotomo.reading.formats.delimited.above import Above
from homotomo.reading.formats.delimited.cells import (
    TYPICAL_ROWS,
    Dialect,
    is_row,
)
from homotomo.reading.formats.delimited.titles import (
    Title,
    settings_of,
    unit_in_cells,
)
from homotomo.reading.formats.table import NoNumbersError

_COUNT = re.compile(r"(?<![a-z])(t|time\w*|date|index|idx|id|n|shot)(?![a-z])", re.I)
_FILE_NAME = re.compile(r"\w\.[a-z]\w{1,3}$", re.I)
_KEY = re.compile(r"[^\W\d]\D*")  # of a setting; time stamps and names of runs have digits
_INSPECTED = 200  # columns; a row may hold a million samples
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
    start, width, numeric, typical = _numbers(_counting_units(rows, dialect), dialect)
    numbering = [str(k) for k in range(width)]
    if rows[start] in (numbering, ["", *numbering[:-1]]) and _has_fractions(typical, dialect):
        return Header(start + 1, (Title(),) * width)  # pandas heads unnamed columns 0, 1, 2
    first, titles, used = Above(lines, start, width, numeric, dialect).titles()
    body = [row for i, row in rows.items() if i >= first]
    if width > 2 and [row[0] for row in body[:5]] in (list("01234"), list("12345")):
        # R and pandas give their column of row numbers no header.
        if not titles and dialect.separator is None:
            first, titles, used = Above(lines, start, width - 1, numeric, dialect).titles()
            titles = titles and (Title(), *titles)
        elif body[0][0] == "1" and width - 1 in numeric and _lacks_one(titles):
            titles = (Title(), *titles[:-1])
    others = [line for i, line in enumerate(lines[:first]) if i not in used]
    return Header(
        first,
        titles or (Title(),) * width,
        _textual(body, width, dialect),
        settings_of(lines[:first] if width == 1 else others, dialect),
        any(map(is_row, others)),
    )


def _counting_units(rows: _Rows, dialect: Dialect) -> _Rows:
    """Where no cell is a bare number, as in a list of files and angles, a 30° counts as one."""
    if any(dialect.is_number(cell) for row in rows.values() for cell in row):
        return rows
    return {i: ["0" if unit_in_cells([c]) else c for c in row] for i, row in rows.items()}


def _numbers(rows: _Rows, dialect: Dialect) -> tuple[int, int, set[int], list[list[str]]]:
    """The first row of numbers, the table's width, its numeric columns, and some typical rows."""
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

    # Beside a first column without numbers, a setting such as "Gain,2" looks like a row of data.
    keys = [] if 0 in numeric else _keyed(rows)
    worded = max((i for i in keys if not is_data(i)), default=-1)
    start = next((i for i in rows if i > worded and is_data(i)), typical[0])
    # Without trailing separators, columns of unequal length are widest at the top.
    if dialect.separator and all(map(dialect.is_number, rows[start][width:])):
        width = max(width, len(rows[start]))
    files = [k for k, cell in enumerate(rows[start][:_INSPECTED]) if _FILE_NAME.search(cell)]
    while files and any(map(_FILE_NAME.search, rows.get(start - 1, [])[files[0] :][:1])):
        start -= 1  # in a list of files, one with no number is no header
    return start, width, numeric, [rows[i] for i in typical]


def _keyed(rows: _Rows) -> list[int]:
    """The first lines, as long as each starts with a word of its own, if the table goes on."""
    counts = Counter(row[0] for row in rows.values())
    keyed = list(takewhile(lambda i: counts[rows[i][0]] == 1 and _KEY.fullmatch(rows[i][0]), rows))
    return keyed if 2 * len(keyed) < len(rows) else []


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
