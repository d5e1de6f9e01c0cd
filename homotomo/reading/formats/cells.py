"""How one line of text becomes cells, and a cell a number."""

import csv
import re
import unicodedata
from dataclasses import dataclass

from homotomo.support.doubts import Remedy
from homotomo.support.validation import InputError

_MISSING = re.compile(
    r"|-+|\?|n/?a|null|none|missing|#n/a|#[a-z/0]+[!?]|-?1\.#\w+|-?nan\(\w*\)", re.IGNORECASE
)
_COMMENT = re.compile(r'\s*"?(#(?!N/A|[A-Z/0]+[!?])|%|//|!)')
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}([{group} ']\d{{3}})+([{mark}]\d*)?")
    for mark, group in (".,", ",.")
}
_MINUS = str.maketrans("−–‐‑", "----")


@dataclass(frozen=True)
class Dialect:
    """A separator (None for runs of spaces) and a decimal mark."""

    separator: str | None
    mark: str

    def split(self, line: str) -> list[str]:
        """The cells of a line, trimmed and unquoted."""
        if '"' in line:
            quoted = line if self.separator else line.strip().replace("\t", " ")
            try:
                rows = csv.reader([quoted], delimiter=self.separator or " ", skipinitialspace=True)
                return [cell.strip() for cell in next(rows)]
            except csv.Error:
                pass  # an unclosed quote; the plain split leaves that cell unreadable
        return [cell.strip() for cell in line.split(self.separator)]

    def number(self, cell: str) -> float | None:
        """The value of a cell: NaN if it is marked as missing, None if it is other text."""
        if not cell.isascii():
            cell = unicodedata.normalize("NFKC", cell).translate(_MINUS).strip("\ufeff\u200b ")
        other = "," if self.mark == "." else "."
        if other not in cell and "_" not in cell:
            try:
                return float(cell.replace(",", ".").replace("D", "E"))  # Fortran writes 1.5D+00
            except ValueError:
                pass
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


def find_dialect(lines: list[str], decimal: str | None, separator: str | None = None) -> Dialect:
    """The dialect that reads the most digits of `lines` as parts of numbers."""
    rows = [line[:1000] for line in lines if not is_comment(line) and not is_blank(line)]
    marks = {"point": ".", "comma": ",", None: ".,"}[decimal]
    separators = [separator] if separator else [";", "\t", ",", "|", None]
    present = [s for s in separators if s in (None, separator) or _on_most(rows[-100:], s)]
    dialects = [Dialect(s, mark) for s in present for mark in marks]
    if not any('"' in row for row in rows[-100:]):
        dialects = [d for d in dialects if d.separator != d.mark]
    scores = {dialect: _digits_read(dialect, rows[-100:]) for dialect in dialects}
    best = max(scores, key=scores.__getitem__)
    if decimal is not None or not scores[best]:
        return best
    if best.separator == "," and scores[Dialect(None, ",")] == scores[best]:
        return _one_column_or_two(rows)
    if best.mark == "." and scores.get(Dialect(best.separator, ",")) == scores[best]:
        for cell in (cell for row in rows[-100:] for cell in best.split(row)):
            if "," in cell and best.is_number(cell):
                raise _mark_in_doubt(cell, "group thousands")
    if best.mark == "." and best.separator != ",":
        for column in zip(*map(best.split, rows[-100:]), strict=False):
            _require_decimal_points(column)
    return best


def _require_decimal_points(cells: tuple[str, ...]) -> None:
    """Refuse a column such as 987, 1.160, 1.023, which may be whole numbers throughout."""
    pointed = [cell for cell in cells if re.search(r"\d\.\d", cell)]
    whole = any(re.fullmatch(r"-?\d{3}", cell) for cell in cells)
    if whole and pointed and all(map(_GROUPED[","].fullmatch, pointed)):
        raise _mark_in_doubt(pointed[0], "group thousands")


def _on_most(rows: list[str], separator: str | None) -> bool:
    return 2 * sum(str(separator) in row for row in rows) >= min(len(rows), 20)


def _digits_read(dialect: Dialect, rows: list[str]) -> int:
    cells = (cell for row in rows for cell in dialect.split(row))
    return sum(sum(map(str.isdigit, cell)) for cell in cells if dialect.is_number(cell))


def _one_column_or_two(rows: list[str]) -> Dialect:
    """Settle lines such as 1,25: only a fraction starts with 0, and one in ten of them does."""
    pairs = [row.strip() for row in rows if re.search(r"\d,\d", row)]
    at_phase_zero = all(row.endswith(",0") for row in pairs)  # counts, rounded to -0 now and then
    if not at_phase_zero and any(re.search(r",0\d|(^|\s)-0,", row) for row in pairs):
        return Dialect(None, ",")
    if len(pairs) >= 100 or not pairs or any(re.search(r"[^\d\s],", row) for row in rows):
        return Dialect(",", ".")
    raise _mark_in_doubt(pairs[-1], "separate two columns")


def _mark_in_doubt(text: str, alternative: str) -> InputError:
    return InputError(
        f"the mark in {text[:40]!r} may be a decimal mark or may {alternative}.",
        Remedy("Say whether the decimal mark is a comma or a point", ask=("decimal",)),
    )
