"""Tables with a column of quadratures for each phase."""

import math
import re
from dataclasses import replace

import numpy as np

from homotomo.reading import names
from homotomo.reading.formats.table import Column, Numbers, Table, listed
from homotomo.reading.meaning import values
from homotomo.reading.meaning.record import Record, cleaned, require_readable
from homotomo.reading.meaning.units import UNSUPPORTED
from homotomo.reading.options import ReadOptions, option
from homotomo.support.validation import InputError

_WIDEST_GUESS = 8  # among more unnamed columns than this, one that looks like phases is chance


def counts_time(column: Column) -> bool:
    """Whether a column is a time axis or numbers the rows."""
    unnamed_ramp = not column.name and values.is_even_ramp(column.values)
    return unnamed_ramp or names.is_clock(column.name) or values.is_counter(column.values)


def one_for_each_phase(table: Table, free: list[Column], options: ReadOptions) -> list[Record]:
    """A run for each column, if they are all quadratures and none holds phases."""
    free = [c for c in free if not counts_time(c) and not _is_empty(c)]
    if len(free) < 2:
        return []
    listing = [c for c in free if names.is_phase(c.name) and c.values.size == len(free) - 1 > 1]
    if len(listing) == 1 and all(c.values.size >= len(free) for c in free if c not in listing):
        free.remove(listing[0])
        if runs := _numbered_runs(table, free, listing[0]):
            return runs
    found = {c: names.phases_in([c.name]) for c in free}
    marked = [c for c, phase in found.items() if phase and values.is_noise(c.values)]
    phase_like = [c for c in free if names.is_phase(c.name) and not found[c]]
    if len(marked) > 1 and not phase_like:
        chosen = [c for c in free if found[c]]
    else:
        noisy = sum(values.is_noise(c.values[1:]) for c in free[:50])
        if noisy and len(free) > 3 and _has_phases_elsewhere(free, options):
            noisy = sum(_may_be_a_setting(column.values[1:]) for column in free[:50])
        if phase_like or noisy < (len(free) if len(free) <= _WIDEST_GUESS else 5):
            return []
        chosen = free
    for column in chosen:
        require_readable(table, column)
    if not any(column.name for column in chosen):
        return _matrix_runs(table, chosen, options)
    if not options.phase_range and not names.phases_in([column.name for column in chosen]):
        return []
    pattern = {_shape(column.name) for column in chosen}
    chosen = [
        c for c in table.columns if c in chosen or (_is_empty(c) and _shape(c.name) in pattern)
    ]
    note = f"A column of quadratures for each phase: {listed([c.name for c in chosen])}."
    if unused := [c.name for c in table.columns if c.name and c not in chosen]:
        note += f" Not used as such: {listed(unused)}."
    return [_run(table, c, note, label=f"{table.label}/{c.name}") for c in chosen]


def _has_phases_elsewhere(columns: list[Column], options: ReadOptions) -> bool:
    """Whether a range, the headers or the first row give a phase for each column."""
    first = np.array([column.values[0] for column in columns], dtype=np.float64)
    named = names.phases_in([column.name for column in columns])
    return bool(options.phase_range or named or _are_phases(first))


def _may_be_a_setting(x: Numbers) -> bool:
    """Whether it is noise, too short to be sure of showing tails, or was never measured."""
    if values.is_noise(x) or values.is_constant(x):
        return True
    return x.size < values.FEW_ROWS and not values.is_orderly(x)


def _is_empty(column: Column) -> bool:
    return not column.unreadable and values.is_blank(column.values)


def _shape(name: str) -> str:
    """What a header has in common with those of the other phases."""
    return re.sub(r"[-+mp]?\d+([.,]\d+)?", "0", name)


def _run(
    table: Table, column: Column, note: str, label: str = "", phase: Numbers | None = None
) -> Record:
    """The run in one column, below its `phase` if it has one. It may be empty."""
    x = _unpadded(column)[phase is not None :]
    run = Record(table, label or table.label, x, phase, note=note, column=table.describe(column))
    return replace(run, x=x[:0]) if _is_empty(column) else cleaned(run, column.example)


def _numbered_runs(table: Table, columns: list[Column], phases: Column) -> list[Record]:
    """Variables numbered in order, as a MATLAB cell array's are, with a list of their phases."""
    found = names.phases_in([column.name for column in columns]) or []
    if len(found) < 2 or (np.diff([number for number, _ in found]) != 1).any():
        return []
    unit = names.unit_in(phases.name)
    note = f'A variable for each phase, in the order of "{phases.name}".'
    run = Record(
        table, table.label, phases.values, unit=None if unit == "other" else unit, note=note
    )
    return [
        cleaned(replace(run, x=column.values, theta=phases.values[k : k + 1]))
        for k, column in enumerate(columns)
    ]


def _matrix_runs(table: Table, columns: list[Column], options: ReadOptions) -> list[Record]:
    count, length = len(columns), columns[0].values.size
    if len({(column.variable, column.values.size) for column in columns}) > 1:
        return []
    first = np.array([column.values[0] for column in columns], dtype=np.float64)
    headed = _are_phases(first)
    if not headed and not options.phase_range:
        if count == 2 or options.phase_invariant:
            return [] if count == 2 else _unphased(table, columns)
        raise InputError(
            f"its {count:,} columns of {length:,} numbers all look like quadratures. If each is "
            f"one phase, set {option('phase_range')}; otherwise set {option('x_column')} and "
            f"{option('phase_column')}. {UNSUPPORTED}"
        )
    if not options.layout and not headed and (count > 181 or length < 4 * count):
        raise InputError(
            f"its matrix may hold {count:,} phases of {length:,} pulses, or the reverse. Set "
            f"{option('layout')} to say whether each phase fills a column or a row."
        )
    if not headed:
        return _unphased(table, columns)
    note = f"A matrix of {count:,} phases by {length - 1:,} pulses, each headed by its phase."
    return [_run(table, c, note, phase=first[k : k + 1]) for k, c in enumerate(columns)]


def _are_phases(first: Numbers) -> bool:
    """Whether the first number of each column is its phase. Rising is not enough: means do too."""
    if first.size < 3 or not (np.abs(first) < 1e4).all() or (steps := np.diff(first)).min() <= 0:
        return False
    if np.ptp(steps) < 0.02 * steps.min():
        return first[0] in (0, 1) or values.fills(first, math.pi) or values.fills(first, 180)
    return bool(first.size > 3 and steps.min() >= 5 and not (first % 2.5).any())


def _unphased(table: Table, columns: list[Column]) -> list[Record]:
    """Empty columns keep their places, or every later phase would shift.

    At the edge of a text table or a sheet they are more often a margin, and are only noted.
    """
    first, last = (table.columns.index(columns[k]) for k in (0, -1))
    same = [c for c in table.columns if c.variable == columns[0].variable and not c.name]
    margin = [c for c in table.columns[:first] + table.columns[last + 1 :] if c in same]
    margin = [c for c in margin if _is_empty(c) and table.has_margins]
    kept = [c for c in same if c in columns or (_is_empty(c) and c not in margin)]
    if (np.diff([same.index(c) for c in columns]) == 2).all() and len(columns) > 2:
        kept = columns  # spacers
    note = f"A matrix of {len(kept):,} phases by {columns[0].values.size:,} pulses."
    return [replace(_run(table, c, note), margins=len(margin)) for c in kept]


def _unpadded(column: Column) -> Numbers:
    """Without the empty cells below a column that is shorter than its neighbours."""
    filled = column.values == column.values
    return (
        column.values if column.unreadable else column.values[: filled.size - filled[::-1].argmax()]
    )
