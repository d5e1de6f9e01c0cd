"""The table of numbers to quote as CSV and as LaTeX. As text, it is the table's own `str`."""

import csv
import io
import math
import re
from collections.abc import Callable, Iterable

from homotomo.analysis.quoting.table import HEADER, Quantity, Table
from homotomo.export.plain import comment_line, one_line, spelt

COLUMNS = "key", "quantity", "value", "error", "low_95", "high_95", "unit", "method"

_SYMBOLS = {"W(0,0)": "$W(0,0)$", "⟨n⟩": r"$\langle n\rangle$", "–": "--", "σ": r"$\sigma$"}
_SYMBOLS |= {"θ": r"$\theta$", "%": r"\%", "±": r"$\pm$", "&": r"\&", "_": r"\_", "#": r"\#"}
_SYMBOL = re.compile("|".join(map(re.escape, _SYMBOLS)))


def fields(row: Quantity) -> tuple[str | float, ...]:
    """A row's `COLUMNS` in ASCII, with NaN for a number that it lacks.

    Where the sign has gone into the unit, the key says so, or a program would read the wrong sign.
    """
    key, row = "minus_" * (row.as_shown is not row) + row.key, row.as_shown
    name, unit, method = map(spelt, (row.name, row.unit, row.method))
    numbers = row.value, row.error, *(row.interval or (math.nan, math.nan))
    return key, name, *map(float, numbers), unit, method


def csv_rows(rows: Iterable[Quantity]) -> str:
    """The header and the rows at full precision. A number that is lacking leaves its cell empty."""
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(COLUMNS)
    for row in rows:
        writer.writerow("" if isinstance(c, float) and math.isnan(c) else c for c in fields(row))
    return stream.getvalue()


def as_csv(table: Table) -> str:
    """The notes and warnings as comment lines, then `csv_rows`."""
    return "".join(f"{comment_line(note)}\n" for note in table.remarks) + csv_rows(table.rows)


def as_latex(table: Table) -> str:
    """A `tabular` that needs no package, with the notes and warnings after it as comments."""
    rows = [
        [_latex(row.name), _latex_value(row), _maths(row.interval_text), _latex(row.method)]
        for row in table.rows
    ]
    head, *body = (" & ".join(cells) + r" \\" for cells in [list(map(_latex, HEADER)), *rows])
    notes = (f"% {spelt(one_line(note))}" for note in table.remarks)
    rule = r"\hline"
    lines = r"\begin{tabular}{llll}", rule, head, rule, *body, rule, r"\end{tabular}", *notes
    return "\n".join(lines) + "\n"


FORMATS: dict[str, Callable[[Table], str]] = {"text": str, "CSV": as_csv, "LaTeX": as_latex}


def _latex_value(row: Quantity) -> str:
    if math.isnan(row.value):
        return _latex(row.value_text)
    unit = re.sub(r"\(.*\)", lambda point: _maths(point[0]), _latex(row.as_shown.unit))
    return f"{_maths(row.number_text)} {unit}".rstrip()


def _maths(text: str) -> str:
    return text and "${}$".format(text.replace("±", r"\pm"))


def _latex(text: str) -> str:
    text = _SYMBOL.sub(lambda symbol: _SYMBOLS[symbol[0]], text)
    return re.sub(r"ρ(\d+)", r"$\\rho_{\1}$", text)
