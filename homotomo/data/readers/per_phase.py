"""Tables with a column of quadratures for each phase."""

import math
from dataclasses import replace

import numpy as np

from homotomo.data.readers import names, values
from homotomo.data.readers.options import ReadOptions, option
from homotomo.data.readers.runs import Run, cleaned, require_readable
from homotomo.data.readers.table import Column, Numbers, Table, listed
from homotomo.data.readers.units import UNSUPPORTED
from homotomo.validation import InputError

_WIDEST_GUESS = 8  # among more unnamed columns than this, one that looks like phases is chance


def counts_time(column: Column) -> bool:
    """Whether a column is a time axis or numbers the rows."""
    unnamed_ramp = not column.name and values.is_even_ramp(column.values)
    return unnamed_ramp or names.is_clock(column.name) or values.is_counter(column.values)


def one_for_each_phase(table: Table, free: list[Column], options: ReadOptions) -> list[Run]:
    """A run for each column, if they are all quadratures and none holds phases."""
    free = [c for c in free if not counts_time(c)]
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
        if phase_like or noisy < (len(free) if len(free) <= _WIDEST_GUESS else 5):
            return []
        chosen = free
    for column in chosen:
        require_readable(table, column)
    if not any(column.name for column in chosen):
        return _matrix_runs(table, chosen, options)
    if not options.phase_range and not names.phases_in([column.name for column in chosen]):
        return []
    note = f"A column of quadratures for each phase: {listed([c.name for c in chosen])}."
    if unused := [c.name for c in table.columns if c.name and c not in chosen]:
        note += f" Not used as such: {listed(unused)}."
    return [
        cleaned(Run(table, f"{table.label}/{c.name}", _unpadded(c), note=note), c.example)
        for c in chosen
    ]


def _numbered_runs(table: Table, columns: list[Column], phases: Column) -> list[Run]:
    """Variables numbered in order, as a MATLAB cell array's are, with a list of their phases."""
    found = names.phases_in([column.name for column in columns]) or []
    if len(found) < 2 or (np.diff([number for number, _ in found]) != 1).any():
        return []
    unit = names.unit_in(phases.name)
    note = f'A variable for each phase, in the order of "{phases.name}".'
    run = Run(table, table.label, phases.values, unit=None if unit == "other" else unit, note=note)
    return [
        cleaned(replace(run, x=column.values, theta=phases.values[k : k + 1]))
        for k, column in enumerate(columns)
    ]


def _matrix_runs(table: Table, columns: list[Column], options: ReadOptions) -> list[Run]:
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
    return [
        cleaned(Run(table, table.label, _unpadded(c)[1:], first[k : k + 1], note=note), c.example)
        for k, c in enumerate(columns)
    ]


def _are_phases(first: Numbers) -> bool:
    """Whether the first number of each column is its phase. Rising is not enough: means do too."""
    if first.size < 3 or not (np.abs(first) < 1e4).all() or (steps := np.diff(first)).min() <= 0:
        return False
    if np.ptp(steps) < 0.02 * steps.min():
        return first[0] in (0, 1) or values.fills(first, math.pi) or values.fills(first, 180)
    return bool(first.size > 3 and steps.min() >= 5 and not (first % 2.5).any())


def _unphased(table: Table, columns: list[Column]) -> list[Run]:
    note = f"A matrix of {len(columns):,} phases by {columns[0].values.size:,} pulses."
    return [cleaned(Run(table, table.label, c.values, note=note), c.example) for c in columns]


def _unpadded(column: Column) -> Numbers:
    """Without the empty cells below a column that is shorter than its neighbours."""
    filled = column.values == column.values
    return (
        column.values if column.unreadable else column.values[: filled.size - filled[::-1].argmax()]
    )
