"""One table at a time: its signal, its vacuum noise, and what is not used."""

import re
from dataclasses import replace
from itertools import zip_longest

import numpy as np

from homotomo.data.origin import NAMED, SHOWN, STATED
from homotomo.reading import names
from homotomo.reading.formats.table import Column, Table, is_called
from homotomo.reading.meaning import columns, values
from homotomo.reading.meaning.arrays import flattened, real_part_of
from homotomo.reading.meaning.histograms import counted_samples
from homotomo.reading.meaning.per_phase import counts_time
from homotomo.reading.meaning.plan import Plan
from homotomo.reading.meaning.samples import Samples, cleaned, key_of, require_readable
from homotomo.reading.options import ReadOptions
from homotomo.support.doubts import Remedy, Severity
from homotomo.support.text import listed
from homotomo.support.validation import InputError

_MOST_LOSSES = 3  # unread variables that a refusal names, since one of them may be what is missing
_MOST_LABELS = 20  # in a text column that sorts the rows into kinds


def add_signal(plan: Plan, table: Table) -> Table:
    """Add the table's samples to the plan. Returns it as it was split into columns."""
    plan.show(table)
    try:
        table = _with_stated_number(plan, _with_telling_names(plan, real_part_of(plan, table)))
        if not (found := counted_samples(plan, table)):
            flat, vacuum_rows = _split_by_label(plan, flattened(plan, table, plan.options))
            found = counted_samples(plan, flat) if flat is not table else None
            plan.show(table := flat)
            found = found or columns.samples_in(plan, table, _not_set_aside(plan, table))
            for rows in vacuum_rows:
                chosen = [c for c in rows.columns if key_of(rows, c) == found[0].column]
                plan.vacuum += [_noise(rows, column) for column in chosen]
        plan.signal += found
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
            found = [_noise(table, column) for column in _vacuum_columns(plan, table)]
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


def leave_out_dark(plan: Plan, name: str, evidence: str) -> None:
    if evidence != STATED:
        statement = f"Left out {name}, which is named as a record of electronic noise."
        plan.doubt("dark-record", statement, severity=Severity.NOTED)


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


def _split_by_label(plan: Plan, table: Table) -> tuple[Table, list[Table]]:
    """The rows of the signal, and any that a column of text labels as vacuum."""
    for text in table.texts:
        key = text.name or str((text.position or 0) + 1)
        if text.codes is None or len(text.cells) > _MOST_LABELS or plan.stated_role(key):
            continue
        roles = np.array(names.roles(text.cells))[text.codes]
        if (roles == "signal").all() or any(c.values.size != roles.size for c in table.columns):
            continue
        plan.assign(table.name, key, "labels", NAMED, "it marks rows as vacuum or dark noise")
        if (roles == "dark").any():
            leave_out_dark(plan, f"part of {table.name}", NAMED)
        signal, vacuum = (
            replace(
                table,
                columns=tuple(replace(c, values=c.values[roles == role]) for c in table.columns),
            )
            for role in ("signal", "vacuum")
        )
        return signal, [vacuum] * bool(vacuum.size)
    return table, []


def _not_set_aside(plan: Plan, table: Table) -> list[Column]:
    """The columns that are neither stated nor named as vacuum, dark noise or unused."""
    x = columns.stated_column(table, plan.options.x_column, "x_column")
    phase = columns.stated_column(table, plan.options.phase_column, "phase_column")
    free = [c for c in table.columns if c is not x and c is not phase]
    # A column called "shot" that counts the pulses is no record of shot noise.
    noisy = [c for c in free if c.name and (not names.is_phase(c.name) or re.search(r"\d", c.name))]
    noisy = [c for c in noisy if not values.is_blank(c.values) and not counts_time(c)]
    unnamed = x is not None or any(not c.name for c in free)
    named = dict(zip(noisy, names.roles([c.name for c in noisy] + [""] * unnamed), strict=False))
    kept = []
    for column in free:
        stated = plan.stated_role(key_of(table, column)) if plan.stated else None
        role, evidence = stated or named.get(column, "signal"), STATED if stated else NAMED
        if role == "signal":
            kept.append(column)
            continue
        plan.assign(table.name, key_of(table, column), role, evidence)
        if role == "vacuum":
            plan.vacuum.append(replace(_noise(table, column), evidence=evidence))
        elif role == "dark":
            leave_out_dark(plan, f"{table.describe(column)} in {table.name}", evidence)
    return kept


def _vacuum_columns(plan: Plan, table: Table) -> list[Column]:
    found = [c for c in table.columns if c.values.size > 1 and not names.is_clock(c.name)]
    found = [c for c in found if plan.stated_role(key_of(table, c)) not in ("unused", "dark")]
    if len(found) > 1:
        found = [c for c in found if values.is_noise(c.values)]
    roles = names.roles([column.name for column in found])
    named = [c for c, role in zip(found, roles, strict=True) if role == "vacuum"]
    found = [c for c, role in zip(found, roles, strict=True) if role != "dark"]
    if named or len(found) == 1:
        return named or found
    used = {each.column for each in plan.signal}
    is_alike = len(used) == 1 and len(table.columns) == len(plan.signal[0].table.columns)
    if is_alike and (same := [c for c in table.columns if key_of(table, c) in used]):
        return same
    if x := columns.stated_column(table, plan.options.x_column, "x_column"):
        return [x]
    for is_named in (names.is_quadrature, names.is_signal):
        if named := [c for c in found if is_named(c.name)]:
            return named
    headers = [column.name for column in found]
    if (
        (len(found) > 2 and not any(headers))
        or (len(used) > 1 and found)
        or names.give_angles(headers)
    ):
        return found  # a matrix
    if not found:
        raise InputError("no column holds noise.")
    raise InputError(
        f"each of {listed([table.describe(c) for c in found])} may be the noise.", columns.CHOOSE_X
    )


def _noise(table: Table, column: Column) -> Samples:
    require_readable(table, column)
    key = key_of(table, column)
    found = Samples(table, table.label, column.values, column=key, heading=column.heading)
    return cleaned(found, column.example)
