"""How one line of text becomes cells, and a cell a number."""

import csv
import re
import unicodedata
from dataclasses import dataclass, replace

from homotomo.support.doubts import Remedy
from homotomo.support.validation import InputError

TYPICAL_ROWS = 100  # the last of the lines at hand, which lie below any header

_MISSING = re.compile(
    r"|-+|\?|n/?a|null|none|missing|#n/a|#[a-z/0]+[!?]|-?1\.#\w+|-?nan\(\w*\)", re.IGNORECASE
)
_COMMENT = re.compile(r'\s*"?(#(?!N/A|[A-Z/0]+[!?])|%|//|!)')
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}([{group} ']\d{{3}})+([{mark}]\d*)?")
    for mark, group in (".,", ",.")
}
_MINUS = str.maketrans("−–‐‑", "----")
# Fortran writes 1.5D+00, drops the letter before three digits, and lets a minus fill the gap.
# Mathematica writes 1.5*^-6.
_FORTRAN = re.compile(
    r"([-+]?(?:\d+\.?\d*|\.\d+))(?:[dDqQ]|\*\^)([-+]?\d+)|([-+]?\d?\.\d{3,})([-+][1-3]\d\d)"
)
_RUN_TOGETHER = re.compile(r"(?<=[eEdD][-+]\d\d)(?=-\d*\.\d)")
_JUDGED_CHARACTERS = 1000  # of a line, which may hold a million samples
_ENOUGH_ROWS = 10  # with a separator make it a candidate, however long the header
_SURE_OF_NO_FRACTIONS = 100  # fractions all lack a leading 0 once in 1 / 0.9**100 = 38,000 files


@dataclass(frozen=True)
class Dialect:
    """A separator (None for runs of spaces), a decimal mark, and any other sign that ends a row."""

    separator: str | None
    mark: str
    ending: str = ""

    def split(self, line: str) -> list[str]:
        """The cells of a line, trimmed and unquoted."""
        if self.ending:
            line = line.rstrip().removesuffix(self.ending)
        if '"' in line:
            quoted = line if self.separator else line.strip().replace("\t", " ")
            try:
                rows = csv.reader([quoted], delimiter=self.separator or " ", skipinitialspace=True)
                return [cell.strip() for cell in next(rows)]
            except csv.Error:
                pass  # an unclosed quote; the plain split leaves that cell unreadable
        if self.separator is None:
            return _RUN_TOGETHER.sub(" ", line).split()
        return [cell.strip() for cell in line.split(self.separator)]

    def number(self, cell: str) -> float | None:
        """The value of a cell: NaN if it is marked as missing, None if it is other text."""
        if not cell.isascii():
            cell = unicodedata.normalize("NFKC", cell).translate(_MINUS).strip("\ufeff\u200b ")
        other = "," if self.mark == "." else "."
        if other not in cell and "_" not in cell:
            pointed = cell.replace(",", ".")
            try:
                return float(pointed)
            except ValueError:
                if fortran := _FORTRAN.fullmatch(pointed):
                    return float("e".join(filter(None, fortran.groups())))
        if _GROUPED[self.mark].fullmatch(cell):
            return float(re.sub(f"[{other} ']", "", cell).replace(",", "."))
        return float("nan") if _MISSING.fullmatch(cell) else None

    def is_number(self, cell: str) -> bool:
        """Whether a cell holds a value, as opposed to text or nothing."""
        value = self.number(cell)
        return value is not None and value == value


def is_comment(line: str) -> bool:
    """Whether a line is a comment. A spreadsheet's error value, such as #N/A, is not one."""
    return _COMMENT.match(line) is not None


def is_blank(line: str) -> bool:
    """Whether a line holds nothing but separators."""
    return not line.strip(' \t\n,;|"\x1a\x00\xa0')


def is_row(line: str) -> bool:
    return not is_blank(line) and not is_comment(line)


def find_dialect(lines: list[str], decimal: str | None, separator: str | None = None) -> Dialect:
    """The dialect that reads the most digits of `lines` as parts of numbers."""
    rows = [line for line in lines if is_row(line)]
    ending = next((s for s in ";," if _most([row.rstrip()[-1] == s for row in rows])), "")
    rows = [row[:_JUDGED_CHARACTERS] for row in rows]
    scores = _scores(rows, decimal, separator)
    if ending and not separator:
        trimmed = [row.rstrip().removesuffix(ending) for row in rows]
        without = _scores(trimmed, decimal, None)
        # Rows cut for length have lost their ending, and score the same either way.
        best = max(without, key=without.__getitem__)
        long = len(rows[-1]) == _JUDGED_CHARACTERS and ending not in (best.separator, best.mark)
        if long or without[best] > max(scores.values()):
            return replace(_settled(without, trimmed, decimal), ending=ending)
    return _settled(scores, rows, decimal)


def _scores(rows: list[str], decimal: str | None, separator: str | None) -> dict[Dialect, int]:
    typical = rows[-TYPICAL_ROWS:]
    marks = {"point": ".", "comma": ",", None: ".,"}[decimal]
    present = [s for s in ";\t,|" if _most([s in row for row in typical])]
    separators = [separator] if separator else [*present, None]
    dialects = [Dialect(s, mark) for s in separators for mark in marks]
    if not any('"' in row for row in typical):
        dialects = [d for d in dialects if d.separator != d.mark]
    return {dialect: _digits_read(dialect, typical) for dialect in dialects}


def _settled(scores: dict[Dialect, int], rows: list[str], decimal: str | None) -> Dialect:
    """The best dialect, unless another reads the same digits as different numbers."""
    best = max(scores, key=scores.__getitem__)
    if decimal is not None or not scores[best]:
        return best
    if best.separator == "," and scores.get(Dialect(None, ",")) == scores[best]:
        return _one_column_or_two(rows)
    typical = [best.split(row) for row in rows[-TYPICAL_ROWS:]]
    if best.mark == "." and scores.get(Dialect(best.separator, ",")) == scores[best]:
        for cell in (cell for row in typical for cell in row):
            if "," in cell and best.is_number(cell):
                raise _mark_in_doubt(cell, "group thousands")
    if best.mark == "." and best.separator != ",":
        for column in zip(*typical, strict=False):
            _require_decimal_points(column)
    return best


def _require_decimal_points(cells: tuple[str, ...]) -> None:
    """Refuse a column such as 987, 1.160, 1.023, which may be whole numbers throughout."""
    pointed = [cell for cell in cells if re.search(r"\d\.\d", cell)]
    whole = any(re.fullmatch(r"-?\d{3}", cell) for cell in cells)
    if whole and pointed and all(map(_GROUPED[","].fullmatch, pointed)):
        raise _mark_in_doubt(pointed[0], "group thousands")


def _most(holds: list[bool]) -> bool:
    typical = holds[-TYPICAL_ROWS:]
    return any(typical) and sum(typical) >= min(len(typical) / 2, _ENOUGH_ROWS)


def _digits_read(dialect: Dialect, rows: list[str]) -> int:
    if dialect.separator is None:  # between tabs, the 1 in a cell such as "run 1" is no column
        listing = "," if rows and re.search(r"[^\W\d],[^\W\d]", rows[0]) else ""  # file,phase
        others = (s for s in ";\t|" + listing if any(s in row for row in rows))
        if any(_digits_read(Dialect(s, "." if s == "," else dialect.mark), rows) for s in others):
            rows = [row for row in rows if None not in map(dialect.number, dialect.split(row))]
    cells = (cell for row in rows for cell in dialect.split(row))
    return sum(sum(map(str.isdigit, cell)) for cell in cells if dialect.is_number(cell))


def _one_column_or_two(rows: list[str]) -> Dialect:
    """Settle lines such as 1,25: only a fraction starts with 0, and one in ten of them does."""
    pairs = [row.strip() for row in rows if re.search(r"\d,\d", row)]
    all_zero = all(row.endswith(",0") for row in pairs)  # counts, rounded to -0 now and then
    if not all_zero and any(re.search(r",0\d|(^|\s)-0,", row) for row in pairs):
        return Dialect(None, ",")
    many = len(pairs) >= _SURE_OF_NO_FRACTIONS
    if many or not pairs or any(re.search(r"[^\d\s],|^,[^\d\s]", row) for row in rows):
        return Dialect(",", ".")
    raise _mark_in_doubt(pairs[-1], "separate two columns")


def _mark_in_doubt(text: str, alternative: str) -> InputError:
    return InputError(
        f"the mark in {text[:40]!r} may be a decimal mark or may {alternative}.",
        Remedy("Say whether the decimal mark is a comma or a point", ask=("decimal",)),
    )
