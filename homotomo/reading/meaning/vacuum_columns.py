"""Which column of a vacuum record holds the noise of the signal's own detector."""

import contextlib
import re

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
    """The columns to calibrate on. Several are acquisitions of one detector, to be pooled."""
    if stated := [c for c in table.columns if plan.stated_role(key_of(table, c)) == "vacuum"]:
        return stated
    found = [c for c in table.columns if c.values.size > 1 and not names.is_clock(c.name)]
    found = [c for c in found if plan.stated_role(key_of(table, c)) not in ("unused", "dark")]
    if len(found) > 1:
        found = [c for c in found if values.is_noise(c.values)]
    roles = names.roles([column.name for column in found])
    named = [c for c, role in zip(found, roles, strict=True) if role == "vacuum"]
    found = [c for c in found if names.roles([c.name, ""])[0] != "dark"] or found
    if named or len(found) == 1:
        return named or found
    if same := _by_name(plan, table, found) or _by_place(plan, table, found):
        return [same]
    for is_named in (names.is_quadrature, names.is_signal):
        if named := [c for c in found if is_named(c.name)]:
            return named
    if not found:
        raise InputError("no column holds noise.")
    if len({each.column for each in plan.signal}) > 1 or _are_repeats(found):
        return found
    raise InputError(
        f"each of {listed([table.describe(c) for c in found])} may be the noise.",
        *_ways_to_choose(plan, table, found),
    )


def _of_signal(plan: Plan) -> Column | None:
    """The signal's column, if it is the same one in every table."""
    first = plan.signal[0]
    if any(each.column != first.column for each in plan.signal):
        return None
    return next((c for c in first.table.columns if key_of(first.table, c) == first.column), None)


def _by_name(plan: Plan, table: Table, noisy: list[Column]) -> Column | None:
    """The one column with the name of the signal's, or else the one named as quadratures."""
    ours = _of_signal(plan)
    for alike in (
        [c for c in table.columns if is_called(c.name, ours.name if ours else None)],
        [c for c in noisy if names.is_quadrature(c.name)],
    ):
        if len(alike) == 1:
            return alike[0]
    return None


def _by_place(plan: Plan, table: Table, noisy: list[Column]) -> Column | None:
    """Places are counted among the noisy columns, since only the signal may have phases."""
    signal, ours, stated = plan.signal[0].table, _of_signal(plan), plan.options.x_column
    is_bare = not any(column.name for column in noisy)
    is_alike = is_bare and len(table.columns) == len(signal.columns)
    if ours and ((is_bare or not ours.name) if stated else is_alike and not ours.name):
        rivals = [c for c in signal.columns if values.is_noise(c.values)]
        if ours in rivals and len(rivals) == len(noisy):
            return noisy[rivals.index(ours)]
    with contextlib.suppress(InputError):  # the name of a column of the signal alone
        return columns.stated_column(table, stated, "x_column")
    return None


def _are_repeats(noisy: list[Column]) -> bool:
    """Whether they are a matrix, or are named for phases or by a count that is not of channels."""
    headers = [column.name for column in noisy]
    if not any(headers):
        return len(headers) > 2
    is_series = len({re.sub(r"\d+", "0", header) for header in headers}) == 1
    return names.give_angles(headers) or (is_series and names.channel_in(headers[0]) is None)


def _ways_to_choose(plan: Plan, table: Table, noisy: list[Column]) -> list[Remedy]:
    """A role holds in every file, so none is offered for a key that the signal has too."""
    keys = [key_of(table, column) for column in noisy]
    signal = plan.signal[0].table
    if {key_of(signal, column) for column in signal.columns} & set(keys):
        return [Remedy("Give the vacuum record the signal's columns, or only the detector's")]
    alone = [plan.stating(f"Take {quoted(key)}", [key], "vacuum") for key in keys[:_MOST_OFFERED]]
    return [*alone, plan.stating("If all are of the one detector, pool them", keys, "vacuum")]
