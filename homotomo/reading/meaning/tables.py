"""One table at a time: its signal, its vacuum noise, and what is not used."""

from dataclasses import replace
from itertools import zip_longest

import numpy as np

from homotomo.data.origin import NAMED, SHOWN, STATED
from homotomo.reading import names
from homotomo.reading.formats.table import Column, Table, is_called
from homotomo.reading.meaning import columns, values
from homotomo.reading.meaning.arrays import flattened, real_part_of
from homotomo.reading.meaning.histograms import counted_samples
from homotomo.reading.meaning.per_phase import are_phases, counts_time
from homotomo.reading.meaning.plan import Plan
from homotomo.reading.meaning.references import (
    histograms_not_set_aside,
    noise_in,
    not_set_aside,
    split_by_label,
)
from homotomo.reading.meaning.samples import key_of
from homotomo.reading.meaning.vacuum_columns import vacuum_columns
from homotomo.reading.options import ReadOptions
from homotomo.support.doubts import Remedy
from homotomo.support.validation import InputError

_MOST_LOSSES = 3  # unread variables that a refusal names, since one of them may be what is missing


def add_signal(plan: Plan, table: Table) -> Table:
    """Add the table's samples to the plan. Returns it as it was split into columns."""
    plan.show(table)
    try:
        table = _with_stated_number(plan, _with_telling_names(plan, real_part_of(plan, table)))
        if not (found := counted_samples(plan, table)):
            flat, vacuum_rows = split_by_label(plan, flattened(plan, table, plan.options))
            found = counted_samples(plan, flat) if flat is not table else None
            plan.show(table := flat)
            found = found or columns.samples_in(plan, table, not_set_aside(plan, table))
            for rows in vacuum_rows:
                chosen = [c for c in rows.columns if key_of(rows, c) == found[0].column]
                plan.vacuum += [noise_in(rows, column) for column in chosen]
        plan.signal += histograms_not_set_aside(plan, found)
    except InputError as error:
        list_the_rest(plan, table, "undecided")
        is_one_of_many = table.sheet and not plan.options.sheet and not error.remedies
        choose = [Remedy("Choose one sheet or group", ask=("sheet",))] * bool(is_one_of_many)
        lost = "".join(f" {each}" for each in [s for s in table.skipped if s.advice][:_MOST_LOSSES])
        statement = f"{table.name}: {error.statement}{lost}"
        raise InputError(statement, *error.remedies, *choose) from None
    return table


def add_vacuum(plan: Plan, table: Table) -> None:
    """Add the noise in a table of vacuum samples, whose phases do not matter."""
    try:
        table = real_part_of(plan, table)
        if not (found := counted_samples(plan, table)):
            table = flattened(plan, table, ReadOptions())
            found = counted_samples(plan, table)
        if not found:
            table = _below_numbered_header(table)
            found = [noise_in(table, column) for column in vacuum_columns(plan, table)]
            for each in found if len(table.columns) > 1 else ():
                plan.assign(table.name, each.column, "vacuum", SHOWN)
        plan.vacuum += found
        list_the_rest(plan, table, "unused")
    except InputError as error:
        plan.show(table)
        raise InputError(
            f"{table.name} (the vacuum record): {error.statement}", *error.remedies
        ) from None


def list_the_rest(plan: Plan, table: Table, role: str) -> list[str]:
    """Give `role` to each column that has none, and return their names or numbers."""
    texts, rest = {text.position for text in table.texts}, []
    for k, column in enumerate(table.columns):
        key = key_of(table, column) if column.name else str(k + 1)
        if plan.role_of(table.name, key) or (len(table.columns) == 1 and role == "unused"):
            continue
        is_plain = column.values.ndim == 1 and column.values.dtype.kind != "c"
        if k in texts or column.name or not (is_plain and values.is_blank(column.values)):
            kind = "text" if k in texts else _kind(column)
            is_stated = role == "unused" and plan.options.x_column and not kind
            evidence = NAMED if names.is_clock(column.name) else STATED if is_stated else SHOWN
            is_settled = k in texts or evidence == NAMED
            plan.assign(table.name, key, "unused" if is_settled else role, evidence, kind)
            rest.append(key)
    for text in table.texts:
        if text.position is None and not plan.role_of(table.name, text.name):
            plan.assign(table.name, text.name, "unused", SHOWN, "text")
    return rest


def _below_numbered_header(table: Table) -> Table:
    """A header of 0, 1, 2 or of phases reads as a row of numbers, but is no noise."""
    if any(column.name or column.values.size < 2 for column in table.columns):
        return table
    if not are_phases(np.array([column.values[0] for column in table.columns])):
        return table
    return replace(table, columns=tuple(replace(c, values=c.values[1:]) for c in table.columns))


def _kind(column: Column) -> str:
    if column.values.ndim > 1 or column.values.dtype.kind == "c":
        return f"of shape {column.values.shape}"
    if names.is_drive(column.name):
        return "a drive voltage"
    if counts_time(column):
        return "a time or a count of rows"
    return "one value throughout" if values.is_constant(column.values) else ""


def _with_telling_names(plan: Plan, table: Table) -> Table:
    """Another row of the header serves as the names, if it says what they do not."""

    def tell(row: list[str]) -> bool:
        named = any(names.is_phase(cell) or names.is_quadrature(cell) for cell in row)
        return named or (len(row) > 1 and names.give_angles([cell for cell in row if cell]))

    stated = plan.options.x_column, plan.options.phase_column
    own = [column.name for column in table.columns]
    if tell(own) or any(is_called(name, wanted) for name in own for wanted in stated):
        return table
    lines = (column.comment.split("\n") for column in table.columns)
    for row in zip_longest(*lines, fillvalue=""):
        if tell(list(row)):
            pairs = zip(table.columns, row, strict=True)
            return replace(table, columns=tuple(replace(c, name=n or c.name) for c, n in pairs))
    return table


def _with_stated_number(plan: Plan, table: Table) -> Table:
    """A lone number that is stated to be the phase, as a column."""
    wanted = plan.options.phase_column
    if any(is_called(column.name, wanted) for column in table.columns):
        return table
    lone = [
        Column(name, np.array([value]))
        for name, value in table.scalars.items()
        if is_called(name, wanted)
    ]
    return replace(table, columns=(*table.columns, *lone[:1]))
