"""Which column of a vacuum record holds the noise of the signal's own detector."""

import contextlib

from homotomo.reading import names
from homotomo.reading.formats.table import Column, Table, is_called
from homotomo.reading.meaning import columns, values
from homotomo.reading.meaning.plan import Plan
from homotomo.reading.meaning.samples import key_of, quoted
from homotomo.support.doubts import Remedy
from homotomo.support.text import listed
from homotomo.support.validation import InputError

_MOST_OFFERED = 4  # columns to choose from, each with a remedy of its own


def vacuum_columns(plan: Plan, table: Table) -> list[Column]:
    found = [c for c in table.columns if c.values.size > 1 and not names.is_clock(c.name)]
    found = [c for c in found if plan.stated_role(key_of(table, c)) not in ("unused", "dark")]
    if len(found) > 1:
        found = [c for c in found if values.is_noise(c.values)]
    roles = names.roles([column.name for column in found])
    named = [c for c, role in zip(found, roles, strict=True) if role == "vacuum"]
    found = [c for c in found if names.roles([c.name, ""])[0] != "dark"] or found
    if named or len(found) == 1:
        return named or found
    used = {each.column for each in plan.signal}
    if len(used) == 1 and (same := _as_in_signal(plan, table, found)):
        return [same]
    with contextlib.suppress(InputError):  # the name of a column of the signal alone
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
        f"each of {listed([table.describe(c) for c in found])} may be the noise.",
        *_ways_to_choose(plan, table, found),
    )


def _as_in_signal(plan: Plan, table: Table, noisy: list[Column]) -> Column | None:
    """The column with the signal's name, or else in its place. Only one table may have phases."""
    signal = plan.signal[0].table
    ours = next((c for c in signal.columns if key_of(signal, c) == plan.signal[0].column), None)
    if ours is None:
        return None
    namesakes = [c for c in table.columns if ours.name and is_called(c.name, ours.name)]
    if len(namesakes) == 1:
        return namesakes[0]
    if ours.name and any(column.name for column in noisy):
        return None
    rivals = [c for c in signal.columns if not names.is_clock(c.name) and values.is_noise(c.values)]
    if plan.options.x_column and ours in rivals and len(rivals) == len(noisy):
        return noisy[rivals.index(ours)]
    is_alike = not ours.name and len(table.columns) == len(signal.columns)
    return table.columns[signal.columns.index(ours)] if is_alike else None


def _ways_to_choose(plan: Plan, table: Table, noisy: list[Column]) -> list[Remedy]:
    """A role holds in every file, so none is offered for a key that the signal has too."""
    keys = [key_of(table, column) for column in noisy]
    taken = {key for each in plan.signal for key in (each.column, each.phase_column)}
    remedies = [
        plan.stating(f"Take {quoted(key)}", [other for other in keys if other != key], "unused")
        for key in keys
    ]
    if len(keys) > _MOST_OFFERED or taken & set(keys):
        return [Remedy("Give the vacuum record the signal's columns, or only the detector's")]
    return remedies
