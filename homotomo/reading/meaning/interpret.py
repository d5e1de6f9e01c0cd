"""From decoded tables to calibrated samples, by way of a plan."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass, replace

from homotomo.data.origin import STATED
from homotomo.data.quadratures import Quadratures
from homotomo.reading import names
from homotomo.reading.formats.table import Preview, ReadError, Table
from homotomo.reading.meaning import files, passed_over
from homotomo.reading.meaning.assembly import assembled
from homotomo.reading.meaning.files import decoded as decoded
from homotomo.reading.meaning.index import find_index
from homotomo.reading.meaning.phases import add_phases
from homotomo.reading.meaning.plan import ANOTHER_GIVEN, Plan
from homotomo.reading.meaning.samples import quoted
from homotomo.reading.meaning.tables import add_signal, add_vacuum, list_the_rest
from homotomo.reading.meaning.voltage import common_unit
from homotomo.reading.options import ReadOptions, roles_text
from homotomo.reading.sources import Skipped
from homotomo.support.doubts import Remedy
from homotomo.support.text import listed
from homotomo.support.validation import InputError


@dataclass(frozen=True)
class Reading:
    """Samples, whose `origin` says what was understood, and the top of their first file."""

    data: Quadratures
    preview: Preview


def interpret(
    tables: Sequence[Table],
    options: ReadOptions,
    vacuum: Sequence[Table] = (),
    skipped: Sequence[Skipped] = (),
) -> Reading:
    """Make a plan for `tables` and carry it out. `skipped` are the files that gave no table."""
    sheets = tuple(dict.fromkeys(table.sheet for table in tables if table.sheet))
    plan = Plan(copy.deepcopy(options), preview=replace(tables[0].preview(), sheets=sheets))
    try:
        _fill(plan, list(tables), list(vacuum), skipped)
        plan.show(plan.signal[0].table)
        return Reading(assembled(plan), replace(plan.preview, plan=plan.lines()))
    except InputError as error:
        preview = replace(plan.preview, plan=plan.lines())
        raise ReadError(error.statement, preview, *error.remedies) from None


def _fill(plan: Plan, tables: list[Table], given: list[Table], skipped: Sequence[Skipped]) -> None:
    index = find_index(plan, tables) if len(tables) > 1 else None
    if index:
        tables.remove(index.table)
        plan.files.append(index.table.file)
        plan.options.phase_column = None  # it has chosen among the index's columns
    signal, vacuum = files.sorted_by_role(plan, files.joined(plan, tables))
    passed_over.list_skipped(plan, skipped, [*tables, *given])
    plan.has_vacuum = bool(vacuum or given)
    plan.names_give_angles = names.give_angles([table.label for table in signal])

    signal = [add_signal(plan, table) for table in signal]
    if all(each.label.endswith(f"/{names.INVARIANT_COLUMN}") for each in plan.signal):
        plan.options.phase_invariant = True
    plan.has_vacuum |= bool(plan.vacuum)
    try:
        files.require_one_scan_a_file(plan)
        _add_vacuum(plan, vacuum, given)
        _to_one_unit(plan)
        passed_over.warn_of_losses(plan)
        passed_over.warn_of_repeats(plan)
        add_phases(plan, index)
    except InputError:
        for table in signal:
            list_the_rest(plan, table, "undecided")
        raise

    if unused := [key for table in signal for key in list_the_rest(plan, table, "unused")]:
        plan.notes.append(f"Not used, so every row counts: {listed(list(map(quoted, unused)), 6)}.")
    for table in signal:
        passed_over.list_lone_numbers(plan, table)
    passed_over.warn_of_unused(plan)
    _require_known_names(plan)


def _add_vacuum(plan: Plan, found: list[Table], given: list[Table]) -> None:
    """A record that is given takes the place of any that is found by its name."""
    if given:
        reason = ANOTHER_GIVEN.format("vacuum")
        if others := [*(each.place for each in plan.vacuum), *(table.name for table in found)]:
            plan.notes.append(f"Left out {listed(others)}, since {reason}.")
        plan.drop_vacuum(reason)
        found = files.given_vacuum(plan, files.joined(plan, given))
    for table in found:
        before = len(plan.vacuum)
        add_vacuum(plan, table)
        if given or files.stated_for_file(plan, table.name):
            plan.vacuum[before:] = [replace(e, evidence=STATED) for e in plan.vacuum[before:]]


def _to_one_unit(plan: Plan) -> None:
    every, count = [*plan.signal, *plan.vacuum], len(plan.signal)
    factors, notes = common_unit([each.heading for each in every])
    every = [
        each if factor == 1 else replace(each, x=each.x * factor)
        for each, factor in zip(every, factors, strict=True)
    ]
    plan.signal, plan.vacuum = every[:count], every[count:]
    plan.notes += notes


def _require_known_names(plan: Plan) -> None:
    """A role for a name that is not there is a misspelling, and the file it meant is misread."""
    known = {
        spelling.casefold()
        for line in plan.lines()
        for file in (line.file, *line.file.removesuffix("]").split(" ["))
        for spelling in (file, file.rpartition("/")[2], line.column)
    }
    unknown = [name for name in plan.stated if name.casefold() not in known]
    if unknown and not plan.is_reduced:
        rest = {name: role for name, role in plan.stated.items() if name not in unknown}
        raise InputError(
            f"A role is stated for {listed(unknown, 4)}, but no file or column has that name.",
            Remedy("Drop that role", {"roles": roles_text(rest)})
            if rest
            else Remedy("Drop that role", drop=("roles",)),
        )
