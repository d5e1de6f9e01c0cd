"""A text table's numbers as they lie in its rows, to be taken as a table or as a raw record."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from homotomo.reading import limits
from homotomo.reading.formats.channel import Channel, Record, stacked
from homotomo.reading.formats.delimited.cells import Dialect
from homotomo.reading.formats.delimited.header import Header
from homotomo.reading.formats.delimited.rows import Rows
from homotomo.reading.formats.delimited.titles import settings_of, unit_in_cells
from homotomo.reading.formats.stored import Stored, loaded
from homotomo.reading.formats.table import Column, Table, TextColumn, by_rows
from homotomo.reading.sources import Scratch, Source
from homotomo.support.arrays import Floats

_HELD_NUMBERS = 32_000_000  # more go to disk as they are parsed: 10 million rows of three fit
_SPARSEST = 2  # cells for each byte of the file; only short rows, padded to full width, give more
_FEWEST_ROWS = 20  # with fewer, a first row could give the table's size by chance


@dataclass(frozen=True, eq=False)
class Grid:
    """The cells of a text table.

    Attributes:
        table: all but the numbers: a column with no values for each of `block`'s.
        block: shape (rows, columns).
        filled: the indices of the columns that hold any number.
        layout: whether the user says that quantities fill "rows" or "columns".
        added: columns that the lines between the rows give.
        segments: into how many equal parts an instrument says that the rows divide.
    """

    table: Table
    block: Floats | Stored
    filled: tuple[int, ...]
    layout: str | None
    added: tuple[Column, ...] = ()
    segments: int = 1

    @property
    def size(self) -> int:
        return self.block.size

    def tables(self) -> list[Table]:
        block, table = loaded(self.block), self.table
        if self.segments > 1:
            return self.records()[0].tables()
        if not self.layout and self._is_indexed_matrix:
            index, matrix = replace(table.columns[0], values=block[:, 0]), Column("", block[:, 1:])
            return [replace(table, columns=(index, matrix))]
        if (self.layout or not self._is_named) and self._across():
            names = [text.rows() for text in table.texts if text.position == 0]
            labels = (names[0] if names else []) + [""] * len(block)
            rows = (Column(n, row[len(names) :]) for n, row in zip(labels, block, strict=False))
            return [replace(table, columns=tuple(rows), texts=())]
        limits.require_at_most(block.shape[1], limits.MAX_COLUMNS, "columns")
        columns = (replace(c, values=block[:, k]) for k, c in enumerate(table.columns))
        return [replace(table, columns=(*columns, *self.added))]

    def records(self) -> list[Record]:
        """Named columns as channels, or unnamed ones as one matrix. The numbers move to disk."""
        table, block = self.table, self.block
        if not isinstance(block, Stored):
            block = _on_disk(table.file, [block], block.shape[1])
        if self._is_named or len(self.filled) < 2:
            channels = [self._channel(block, k) for k in self.filled]
        elif self.filled[-1] - self.filled[0] == len(self.filled) - 1:
            wanted = range(self.filled[0], self.filled[-1] + 1)
            channels = [Channel.of(block.cut(range(block.shape[0]), wanted))]
        else:
            channels = [stacked([self._channel(block, k) for k in self.filled]).transposed()]
        channels += [Channel.of(column.values, column.name) for column in self.added]
        rest = (table.sheet, table.scalars, table.metadata, table.skipped)
        return [Record(table.file, tuple(channels), *rest, warnings=table.warnings)]

    @property
    def _is_named(self) -> bool:
        return any(column.name for column in self.table.columns)

    @property
    def _is_indexed_matrix(self) -> bool:
        """Whether it is a wide frame of pandas, whose header names the index, then counts."""
        rows, width = self.block.shape
        if not 1 < rows < width - 1 or width <= _FEWEST_ROWS or self.table.texts:
            return False
        return all(column.name == str(k) for k, column in enumerate(self.table.columns[1:]))

    def _across(self) -> bool:
        """Whether quantities fill the rows. A few rows of labels and numbers are not that."""
        rows, width = self.block.shape
        return by_rows((rows, width if self.layout else len(self.filled)), self.layout)

    def _channel(self, block: Stored, k: int) -> Channel:
        column, values = self.table.columns[k], block.at(1, k)
        points, step = values.size // self.segments, values.strides[0]
        cut = replace(values, shape=(self.segments, points), strides=(points * step, step))
        timed = column.interval is not None
        return Channel.of(
            cut, column.name, unit=column.unit, interval=column.interval, oriented=timed
        )


def parse_grid(
    chunks: Iterable[list[str]],
    dialect: Dialect,
    header: Header,
    blank: Table,
    layout: str | None,
    size: int,
) -> Grid:
    """Fill `blank` from the lines under `header`, which come from `size` bytes."""
    rows = Rows(dialect, header)
    filled = np.zeros(rows.width, dtype=bool)

    def bounded(lines: list[str]) -> list[str]:
        cells = (rows.count + len(lines)) * rows.width
        limits.require_at_most(cells, max(limits.MAX_NUMBERS, _SPARSEST * size), "or more cells")
        return lines

    def noted(block: Floats) -> Floats:
        if not filled.all():
            filled[~np.isnan(block).all(axis=0)] = True
        return block

    block = _gathered(blank.file, map(noted, rows.blocks(map(bounded, chunks))), rows.width)
    notes = list(blank.notes)
    if isinstance(block, np.ndarray) and _starts_with_its_size(block):
        block = block[1:]
        notes.append("The first row gives the size of the table, and is no sample.")
    if dialect.mark == ",":
        notes.append("Commas were read as decimal marks.")
    if header.other_lines:
        notes.append(f"The numbers start on line {header.start + 1}.")
    added = tuple(Column(name, values) for name, values in rows.changing().items())
    table = replace(_described(blank, header, rows, added), notes=tuple(notes))
    for text in table.texts:
        unit, k = unit_in_cells(text.cells), text.position
        if not unit or k is None or isinstance(block, Stored):
            continue
        if (values := _numbers_before(unit, text, dialect)) is not None:
            block[:, k], filled[k] = values, True
            table = _with_unit(table, text, unit)
    return Grid(table, block, tuple(np.flatnonzero(filled).tolist()), layout, added)


def _described(blank: Table, header: Header, rows: Rows, added: tuple[Column, ...]) -> Table:
    """Names, text and settings. A table too wide for columns needs none."""
    empty = np.empty(0)
    columns = tuple(
        Column(t.name, empty, rows.unreadable[k], rows.examples.get(k, ""), "", t.unit, t.comment)
        for k, t in enumerate(header.titles[: limits.MAX_COLUMNS])
    )
    texts = tuple(
        TextColumn.coded(header.titles[k].name, labels, np.concatenate(rows.codes[k]), k)
        for k, labels in rows.labels.items()
        if any(labels)
    )
    changing = {column.name for column in added}
    if rows.width == 1 and changing & settings_of([columns[0].name], rows.dialect).keys():
        columns = (replace(columns[0], name=""),)  # that line heads only the first block
    settings = {key: value for key, value in header.settings.items() if key not in changing}
    return replace(
        blank,
        columns=columns,
        warnings=tuple(rows.warnings),
        has_margins=True,
        texts=texts,
        scalars={key: value for key, value in settings.items() if isinstance(value, float)},
        metadata={key: value for key, value in settings.items() if isinstance(value, str)},
    )


def _numbers_before(unit: str, text: TextColumn, dialect: Dialect) -> Floats | None:
    """If most cells are empty, each of several heads a block, as LabVIEW's comments do."""
    if text.codes is None:
        return None
    numbers = [dialect.number(cell.removesuffix(unit).strip()) for cell in text.cells]
    values: Floats = np.array(numbers, dtype=np.float64)[text.codes]
    given = ~np.isnan(values)
    if 2 * given.sum() >= given.size:
        return values
    return values[given][np.cumsum(given) - 1] if given[0] and given.sum() > 1 else None


def _with_unit(table: Table, text: TextColumn, unit: str) -> Table:
    """Cells such as 30° are no text: their column holds the numbers, and has the unit."""
    columns = (
        replace(c, unit=unit) if k == text.position else c for k, c in enumerate(table.columns)
    )
    texts = tuple(other for other in table.texts if other is not text)
    return replace(table, columns=tuple(columns), texts=texts)


def _starts_with_its_size(block: Floats) -> bool:
    shape = sorted((len(block) - 1, block.shape[1]))
    return len(block) > _FEWEST_ROWS and block.shape[1] == 2 and sorted(block[0]) == shape


def _gathered(name: str, blocks: Iterable[Floats], width: int) -> Floats | Stored:
    held, numbers, rest = [np.empty((0, width))], 0, iter(blocks)
    for block in rest:
        held.append(block)
        numbers += block.size
        if numbers > _HELD_NUMBERS:
            return _on_disk(name, chain((held.pop(0) for _ in range(len(held))), rest), width)
    return np.concatenate(held)


def _on_disk(name: str, blocks: Iterable[Floats], width: int) -> Stored:
    scratch, rows = Scratch(), 0
    with (scratch.path / "rows").open("wb") as file:
        for block in blocks:
            block.tofile(file)
            rows += len(block)
    return Stored.packed(
        Source(name, scratch.path / "rows", scratch=scratch), 0, "f8", (rows, width)
    )
