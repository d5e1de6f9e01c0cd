"""Tables with a column of quadratures for each phase."""

import re
from dataclasses import replace

import numpy as np

from homotomo.data.origin import NAMED
from homotomo.reading import names
from homotomo.reading.formats.table import Column, Numbers, Table
from homotomo.reading.meaning import other_records, values
from homotomo.reading.meaning.arrays import CHOOSE_LAYOUT
from homotomo.reading.meaning.plan import Plan
from homotomo.reading.meaning.samples import Samples, cleaned, key_of, require_readable
from homotomo.reading.meaning.units import customary_unit
from homotomo.reading.names.numbers import ROUND_DEGREES
from homotomo.reading.options import ReadOptions
from homotomo.support.doubts import Remedy
from homotomo.support.text import listed
from homotomo.support.validation import InputError

_WIDEST_GUESS = 8  # among more unnamed columns than this, one that looks like phases is chance
_FEWEST_NOISY = 5  # of a wider table's columns, for it to be a matrix of quadratures
_MOST_PHASES = 181  # one for each degree; a side that is longer may be the pulses
_MOST_INSPECTED = 50  # columns, which speak for all those of a wide matrix
_LARGEST_PHASE = 1e4  # at the head of a column: over 25 turns in degrees
_EVEN = 0.02  # of a step, by which printed phases may be off
_LEAST_UNEVEN_STEP = 5  # degrees; uneven numbers pass for phases only if round and so far apart
_PLAINLY_LONGER = 4  # times as many pulses as phases


def counts_time(column: Column) -> bool:
    """Whether a column is a time axis or numbers the rows."""
    unnamed_ramp = not column.name and values.is_even_ramp(column.values)
    return unnamed_ramp or names.is_clock(column.name) or values.is_counter(column.values)


def one_for_each_phase(plan: Plan, table: Table, free: list[Column]) -> list[Samples]:
    """The samples in each column, if they are all quadratures and none holds phases."""
    options = plan.options
    free = [c for c in free if not counts_time(c) and not _is_empty(c)]
    if len(free) < 2:
        return []
    listing = [c for c in free if names.is_phase(c.name) and c.values.size == len(free) - 1 > 1]
    if len(listing) == 1 and all(c.values.size >= len(free) for c in free if c not in listing):
        free.remove(listing[0])
        if numbered := _numbered(table, free, listing[0]):
            return numbered
    found = {c: names.phases_in([c.name]) for c in free}
    marked = [c for c, phase in found.items() if phase and values.is_noise(c.values)]
    phase_like = [c for c in free if names.is_phase(c.name) and not found[c]]
    if len(marked) > 1 and not phase_like:
        chosen = [c for c in free if found[c]]
    else:
        noisy = sum(values.is_noise(c.values[1:]) for c in free[:_MOST_INSPECTED])
        if noisy and len(free) > 3 and _has_phases_elsewhere(free, options):
            noisy = sum(_may_be_a_setting(column.values[1:]) for column in free[:_MOST_INSPECTED])
        if len(free) > _WIDEST_GUESS and not phase_like:
            other_records.require_no_segments(plan, free)
        if phase_like or noisy < (len(free) if len(free) <= _WIDEST_GUESS else _FEWEST_NOISY):
            return []
        chosen = free
    for column in chosen:
        require_readable(table, column)
    if not names.are_marked([column.name for column in chosen]):
        other_records.require_no_segments(plan, chosen)
    if not any(column.name for column in chosen):
        return _matrix(plan, table, chosen)
    if not options.phase_range and not names.phases_in([column.name for column in chosen]):
        return []
    pattern = {_shape(column.name) for column in chosen}
    chosen = [
        c for c in table.columns if c in chosen or (_is_empty(c) and _shape(c.name) in pattern)
    ]
    note = f"A column of quadratures for each phase: {listed([c.name for c in chosen])}."
    return [_samples(table, c, note, label=f"{table.label}/{c.name}") for c in chosen]


def _has_phases_elsewhere(columns: list[Column], options: ReadOptions) -> bool:
    """Whether a range, the headers or the first row give a phase for each column."""
    first = np.array([column.values[0] for column in columns], dtype=np.float64)
    named = names.phases_in([column.name for column in columns])
    return bool(options.phase_range or named or are_phases(first))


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


def _samples(
    table: Table, column: Column, note: str, label: str = "", phase: Numbers | None = None
) -> Samples:
    """The samples in one column, below its `phase` if it has one. There may be none."""
    x = _unpadded(column)[phase is not None :]
    key, label = key_of(table, column), label or table.label
    found = Samples(table, label, x, phase, column=key, note=note, heading=column.heading)
    return replace(found, x=x[:0]) if _is_empty(column) else cleaned(found, column.example)


def _numbered(table: Table, columns: list[Column], phases: Column) -> list[Samples]:
    """Variables numbered in order, as a MATLAB cell array's are, with a list of their phases."""
    found = names.phases_in([column.name for column in columns]) or []
    if len(found) < 2 or (np.diff([number for number, _ in found]) != 1).any():
        return []
    unit, note = (
        names.unit_in(phases.heading),
        f'A variable for each phase, in the order of "{phases.name}".',
    )
    return [
        cleaned(
            Samples(
                table,
                table.label,
                c.values,
                phases.values[k : k + 1],
                unit,
                NAMED,
                c.name,
                phases.name,
                note,
                heading=c.heading,
            )
        )
        for k, c in enumerate(columns)
    ]


def _matrix(plan: Plan, table: Table, columns: list[Column]) -> list[Samples]:
    count, length, options = len(columns), columns[0].values.size, plan.options
    if len({(column.variable, column.values.size) for column in columns}) > 1:
        return []
    first = np.array([column.values[0] for column in columns], dtype=np.float64)
    if are_phases(first):
        note = f"A matrix of {count:,} phases by {length - 1:,} pulses, each headed by its phase."
        return [_samples(table, c, note, phase=first[k : k + 1]) for k, c in enumerate(columns)]
    if count == 2 and (not options.phase_range or plan.names_give_angles):
        return []
    if options.phase_invariant and not options.phase_range:
        return _unphased(table, columns)
    if plan.names_give_angles:
        raise InputError(
            f"its name gives one phase, but it holds {count:,} columns of {length:,} numbers.",
            other_records.reducing(plan, "If they are time traces, reduce them", traces="segments"),
            Remedy("If each number is a sample, save them as one column"),
        )
    if not options.phase_range:
        raise InputError(
            f"its {count:,} columns of {length:,} numbers all look like quadratures.",
            Remedy("If each is one phase, give the first and the last", ask=("phase_range",)),
        )
    if not options.layout and (count > _MOST_PHASES or length < _PLAINLY_LONGER * count):
        raise InputError(
            f"its matrix may hold {count:,} phases of {length:,} pulses, or the reverse.",
            CHOOSE_LAYOUT,
        )
    return _unphased(table, columns)


def are_phases(first: Numbers) -> bool:
    """Whether the first number of each column is its phase. Rising is not enough: means do too."""
    if (
        first.size < 3
        or not (np.abs(first) < _LARGEST_PHASE).all()
        or (steps := np.diff(first)).min() <= 0
    ):
        return False
    if np.ptp(steps) < _EVEN * steps.min():
        return first[0] in (0, 1) or bool(customary_unit(first))
    return bool(
        first.size > 3 and steps.min() >= _LEAST_UNEVEN_STEP and not (first % ROUND_DEGREES).any()
    )


def _unphased(table: Table, columns: list[Column]) -> list[Samples]:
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
    return [replace(_samples(table, c, note), margins=len(margin)) for c in kept]


def _unpadded(column: Column) -> Numbers:
    """Without the empty cells below a column that is shorter than its neighbours."""
    filled = column.values == column.values
    return (
        column.values if column.unreadable else column.values[: filled.size - filled[::-1].argmax()]
    )
