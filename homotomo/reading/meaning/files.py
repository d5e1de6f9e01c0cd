"""The role of each file or sheet: signal, vacuum, dark noise, another's phases, or none."""

import contextlib
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

from homotomo.data.origin import NAMED, SHOWN, STATED
from homotomo.reading import names
from homotomo.reading.formats.registry import SUFFIXES, read_tables
from homotomo.reading.formats.table import Table, pick
from homotomo.reading.meaning import values
from homotomo.reading.meaning.exports import OWN_TABLE, own_tables
from homotomo.reading.meaning.index import lists_files
from homotomo.reading.meaning.plan import Plan
from homotomo.reading.meaning.references import leave_out_dark
from homotomo.reading.options import ReadOptions
from homotomo.reading.sources import Skipped, Source
from homotomo.support.doubts import Remedy
from homotomo.support.text import listed
from homotomo.support.validation import InputError

STATED_UNUSED, WRITING = "it was stated to be unused", "it is named as writing about the data"

_MOST_NOTE_ROWS = 100  # for a sheet, what `names.MOST_NOTE_BYTES` is for a file


def decoded(files: Sequence[Source], options: ReadOptions) -> tuple[list[Table], list[Skipped]]:
    """The tables in the files, and the files that were passed over."""
    plan = Plan(options)
    unused = {f: STATED_UNUSED for f in files if stated_for_file(plan, f.name) == "unused"}
    if files and len(unused) == len(set(files)):
        raise InputError("Every file is stated to be unused.", Remedy("Use them", drop=("roles",)))
    unused |= {f: OWN_TABLE for f in own_tables(files) if not stated_for_file(plan, f.name)}
    notes = {
        file: WRITING
        for file in files
        if names.is_clutter(file.name, small=file.size < names.MOST_NOTE_BYTES)
        and not stated_for_file(plan, file.name)
    }
    notes = notes if len(notes) + len(unused) < len(files) else {}
    contents = read_tables([f for f in files if f not in unused and f not in notes], options)
    tables = list(contents.tables)
    for file in [file for file in notes if file.size < names.MOST_NOTE_BYTES]:
        with contextlib.suppress(InputError):  # a log that lists the files is their index
            found = read_tables([file], options).tables
            if len(found) == 1 and lists_files(found[0], tables):
                tables += found
                del notes[file]
    passed = [Skipped("file", file.name, reason) for file, reason in (unused | notes).items()]
    return tables, [*contents.skipped, *passed]


def stated_for_file(plan: Plan, name: str) -> str | None:
    return plan.stated_role(name, name.rpartition("/")[2])


def sorted_by_role(plan: Plan, tables: list[Table]) -> tuple[list[Table], list[Table]]:
    """The signal's tables, and those that are stated or named as its vacuum record."""
    sheets, wanted = plan.preview.sheets, (plan.options.sheet or "").strip()
    if wanted and not sheets:
        raise InputError(
            "There are no sheets to choose from.", Remedy("Choose none", drop=("sheet",))
        )
    chosen = sheets[pick(sheets, wanted, "sheet")] if wanted else None
    signal, vacuum = [], []
    for table, role in zip(tables, names.roles([table.label for table in tables]), strict=True):
        evidence = SHOWN if role == "signal" else NAMED
        if stated := _stated(plan, table):
            role, evidence = stated, STATED
        elif chosen and (table.sheet == chosen or role == "signal"):
            role, evidence = "signal" if table.sheet == chosen else "unused", STATED
        elif role == "signal" and (_is_writing(table) and not all(map(_is_writing, tables))):
            role, evidence = "unused", NAMED
        plan.assign(table.name, "", role, evidence)
        if role in ("signal", "counts"):
            signal.append(table)
        elif role == "vacuum":
            vacuum.append(table)
        elif role == "dark":
            leave_out_dark(plan, table.name, evidence)
    if not signal:
        raise InputError(
            "No file is left as the signal.",
            Remedy("Leave the roles to the names", drop=("roles",)),
        )
    return signal, vacuum


def given_vacuum(plan: Plan, tables: list[Table]) -> list[Table]:
    """Of the tables given as the vacuum record, those that are. A workbook may hold more."""
    tables = [table for table in tables if not _is_writing(table)] or tables
    roles = names.roles([table.label for table in tables])
    wanted = "vacuum" if "vacuum" in roles and all(table.sheet for table in tables) else None
    kept = []
    for table, role in zip(tables, roles, strict=True):
        if (
            _stated(plan, table) in ("dark", "unused")
            or role == "dark"
            or wanted not in (role, None)
        ):
            if not plan.role_of(table.name, ""):
                plan.assign(table.name, "", "unused", STATED if _stated(plan, table) else NAMED)
        else:
            plan.assign(table.name, "", "vacuum", STATED)
            kept.append(table)
    return kept


def joined(plan: Plan, tables: list[Table]) -> list[Table]:
    """Files such as run1.npy and run1_theta.npy, as the one table that they make."""
    single = [table for table in tables if len(table.columns) == 1 and not table.sheet]
    of_phases = [table for table in single if _holds_phases(table)]
    by_subject = defaultdict(list)
    for table in (table for table in single if table not in of_phases):
        by_subject[tuple(names.subject(table.label))].append(table)
    rest = [table for group in by_subject.values() for table in group]
    roles = names.roles([table.label for table in rest])
    signal = [table for table, role in zip(rest, roles, strict=True) if role == "signal"]
    merged: dict[Table, Table | None] = {}
    for phases in of_phases:
        partners = by_subject.get(tuple(names.subject(phases.label)), [])
        if len(of_phases) == 1:  # one file of phases may serve several
            partners = [t for t in signal if t.size == phases.size or len(signal) == 1] or partners
        for partner in partners:
            merged |= {partner: _beside(partner, phases, len(rest) == 1), phases: None}
            plan.assign(
                phases.name, "", "phases", NAMED, f"of {listed([t.name for t in partners], 3)}"
            )
            plan.files.append(phases.file)
    return [kept for table in tables if (kept := merged.get(table, table))]


def require_one_scan_a_file(plan: Plan) -> None:
    """Sheets that are each a whole measurement may be of different states."""
    scans = {
        each.table: None
        for each in plan.signal
        if each.table.sheet
        and each.theta is not None
        and not values.is_constant(each.theta)
        and not _stated(plan, each.table)
    }
    for file, count in Counter(table.file for table in scans).items():
        if count > 1 and not plan.names_give_angles:
            sheets = listed([table.sheet for table in scans if table.file == file])
            raise InputError(
                f"{file} holds several measurements ({sheets}).",
                Remedy("Choose one", ask=("sheet",)),
            )


def is_data_file(name: str) -> bool:
    return name.lower().endswith(SUFFIXES)


def _stated(plan: Plan, table: Table) -> str | None:
    return plan.stated_role(table.name, table.sheet) or stated_for_file(plan, table.file)


def _is_writing(table: Table) -> bool:
    rows = max((column.values.size for column in table.columns), default=0)
    return names.is_clutter(table.sheet, small=rows < _MOST_NOTE_ROWS)


def _holds_phases(table: Table) -> bool:
    """In theta_2.npy the number may count runs, but beside noise it is that noise's phase."""
    column = table.columns[0]
    if not names.is_phase(table.label) or column.values.dtype.kind == "c":
        return False
    has_number = any(character.isdigit() for character in table.label.rpartition("/")[2])
    return not has_number or not values.is_noise(column.values.ravel())


def _beside(table: Table, phases: Table, is_the_only: bool) -> Table:
    (x,), (theta,) = table.columns, phases.columns
    stem, phase_stem = (each.label.rpartition("/")[2] for each in (table, phases))
    is_plain = is_the_only and not names.phases_in([phase_stem])
    unit = theta.unit or names.unit_in(theta.name) or names.unit_in(phase_stem)
    columns = (
        replace(x, name=stem if is_plain else "x"),
        replace(
            theta,
            name=phase_stem if is_plain else "phase",
            unit=unit if unit and unit != "other" else theta.unit,
        ),
    )
    return replace(
        table,
        columns=columns,
        notes=table.notes + phases.notes,
        warnings=table.warnings + phases.warnings,
    )
