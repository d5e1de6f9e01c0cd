"""Which of the lines above a table's numbers give its names, its units and its comments."""

import re
from collections.abc import Set

import numpy as np

from homotomo.reading import limits
from homotomo.reading.formats.delimited.cells import Dialect, is_blank, is_comment
from homotomo.reading.formats.delimited.titles import Title, are_units, header_cells, titled

_MANGLED = re.compile(r"\([\d.,]+\)|[\d.,]+-")  # negative numbers as accountants write them
_HEADER_ROWS = 10  # Origin's long name, units, comments and a few parameters
_FEWEST_LABELS = 3  # two numbers after a word are more likely a setting, such as "range, 0, 90"
_EVEN = 0.02  # of a step: rounded labels differ less, and samples hardly ever do


class Above:
    """The lines above line `start`, the first of a table's `width` columns of data."""

    def __init__(
        self, lines: list[str], start: int, width: int, numeric: Set[int], dialect: Dialect
    ) -> None:
        self.lines, self.start, self.width = lines, start, width
        self.numeric, self.dialect = numeric, dialect
        worded = (i for i in range(start) if re.search(r"[\w°%]", lines[i]))
        self.worded = [i for i in worded if not is_blank(lines[i])]

    def titles(self) -> tuple[int, tuple[Title, ...], set[int]]:
        """The first line of data, the titles, and their lines. Damaged rows below count as data.

        The names are the row above a row of units, or failing that the nearest without numbers.
        """
        if self.width > limits.MAX_COLUMNS:
            return self.start, (), set()
        last = self.worded[-_HEADER_ROWS:]
        for k in range(len(last) - 1, 0, -1):
            names, units, below = self._cells(last[k - 1]), self._padded(last[k]), last[k + 1 :]
            if names and units and self._are_units(units, names, below):
                first = next((i for i in below if self._is_damaged_row(i)), self.start)
                rows = [self._padded(i) for i in below if i < first]
                if first == self.start and self._labels_namesakes(names):
                    first, rows = first + 1, [*rows, self._cells(first)]
                comments = [*filter(None, rows), *self._comments_above(last[k - 1])]
                return first, titled(names, units, comments), set(range(last[k - 1], first))
        first, nearest = self._nearest_names()
        if nearest is None:
            return first, (), set()
        return first, titled(self._cells(nearest), (), self._comments_above(nearest)), {nearest}

    def _cells(self, i: int) -> list[str]:
        return header_cells(self.lines[i], self.width, self.dialect)

    def _padded(self, i: int) -> list[str]:
        """Under the names, a row may leave out the separators after its last cell."""
        cells = self._cells(i)
        if cells or not self.dialect.separator or is_comment(self.lines[i]):
            return cells
        cells = self.dialect.split(self.lines[i])
        return cells + [""] * (self.width - len(cells)) if len(cells) < self.width else []

    def _are_units(self, units: list[str], names: list[str], below: list[int]) -> bool:
        """A setting such as "phase unit, deg" is followed by the true names."""
        if units[0] == "Units" and names[0] == "Long Name":  # Origin's labels for its rows
            return True
        is_setting = self._is_setting(names) or (bool(below) and self._is_setting(units))
        return not is_setting and are_units(units, names, not below)

    def _labels_namesakes(self, names: list[str]) -> bool:
        """Whether the first row of numbers is like 0, 30, 60 under columns of one name."""
        cells = self._cells(self.start)
        if len(set(names)) > 1 or not self._rises(cells):
            return False
        steps = np.diff([self.dialect.number(cell) or 0.0 for cell in cells])
        return bool(np.ptp(steps) <= _EVEN * steps[0])

    def _comments_above(self, names: int) -> list[list[str]]:
        """The full rows directly above the names. A comment's commas separate nothing."""
        rows: list[list[str]] = []
        for i in [i for i in reversed(self.worded) if i < names][:_HEADER_ROWS]:
            cells = header_cells(self.lines[i], self.width, self.dialect, strictly=True)
            if is_comment(self.lines[i]) or self._is_setting(cells) or sum(map(bool, cells)) < 2:
                break
            rows.insert(0, cells)
        return rows

    def _numbers_in(self, cells: list[str]) -> int:
        """How many cells are numbers. A note beside the names does not count."""
        heading = [cell for k, cell in enumerate(cells) if k in self.numeric]
        judged = heading if all(heading) and len(heading) > 1 else cells
        return sum(bool(self.dialect.is_number(c) or _MANGLED.fullmatch(c)) for c in judged)

    def _is_damaged_row(self, i: int) -> bool:
        cells = self._cells(i)
        return not is_comment(self.lines[i]) and 2 * self._numbers_in(cells) >= self.width

    def _nearest_names(self) -> tuple[int, int | None]:
        """The first line of data, and the nearest line above it that can head the columns."""
        first = damaged = self.start
        for i in reversed(self.worded):
            cells = self._cells(i)
            numbers = self._numbers_in(cells)
            if self._is_caption(cells):
                if cells[0].endswith(":"):  # only settings stand above a "Data:"
                    break
                continue
            if cells and (numbers == 0 or self._rises(cells[1:])):
                return first, i
            if numbers and not is_comment(self.lines[i]):
                first = i
                if i == damaged - 1 and all(re.search(r"\d", cell) for cell in cells):
                    damaged = i  # unlike a setting such as "pulses, 1000"
            elif not is_comment(self.lines[i]) and not self._is_remark(i):
                break
        return damaged, None

    def _is_caption(self, cells: list[str]) -> bool:
        """Whether a row is a title or a "Data:", which a spreadsheet pads to the table's width."""
        alone = len(cells) > 1 and bool(cells[0]) and not any(cells[1:])
        words = alone and not self.dialect.is_number(cells[0])
        return words and (len(self.numeric) > 2 or cells[0].endswith(":"))

    def _is_remark(self, i: int) -> bool:
        """Whether a short row stands directly under a first line that names every column."""
        names = header_cells(self.lines[0], self.width, self.dialect, strictly=True)
        return i == 1 and bool(self.dialect.separator) and self.width > 2 and all(names or [""])

    def _is_setting(self, cells: list[str]) -> bool:
        """Whether a row is like "pulses, 1000". In "x-axis, 1" the digit names a channel."""
        filled = [cell for cell in cells if cell]
        if len(filled) != 2:
            return False
        key, value = filled
        numbered = self.dialect.is_number(value) and len(value) > 1
        keyed = re.search(r"([:=]|(?<![^\W_])units?)$", key, re.I) and key == cells[0]
        return bool(keyed) or (numbered and not self.dialect.is_number(key))

    def _rises(self, cells: list[str]) -> bool:
        """Whether cells are like the 0, 30, 60 of a header that labels columns by number."""
        values = [self.dialect.number(c) or 0.0 for c in cells if self.dialect.is_number(c)]
        return len(values) == len(cells) >= _FEWEST_LABELS and values == sorted(set(values))
