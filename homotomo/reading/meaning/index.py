"""An index: a small table that gives each of the other files its phase."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from homotomo.data.origin import NAMED, SHOWN
from homotomo.reading import limits, names
from homotomo.reading.formats.table import Column, Table, is_called
from homotomo.reading.meaning import values
from homotomo.reading.meaning.columns import CHOOSE_PHASES
from homotomo.reading.meaning.plan import Plan
from homotomo.reading.meaning.samples import key_of
from homotomo.reading.sources import natural_order
from homotomo.support.doubts import Remedy, Severity
from homotomo.support.text import listed
from homotomo.support.validation import InputError

_MOST_INSPECTED = 12  # columns; an index has a few, and a matrix of samples thousands
_SPARE_ROWS = 100  # for files that an index lists and that were not given


@dataclass(frozen=True)
class Index:
    """The phase of each table that `table` lists, by its name."""

    table: Table
    phases: dict[str, float]
    unit: str | None
    evidence: str


def find_index(plan: Plan, tables: Sequence[Table]) -> Index | None:
    """The table that lists the others by name, by number, or only in order."""
    for table in tables:
        is_small = all(
            c.values.ndim == 1 and c.values.size <= limits.MAX_FILES for c in table.columns
        )
        if not is_small or not (table.texts or any(map(_is_named, _headers(table)))):
            continue
        if (
            table.size > 0
            and max(c.values.size for c in table.columns) > 2 * len(tables) + _SPARE_ROWS
        ):
            continue
        others = [other for other in tables if other is not table]
        rows, keys = _by_name(plan, table, others) or _by_number(table, others) or ({}, None)
        rows = rows or _in_order(plan, table, others)
        if rows and (column := _phases(plan, table, keys)):
            if keys:
                _warn_of_spare_numbers(plan, table, keys, set(rows.values()))
            plan.assign(table.name, "", "index", SHOWN, "it lists the other files")
            evidence = NAMED if _is_named(column.heading or table.label) else SHOWN
            plan.assign(table.name, key_of(table, column), "phases", evidence)
            phases = {
                name: float(column.values[row])
                for name, row in rows.items()
                if row < column.values.size
            }
            phases = {
                name: phase for name, phase in phases.items() if abs(phase) < values.NEVER_A_PHASE
            }
            return Index(table, phases, names.unit_in(column.heading or table.label), evidence)
    return None


def lists_files(table: Table, others: Sequence[Table]) -> bool:
    """Whether it lists some of the `others` by name, or gives a phase for each of them."""
    if any(_is_named(column.heading) for column in table.columns) and (
        _by_number(table, others) or _only_counts_off(table, len(_signal(others)))
    ):
        return True
    known = {spelling for other in others for spelling in _spellings(other)}
    return any(_spelt(cell) in known for text in table.texts for cell in text.cells)


def _headers(table: Table) -> list[str]:
    return [table.label, *(column.heading for column in table.columns[:_MOST_INSPECTED])]


def _is_named(name: str) -> bool:
    return names.is_phase(name) and not names.phases_in([name])


def _spelt(cell: str) -> str:
    return cell.strip().casefold().replace("\\", "/").removeprefix("./")


def _spellings(table: Table) -> list[str]:
    """How an index may name a table, the most exact first."""
    paths = [table.file, table.label] if not table.sheet else [table.label]
    parts = [path.casefold().split("/") for path in paths]
    return ["/".join(part[k:]) for k in range(max(map(len, parts))) for part in parts if part[k:]]


def _by_name(plan: Plan, table: Table, others: list[Table]) -> tuple[dict[str, int], None] | None:
    for text in table.texts:
        cells = [_spelt(cell) for cell in text.rows()]
        known = {cell.rpartition("/")[2]: row for row, cell in enumerate(cells)}
        known = known if len(known) == len(set(cells)) else {}
        known |= {cell: row for row, cell in enumerate(cells)}
        found = {o.name: [known[s] for s in _spellings(o) if s in known] for o in others}
        rows = {name: matches[0] for name, matches in found.items() if matches}
        if len(rows) < min(2, len(others)) or not rows:
            continue
        if twice := [cells[row] for row in set(rows.values()) if cells.count(cells[row]) > 1]:
            raise InputError(f"{table.name} lists {listed(twice, 4)} more than once.")
        absent = [c for row, c in enumerate(text.rows()) if row not in set(rows.values()) and c]
        if absent := [name for name in absent if not plan.stated_role(name)]:
            statement = (
                f"{table.name} lists {listed(absent, 4)}, which was not among the files read."
            )
            plan.doubt("listed-file-missing", statement, severity=Severity.NOTED)
        return rows, None
    return None


def _by_number(table: Table, others: Sequence[Table]) -> tuple[dict[str, int], Column] | None:
    """A column such as "run" may hold the number that is in each name."""
    signal = _signal(others)
    fields = names.varying_fields([other.label for other in signal])
    for column in (c for c in table.columns[:_MOST_INSPECTED] if not _is_named(c.heading)):
        known = {number: row for row, number in enumerate(column.values.tolist())}
        for field in fields if len(known) == column.values.size and len(table.columns) > 1 else ():
            if set(field.values) <= known.keys() and len(set(field.values)) == len(signal):
                return {o.name: known[n] for o, n in zip(signal, field.values, strict=True)}, column
    return None


def _warn_of_spare_numbers(plan: Plan, table: Table, keys: Column, matched: set[int]) -> None:
    if spare := [number for row, number in enumerate(keys.values.tolist()) if row not in matched]:
        listing = listed([f"{number:g}" for number in spare], 4)
        shifted = " If its rows count from 0 and the files from 1, every phase is wrong."
        plan.doubt(
            "listed-file-missing",
            f"{table.name} lists {listing}, but no file has that number.{shifted * (0 in spare)}",
            *[Remedy("List each file's name beside its phase")] * (0 in spare),
            severity=Severity.DOUBTFUL if 0 in spare else Severity.NOTED,
        )


def _in_order(plan: Plan, table: Table, others: list[Table]) -> dict[str, int]:
    signal = sorted(_signal(others), key=lambda other: natural_order(other.label))
    if not _only_counts_off(table, len(signal)):
        return {}
    fields = names.varying_fields([other.label for other in signal])
    if len(fields) != 1 or not fields[0].is_counter:
        plan.doubt(
            "index-by-order",
            f"The phases in {table.name} were given to the files in the order of their names: "
            f"{listed([other.name for other in signal], 4)}.",
            Remedy("If that is not their order, list each file's name beside its phase"),
        )
    return {other.name: row for row, other in enumerate(signal)}


def _only_counts_off(table: Table, count: int) -> bool:
    """Whether it is one number for each of `count` files, perhaps beside pandas' row numbers."""
    kept = table.columns
    if len(kept) == 2 and not kept[0].name and values.is_counter(kept[0].values):
        kept = kept[1:]
    return len(kept) == 1 and kept[0].values.size == count > 1


def _signal(tables: Sequence[Table]) -> list[Table]:
    roles = names.roles([table.label for table in tables])
    return [table for table, role in zip(tables, roles, strict=True) if role == "signal"]


def _phases(plan: Plan, table: Table, keys: Column | None) -> Column | None:
    numeric = [c for c in table.columns if c is not keys and not values.is_blank(c.values)]
    wanted = plan.options.phase_column
    stated = [c for c in numeric if is_called(key_of(table, c), wanted)]
    named = [c for c in numeric if _is_named(c.heading)]
    plain = [c for c in numeric if not c.name and not values.is_counter(c.values)]
    found = stated or named or plain or [c for c in numeric if not c.name]
    found = found or [c for c in numeric if names.unit_in(c.heading) not in (None, "other")]
    if len(found) > 1:
        plan.show(table)
        raise InputError(
            f"{table.name} lists the files, and each of "
            f"{listed([table.describe(column) for column in found])} may be their phase.",
            CHOOSE_PHASES,
        )
    return found[0] if found and np.isfinite(found[0].values).any() else None
