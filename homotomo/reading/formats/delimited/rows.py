"""The rows under a header, as numbers and labels."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from homotomo.reading.formats.delimited.cells import Dialect, is_comment, is_row
from homotomo.reading.formats.delimited.header import Header
from homotomo.reading.formats.delimited.titles import settings_in
from homotomo.reading.formats.table import MAX_LABELS, Numbers
from homotomo.support.arrays import Floats
from homotomo.support.doubts import READING, Doubt

# A spreadsheet's last rows, but not a file's name such as sum.csv.
_SUMMARY_ROW = re.compile(r"\W*(total|sum|mean|average|std)(?![^\t,;|]*\.[a-z]\w+\W)", re.I)
_RECENT_ROWS, _ENOUGH_ROWS = 40, 10  # against which a last line's length is judged
_DROPPED_ZEROS = 3  # by which a number may be shorter than all before it, if their lengths vary
_SHOWN = 40  # characters of a cell or line that a message quotes
_MOST_SETTINGS = 20  # followed down a file


class Rows:
    """Reads chunks with numpy, and goes cell by cell only through those that numpy rejects.

    Attributes:
        count: the rows read so far.
        unreadable, examples: by column, as `Column` has them.
        labels, codes: by column of text, its distinct cells and each chunk's indices into them.
        changes: for a number named in comments between the rows, its value from each row on.
    """

    def __init__(self, dialect: Dialect, header: Header) -> None:
        self.dialect, self.header, self.width = dialect, header, len(header.titles)
        self.count = 0
        self.unreadable: Counter[int] = Counter()
        self.examples: dict[int, str] = {}
        self.labels: dict[int, dict[str, int]] = {k: {} for k in sorted(header.textual)}
        self.codes: dict[int, list[Numbers]] = defaultdict(list)
        self.changes: dict[str, dict[int, float]] = defaultdict(dict)
        self.warnings: list[Doubt] = []

    def blocks(self, chunks: Iterable[list[str]]) -> Iterator[Floats]:
        """The numbers in each chunk of lines, shape (rows, width), with NaN in place of text."""
        line = self.header.start + 1
        recent: list[str] = []
        for lines in filter(None, chunks):
            recent = recent[-_RECENT_ROWS:] + lines[-_RECENT_ROWS:]
            if not lines[-1].endswith("\n") and self._cut_off(recent):
                last = lines.pop().strip()[-_SHOWN:]
                statement = f"The last line, {last!r}, is cut off and was left out."
                self.warnings.append(Doubt("cut-off", statement, concerns=READING))
            block = self._quickly(lines)
            block = self._slowly(lines, line) if block is None else block
            for k in self.labels:
                self.codes[k].append(block[:, k].astype(np.int16))
                block[:, k] = np.nan
            line += len(lines)
            self.count += len(block)
            yield block

    def _cut_off(self, lines: list[str]) -> bool:
        """Whether a last line with no line end is shorter than the lines before it allow."""
        rows = [cells for line in lines if is_row(line) and (cells := self.dialect.split(line))]
        if len(rows) < 2 or not is_row(lines[-1]):
            return False
        *earlier, last = (len(row[-1].partition(self.dialect.mark)[2]) for row in rows)
        slack = 0 if len(set(earlier)) == 1 else _DROPPED_ZEROS
        shorter = len(rows) > _ENOUGH_ROWS and last < min(earlier) - slack
        return (shorter and self.width - 1 not in self.labels) or len(rows[-1]) < len(rows[-2])

    def _coder(self, k: int) -> Callable[[str], int]:
        labels = self.labels[k]

        def code(cell: str) -> int:
            if len(labels) > MAX_LABELS:
                return 0
            return labels.setdefault(cell.strip(' \t\n"'), len(labels))

        return code

    def _quickly(self, lines: list[str]) -> Floats | None:
        separator, mark, ending = self.dialect.separator, self.dialect.mark, self.dialect.ending
        if separator == mark or not any(map(str.strip, lines)):
            return None
        if self.labels and any(is_comment(line) or _SUMMARY_ROW.match(line) for line in lines):
            return None
        converters: dict[Any, Any] = {k: self._coder(k) for k in self.labels}
        if ending:
            lines = [line.rstrip().removesuffix(ending) + "\n" for line in lines]
        if mark == ",":
            # Swapped, not replaced, so that a point in such a file is not taken for a decimal.
            lines = "".join(lines).replace(".", "\1").replace(",", ".").split("\n")
            converters = {
                k: lambda cell, code=code: code(cell.replace(".", ",").replace("\1", "."))
                for k, code in converters.items()
            }
        if not self.labels and re.search(r"\d[dD][-+]\d", lines[0]):
            lines = [line.replace("d", "e").replace("D", "e") for line in lines]
        try:
            block = np.loadtxt(
                lines, delimiter=separator, comments=None, converters=converters, ndmin=2
            )
        except ValueError:
            return None
        return block if block.shape[1] == self.width else None

    def _slowly(self, lines: list[str], first: int) -> Floats:
        coders = {k: self._coder(k) for k in self.labels}
        rows: list[list[float | None]] = []
        for number, line in enumerate(lines, first):
            if is_row(line):
                rows.append(self._row(line, number, coders))
            elif is_comment(line):
                for key, value in settings_in(line, self.dialect):
                    known = key in self.changes or len(self.changes) < _MOST_SETTINGS
                    if known and isinstance(value, float):
                        self.changes[key][self.count + len(rows)] = value
        return np.array(rows, dtype=np.float64).reshape(-1, self.width)

    def _row(
        self, line: str, number: int, coders: dict[int, Callable[[str], int]]
    ) -> list[float | None]:
        cells = self.dialect.split(line.partition(" #")[0])
        # Between spaces, nothing tells which cell of a short row is the missing one.
        short = len(cells) < self.width and self.dialect.separator is None
        values: list[float | None]
        if short or any(cells[self.width :]) or _SUMMARY_ROW.match(line):
            cells, values = [line.strip()] * self.width, [None] * self.width
        else:
            cells = (cells + [""] * self.width)[: self.width]
            values = list(map(self.dialect.number, cells))
        for k, code in coders.items():
            values[k] = code(cells[k])
        if None in values:
            for k in (k for k, value in enumerate(values) if value is None):
                self.unreadable[k] += 1
                self.examples.setdefault(k, f"{cells[k][:_SHOWN]!r} on line {number}")
        return values

    def changing(self) -> dict[str, Floats]:
        """For each setting that changes down the file, its value in every row."""
        columns = {}
        for key, changes in self.changes.items():
            initial = self.header.settings.get(key)
            steps = {0: initial if isinstance(initial, float) else math.nan} | changes
            steps = {row: value for row, value in steps.items() if row < self.count}
            if len(set(steps.values())) > 1:
                columns[key] = np.repeat(list(steps.values()), np.diff([*steps, self.count]))
        return columns
