"""The table of numbers to quote, as a value."""

import math
import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

from homotomo.support.text import decimal_places, in_columns, plus_minus

HEADER = "Quantity", "Value ± total error", "95 % interval", "Method"
UNKNOWN = "–"


@dataclass(frozen=True)
class Quantity:
    """One number to quote.

    Attributes:
        key: its name for programs, as in the command line's JSON: "w00", "mean_photons".
        name: its name for people.
        value: NaN if it is not known.
        method: what gave it.
        error: the total standard error, with that of the calibration. NaN if there is none.
        interval: the ends of its 95 % interval, if it has one.
        unit: the words that follow the number.
        opposite: the unit of a negative value, for a number whose sign could be misread.
    """

    key: str
    name: str
    value: float
    method: str
    error: float = math.nan
    interval: tuple[float, float] | None = None
    unit: str = ""
    opposite: str = ""

    @property
    def as_shown(self) -> Self:
        """With its sign put into words, if it has an `opposite` unit."""
        if self.opposite and self.value < 0:
            return replace(self, value=-self.value, unit=self.opposite, opposite=self.unit)
        return self

    @property
    def number_text(self) -> str:
        """The value and its error, without the unit."""
        shown = self.as_shown
        if math.isnan(shown.value):
            return UNKNOWN
        if shown.error > 0:
            return plus_minus(shown.value, shown.error)
        if shown.interval is not None:
            return f"{shown.value:z.{_places(*shown.interval)}f}"
        return f"{shown.value:#.3g}".rstrip(".") if shown.value else "0"

    @property
    def value_text(self) -> str:
        """The value, its error and its unit."""
        if math.isnan(self.value):
            return UNKNOWN
        return f"{self.number_text} {self.as_shown.unit}".rstrip()

    @property
    def interval_text(self) -> str:
        """The interval, rounded outwards at the second digit of its width."""
        if self.interval is None:
            return ""
        low, high = self.interval
        places = _places(low, high)
        low, high = math.floor(low * 10**places + 1e-6), math.ceil(high * 10**places - 1e-6)
        return f"[{low / 10**places:.{places}f}, {high / 10**places:.{places}f}]"


def _places(low: float, high: float) -> int:
    return decimal_places(max(high - low, sys.float_info.min))


@dataclass(frozen=True)
class Table:
    """The numbers to quote from one estimate. Printed, it is plain text in columns.

    Attributes:
        rows: none if a doubt makes the result unusable.
        notes: the verdict on negativity, then how to read the rows; a sentence each.
        warnings: what is doubtful about them, which goes wherever they are copied.
    """

    rows: tuple[Quantity, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...] = ()

    @property
    def remarks(self) -> tuple[str, ...]:
        """The notes, and then the warnings."""
        return (*self.notes, *(f"Warning: {warning}" for warning in self.warnings))

    def get(self, key: str) -> Quantity | None:
        """The first row with that key."""
        return next((row for row in self.rows if row.key == key), None)

    def cells(self) -> Iterator[tuple[str, str, str, str]]:
        """Each row as text, in the order of `HEADER`."""
        return ((row.name, row.value_text, row.interval_text, row.method) for row in self.rows)

    def lines(self) -> list[str]:
        """The header and the rows, in columns."""
        return in_columns([HEADER, *self.cells()]) if self.rows else []

    def __str__(self) -> str:
        return "\n".join([*self.lines(), *self.remarks])
