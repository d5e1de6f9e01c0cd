"""Vacuum and dark noise that share a table with the signal, as columns or as labelled rows."""

import re
from dataclasses import replace

import numpy as np

from homotomo.data.origin import NAMED, STATED
from homotomo.reading import names
from homotomo.reading.formats.table import Column, Table, TextColumn
from homotomo.reading.meaning import columns, values
from homotomo.reading.meaning.per_phase import counts_time
from homotomo.reading.meaning.plan import Plan
from homotomo.reading.meaning.samples import Samples, cleaned, key_of, quoted, require_readable
from homotomo.support.arrays import Indices
from homotomo.support.doubts import Remedy, Severity
from homotomo.support.validation import InputError

_MOST_HEADS = 0.01  # of the rows; more labels than this mark single rows, as a chopper would
_MOST_LABELS = 20  # in a text column that sorts the rows into kinds


def not_set_aside(plan: Plan, table: Table) -> list[Column]:
    """The columns that are neither stated nor named as vacuum, dark noise or unused."""
    x = columns.stated_column(table, plan.options.x_column, "x_column")
    phase = columns.stated_column(table, plan.options.phase_column, "phase_column")
    free = [c for c in table.columns if c is not x and c is not phase]
    # A column called "shot" that counts the pulses is no record of shot noise.
    noisy = [c for c in free if c.name and (not names.is_phase(c.name) or re.search(r"\d", c.name))]
    noisy = [c for c in noisy if not values.is_constant(c.values) and not counts_time(c)]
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
            plan.vacuum.append(replace(noise_in(table, column), evidence=evidence))
        elif role == "dark":
            leave_out_dark(plan, f"{table.describe(column)} in {table.name}", evidence)
    return kept


def histograms_not_set_aside(plan: Plan, found: list[Samples]) -> list[Samples]:
    """Sets aside the columns of a wide histogram that count the vacuum or the dark noise."""
    if any(each.in_order or not each.column for each in found):
        return found
    signal = []
    for each, named in zip(found, names.roles([each.column for each in found]), strict=True):
        stated = plan.stated_role(each.column)
        role, evidence = stated or named, STATED if stated else NAMED
        if role in ("signal", "counts"):
            signal.append(each)
            continue
        plan.assign(each.table.name, each.column, role, evidence)
        if role == "vacuum":
            plan.vacuum.append(replace(each, evidence=evidence))
        elif role == "dark":
            leave_out_dark(plan, each.place, evidence)
    if not signal:
        raise InputError("no column is left as the signal.", Remedy("Use them", drop=("roles",)))
    return signal


def split_by_label(plan: Plan, table: Table) -> tuple[Table, list[Table]]:
    """The rows of the signal, and any that a column of text labels as vacuum."""
    for text in table.texts:
        key = text.name or str((text.position or 0) + 1)
        if text.codes is None or len(text.cells) > _MOST_LABELS or plan.stated_role(key):
            continue
        roles = np.array(names.roles(text.cells))[_held(text)]
        if (roles == "signal").all() or any(c.values.size != roles.size for c in table.columns):
            continue
        if not (roles == "signal").any():
            raise InputError(
                f"{quoted(key)} marks none of its rows as signal.",
                plan.stating("If it is the vacuum record, use it so", [table.name], "vacuum"),
                plan.stating("Otherwise leave it out", [table.name], "unused"),
            )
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


def leave_out_dark(plan: Plan, name: str, evidence: str) -> None:
    if evidence != STATED:
        statement = f"Left out {name}, which is named as a record of electronic noise."
        plan.doubt("dark-record", statement, severity=Severity.NOTED)


def noise_in(table: Table, column: Column) -> Samples:
    require_readable(table, column)
    key = key_of(table, column)
    found = Samples(table, table.label, column.values, column=key, heading=column.heading)
    return cleaned(found, column.example)


def _held(text: TextColumn) -> Indices:
    """The code of each row. Labels that stand alone among empty cells each head a block."""
    codes = np.asarray(text.codes, dtype=np.intp)
    filled = np.array([bool(cell.strip()) for cell in text.cells])[codes]
    if filled.mean() > _MOST_HEADS or (filled[1:] & filled[:-1]).any():
        return codes
    return np.asarray(codes[np.maximum.accumulate(np.where(filled, np.arange(codes.size), 0))])
