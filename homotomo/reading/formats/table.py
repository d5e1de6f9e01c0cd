"""What every format is decoded to, before anything is known of its meaning."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Any

from numpy.typing import NDArray

from homotomo.reading import limits
from homotomo.reading.options import option
from homotomo.reading.sources import DATA_SUFFIXES
from homotomo.support.doubts import Remedy
from homotomo.support.validation import InputError

Numbers = NDArray[Any]  # real, in whatever type the file stores

PREVIEW_ROWS, PREVIEW_COLUMNS = 8, 12


@dataclass(frozen=True)
class Preview:
    """The top of a file as the reader split it. All of it is the user's text: escape it.

    Attributes:
        file: the file shown, which is the one in doubt if reading stopped.
        columns: names, or numbers from 1 where there are none. Either will do as an option.
        rows: the first few rows, each as long as `columns`.
        sheets: the sheets or groups that there are to choose from.
    """

    file: str = ""
    columns: tuple[str, ...] = ()
    rows: tuple[tuple[str, ...], ...] = ()
    sheets: tuple[str, ...] = ()


class ReadError(InputError):
    """Reading stopped. `preview` shows how far it got, so that the user can correct it."""

    def __init__(self, statement: str, preview: Preview | None = None, *remedies: Remedy) -> None:
        super().__init__(statement, *remedies)
        self.preview = preview or Preview()


class NoNumbersError(InputError):
    """A file or sheet holds no table at all. Among others that do, it is passed over."""


@dataclass(frozen=True, eq=False)
class Column:
    """A column or variable. Cells that are empty or unreadable are NaN.

    Attributes:
        name: its header, or "".
        values: shape (n,), or a matrix that is yet to be split.
        unreadable: how many cells held something other than a number or a mark for "missing".
        example: the first such cell and its line.
        variable: the name of the matrix that it is a row or column of.
    """

    name: str
    values: Numbers
    unreadable: int = 0
    example: str = ""
    variable: str = ""


@dataclass(frozen=True, eq=False)
class Table:
    """The columns of one file, or of one sheet or group in it.

    Attributes:
        has_margins: whether it is text or a sheet, where empty columns may flank the numbers.
    """

    file: str
    columns: tuple[Column, ...]
    sheet: str = ""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    has_margins: bool = False

    @property
    def name(self) -> str:
        """How messages refer to it."""
        return f"{self.file} [{self.sheet}]" if self.sheet else self.file

    @property
    def label(self) -> str:
        """The part of its name that may give a phase or a role."""
        suffix = PurePosixPath(self.file).suffix
        stem = self.file.removesuffix(suffix) if suffix.lower() in DATA_SUFFIXES else self.file
        return f"{stem}/{self.sheet}" if self.sheet else stem

    def describe(self, column: Column) -> str:
        """How messages refer to one of its columns."""
        return f'"{column.name}"' if column.name else f"column {self.columns.index(column) + 1}"

    def preview(self) -> Preview:
        """The first rows of the first columns."""
        shown = self.columns[:PREVIEW_COLUMNS]
        cells = [[f"{value:.8g}" for value in c.values.flat[:PREVIEW_ROWS]] for c in shown]
        depth = max(map(len, cells), default=0)
        rows = zip(*(column + [""] * (depth - len(column)) for column in cells), strict=True)
        names = tuple(column.name or str(i) for i, column in enumerate(shown, 1))
        return Preview(self.name, names, tuple(rows))


def by_rows(shape: tuple[int, ...], layout: str | None) -> bool:
    """Whether a matrix's quantities are its rows. By default samples run along the long side."""
    rows = layout == "rows" if layout and min(shape) > 1 else shape[1] > shape[0]
    limits.require_at_most(shape[0 if rows else 1], limits.MAX_COLUMNS, "columns")
    return rows


def is_called(name: str, wanted: str | None) -> bool:
    """Whether an option gives this variable's name, with or without its group."""
    folded = name.casefold()
    return bool(wanted) and str(wanted).strip().casefold() in (folded, folded.rpartition("/")[2])


def pick(names: Sequence[str], wanted: str, setting: str) -> int:
    """The index of the name that the option `setting` asks for, by name or by number from 1."""
    key = wanted.strip().casefold()
    folded = [name.casefold() for name in names]
    for spelling, among in (
        (wanted, list(names)),
        (key, folded),
        (key, [name.rpartition("/")[2] for name in folded]),
    ):
        if among.count(spelling) == 1:
            return among.index(spelling)
    if key.isdecimal() and len(key) < 9 and 1 <= int(key) <= len(names):
        return int(key) - 1
    choices = listed([f"{i} ({name})" if name else str(i) for i, name in enumerate(names, 1)])
    raise InputError(f"{option(setting)} is {wanted!r}, but the choices are {choices}.")


def listed(items: Sequence[str], most: int = 12) -> str:
    """The distinct items joined by commas, cut short if they are many."""
    items = list(dict.fromkeys(items))
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more
