"""What every format is decoded to, before anything is known of its meaning."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from homotomo.data.origin import Role
from homotomo.reading import limits
from homotomo.reading.limits import TooManyNumbersError as TooManyNumbersError
from homotomo.reading.sources import Skipped
from homotomo.support.doubts import Remedy
from homotomo.support.text import listed
from homotomo.support.validation import InputError

Numbers = NDArray[Any]  # in whatever type the file stores

MAX_LABELS = limits.MAX_FILES  # distinct cells of a text column; an index names no more files
UNSET_INTERVAL = 1.0  # what LabVIEW writes for an array that has no timing
_SAMPLE_CELLS = 8  # kept of a text column that has more
PREVIEW_ROWS, PREVIEW_COLUMNS = 8, 12


@dataclass(frozen=True)
class Preview:
    """The top of a file as the reader split it. All of it is the user's text: escape it.

    Attributes:
        file: the file shown, which is the one in doubt if reading stopped.
        columns: names, or numbers from 1 where there are none. Either will do as an option.
        rows: the first few rows, each as long as `columns`.
        sheets: the sheets or groups that there are to choose from.
        plan: the roles given so far.
    """

    file: str = ""
    columns: tuple[str, ...] = ()
    rows: tuple[tuple[str, ...], ...] = ()
    sheets: tuple[str, ...] = ()
    plan: tuple[Role, ...] = ()


class ReadError(InputError):
    """Reading stopped. `preview` shows how far it got, so that the user can correct it."""

    def __init__(self, statement: str, preview: Preview | None = None, *remedies: Remedy) -> None:
        super().__init__(statement, *remedies)
        self.preview = preview or Preview()


def preview_in(error: InputError) -> Preview:
    """How far reading got before `error`. It is empty if no file was split."""
    return error.preview if isinstance(error, ReadError) else Preview()


class NoNumbersError(InputError):
    """A file or sheet holds no table at all. Among others that do, it is passed over."""


@dataclass(frozen=True, eq=False)
class Column:
    """A column or variable. Cells that are empty or unreadable are NaN.

    Attributes:
        name: its header, or "".
        values: shape (n,), or an array of more dimensions. It may be complex.
        unreadable: how many cells held something other than a number or a mark for "missing".
        example: the first such cell and its line.
        variable: the name of the matrix that it is a row or column of.
        unit: as a row of units, an attribute or an instrument gives it, never from the name.
        comment: its cell in each further row of the header, one to a line.
        interval: seconds from one sample to the next, if an instrument says so.
    """

    name: str
    values: Numbers
    unreadable: int = 0
    example: str = ""
    variable: str = ""
    unit: str = ""
    comment: str = ""
    interval: float | None = None

    @property
    def heading(self) -> str:
        """The name with the unit."""
        return f"{self.name} ({self.unit})".strip() if self.unit else self.name


@dataclass(frozen=True, eq=False)
class TextColumn:
    """A column or variable of text, such as file names, labels or time stamps.

    Attributes:
        cells: the distinct cells as they first appear; only a few if there are over `MAX_LABELS`.
        codes: for each row its index in `cells`, or None if there are too many.
        position: in text and sheets, the index of the column of NaN that keeps its place.
    """

    name: str
    cells: tuple[str, ...]
    codes: NDArray[np.int16] | None
    position: int | None = None

    @classmethod
    def of(cls, name: str, rows: Iterable[str]) -> Self:
        seen: dict[str, int] = {}
        return cls.coded(name, seen, [seen.setdefault(cell, len(seen)) for cell in rows])

    @classmethod
    def coded(
        cls, name: str, cells: Iterable[str], codes: Any, position: int | None = None
    ) -> Self:
        distinct = tuple(cells)
        if len(distinct) > MAX_LABELS:
            return cls(name, distinct[:_SAMPLE_CELLS], None, position)
        return cls(name, distinct, np.asarray(codes).astype(np.int16), position)

    def rows(self, most: int | None = None) -> list[str]:
        """The cell in each row, or the sample if there are too many."""
        if self.codes is None:
            return list(self.cells[:most])
        return [self.cells[code] for code in self.codes[:most].tolist()]


class Part:
    """A file, or one sheet or group in it. `suffix` is the ending that only names its format."""

    file: str
    sheet: str
    suffix: str

    @property
    def name(self) -> str:
        """How messages refer to it."""
        return f"{self.file} [{self.sheet}]" if self.sheet else self.file

    @property
    def label(self) -> str:
        """The part of its name that may give a phase or a role."""
        stem = self.file[: len(self.file) - len(self.suffix)]
        return f"{stem}/{self.sheet}" if self.sheet else stem


@dataclass(frozen=True, eq=False)
class Table(Part):
    """The columns of one file, or of one sheet or group in it.

    Attributes:
        has_margins: whether it is text or a sheet, where empty columns may flank the numbers.
        scalars: lone numbers by name: variables, attributes, and settings above a table.
        metadata: lone strings by name, from the same places.
        skipped: what in it could not be decoded.
    """

    file: str
    columns: tuple[Column, ...]
    sheet: str = ""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    has_margins: bool = False
    texts: tuple[TextColumn, ...] = ()
    scalars: Mapping[str, float] = field(default_factory=dict)
    metadata: Mapping[str, str] = field(default_factory=dict)
    skipped: tuple[Skipped, ...] = ()
    suffix: str = ""

    @property
    def size(self) -> int:
        return sum(column.values.size for column in self.columns)

    def describe(self, column: Column) -> str:
        """How messages refer to one of its columns."""
        return f'"{column.name}"' if column.name else f"column {self.columns.index(column) + 1}"

    def preview(self) -> Preview:
        """The first rows of the first columns."""
        shown = self.columns[:PREVIEW_COLUMNS]
        cells = [[f"{value:.8g}" for value in c.values.flat[:PREVIEW_ROWS]] for c in shown]
        for text in self.texts:
            if text.position is not None and text.position < len(cells):
                cells[text.position] = text.rows(PREVIEW_ROWS)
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
    raise InputError(
        f"there is no {wanted!r} among the choices, which are {choices}.",
        Remedy("Choose one of them", ask=(setting,)),
    )
