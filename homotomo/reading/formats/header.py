"""Where the numbers start in a text table, and what its columns are called."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass

from homotomo.reading import limits
from homotomo.reading.formats.cells import Dialect, is_blank, is_comment
from homotomo.reading.formats.table import NoNumbersError

_UNIT = re.compile(r"|[(\[].*[)\]]|-|°|deg\w*|rad\w*|[mµμun]?[vs]|volts?|a\.?u\.?|counts?", re.I)
_MANGLED = re.compile(r"\([\d.,]+\)|[\d.,]+-")  # negative numbers as accountants write them
_COUNT = re.compile(r"(?<![a-z])(t|time\w*|date|index|idx|id)(?![a-z])", re.I)
_INSPECTED = 200  # columns; a row may hold a million samples


@dataclass(frozen=True)
class Header:
    """The shape of a text table.

    Attributes:
        start: index of its first line of data.
        names: one for each column, "" where there is none.
        textual: indices of the columns that hold no numbers, such as time stamps.
    """

    start: int
    names: tuple[str, ...]
    textual: frozenset[int]


def find_header(lines: list[str], dialect: Dialect) -> Header:
    """Find the table in the first `lines` of a file, under any title, comments and header."""
    rows = {
        i: dialect.split(line)
        for i, line in enumerate(lines)
        if not is_comment(line) and not is_blank(line)
    }
    filled = {
        i: {k for k, cell in enumerate(row[:_INSPECTED]) if dialect.is_number(cell)}
        for i, row in rows.items()
    }
    typical = [i for i in rows if filled[i]][-100:]
    if not typical:
        raise NoNumbersError("it holds no rows of numbers.")
    width = Counter(len(rows[i]) for i in reversed(typical)).most_common(1)[0][0]
    typical = [i for i in typical if len(rows[i]) == width]
    counts = Counter(k for i in typical for k in filled[i])
    numeric = {k for k, count in counts.items() if 2 * count > len(typical)} or set(counts)

    def is_data(i: int) -> bool:
        readable = all(dialect.number(cell) is not None for cell in _at(rows[i], numeric))
        return readable and len(rows[i]) >= width and bool(filled[i] & numeric)

    start = next((i for i in rows if is_data(i)), typical[0])
    # Without trailing separators, columns of unequal length are widest at the top.
    if dialect.separator and all(map(dialect.is_number, rows[start][width:])):
        width = max(width, len(rows[start]))
    numbering = [str(k) for k in range(width)]
    if rows[start] in (numbering, ["", *numbering[:-1]]) and _has_fractions(rows, typical, dialect):
        # pandas heads unnamed columns 0, 1, 2.
        return Header(start + 1, ("",) * width, frozenset())
    start, names = _names_above(lines, start, width, dialect)
    serials = [rows[i][0] for i in rows if i >= start][:5]
    if serials == list("12345") and width - 1 in numeric and width > 2 and _lacks_one(names):
        names = ("", *names[:-1])  # R gives its column of row numbers no header
    textual = {k for k in range(min(width, _INSPECTED)) if any(_at(rows[typical[-1]], {k}))}
    if width <= _INSPECTED and not any(any(row[width - 1 :]) for row in rows.values()):
        textual.add(width - 1)  # each line ends with a separator
    return Header(start, names or ("",) * width, frozenset(textual - set(counts)))


def _lacks_one(names: tuple[str, ...]) -> bool:
    """Whether only the last name is missing, and the first is not that of a count."""
    return bool(names) and all(names[:-1]) and not names[-1] and not _COUNT.search(names[0])


def _has_fractions(rows: dict[int, list[str]], among: list[int], dialect: Dialect) -> bool:
    return sum(dialect.mark in rows[i][-1] for i in among) > 0.9 * len(among)


def _at(row: list[str], indices: set[int]) -> list[str]:
    return [row[k] for k in indices if k < len(row)]


def _names_above(
    lines: list[str], start: int, width: int, dialect: Dialect
) -> tuple[int, tuple[str, ...]]:
    """The header nearest above line `start`. Damaged rows between the two count as data."""
    if width > limits.MAX_COLUMNS:
        return start, ()
    above = [i for i in range(start) if not is_blank(lines[i]) and re.search(r"[\w°]", lines[i])]
    first = damaged = start
    while above:
        i = above.pop()
        cells = _header_cells(lines[i], width, dialect)
        numbers = sum(bool(dialect.is_number(c) or _MANGLED.fullmatch(c)) for c in cells)
        if cells and (numbers == 0 or _rises(cells[1:], dialect)):
            upper = _header_cells(lines[above[-1]], width, dialect) if above else []
            if upper and all(_UNIT.fullmatch(cell) for cell in cells):
                cells = [f"{name} {unit}".strip() for name, unit in zip(upper, cells, strict=True)]
            return first, tuple(cell[:100] for cell in cells)
        if numbers and not is_comment(lines[i]):
            first = i
            if i == damaged - 1 and all(re.search(r"\d", cell) for cell in cells):
                damaged = i  # unlike a setting such as "pulses, 1000"
        elif not is_comment(lines[i]):
            break
    return damaged, ()


def _rises(cells: list[str], dialect: Dialect) -> bool:
    """Whether cells are like the 0, 30, 60 of a header that gives each column's phase."""
    values = [dialect.number(cell) or 0.0 for cell in cells if dialect.is_number(cell)]
    return len(values) == len(cells) >= 3 and values == sorted(set(values))


def _header_cells(line: str, width: int, dialect: Dialect) -> list[str]:
    """The line as `width` names, or nothing if it does not split into so many."""
    text = unicodedata.normalize("NFKC", line.replace("º", "°")).rstrip("\n")
    text = re.sub(r"^\s*[#%!/]+ *(columns?\s*:)?", "", text, flags=re.I)
    cells = dialect.split(text)
    if dialect.separator and len(cells) > 1 and any(cells):
        padded = cells + [""] * (width - len(cells))
        if len(cells) >= width - 1 and not any(padded[width:]):
            return padded[:width]
    with_units = re.findall(r"[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])?", text)
    splits = (re.split(r"[,;\t]", text), cells, re.split(r"\s{2,}", text.strip()), with_units)
    return next(([cell.strip() for cell in split] for split in splits if len(split) == width), [])
