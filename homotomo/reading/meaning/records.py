"""Sorting tables and their columns into the signal, the vacuum record and the rest."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from homotomo.reading import names
from homotomo.reading.formats.registry import decode
from homotomo.reading.formats.table import ReadError, Table, listed, pick
from homotomo.reading.meaning import values
from homotomo.reading.meaning.columns import find_runs
from homotomo.reading.meaning.matrices import flattened
from homotomo.reading.meaning.plan import Plan
from homotomo.reading.meaning.record import Record, cleaned, require_readable
from homotomo.reading.options import ReadOptions, option
from homotomo.reading.sources import Source
from homotomo.support.validation import InputError


@dataclass
class Records(Plan):
    """A plan that fills itself in."""

    def add_files(self, tables: Sequence[Table], options: ReadOptions) -> None:
        """Read the files of a measurement, among which its vacuum record may be."""
        tables = _without_clutter(list(tables), self.notes)
        sheets = tuple(dict.fromkeys(table.sheet for table in tables if table.sheet))
        self.preview = replace(tables[0].preview(), sheets=sheets)
        roles = dict(zip(tables, names.roles([table.label for table in tables]), strict=True))
        signal = [table for table in tables if roles[table] == "signal"]
        if options.sheet and options.sheet.strip():
            signal = _on_sheet(tables, sheets, options.sheet)
        for table in _joined(signal):
            self._add_signal(table, options)
        for table in (table for table in tables if table not in signal):
            if roles[table] == "vacuum":
                self.vacuum += vacuum_runs(table, options)
            elif roles[table] == "dark":
                self._leave_out_dark(table.name)
        _require_one_scan_a_file(self.signal)
        self.preview = replace(self.signal[0].table.preview(), sheets=sheets)

    def add_vacuum(self, tables: Sequence[Table], options: ReadOptions) -> None:
        """Read files given as the vacuum record, in place of any found by name."""
        if self.vacuum:
            found = listed([run.place for run in self.vacuum])
            self.notes.append(f"Left out {found}, since another vacuum record was given.")
        tables = _without_clutter(list(tables), self.notes)
        roles = names.roles([table.label for table in tables])
        wanted = "vacuum" if "vacuum" in roles and all(t.sheet for t in tables) else None
        kept = [
            t for t, r in zip(tables, roles, strict=True) if r != "dark" and wanted in (r, None)
        ]
        self.vacuum = [run for table in kept for run in vacuum_runs(table, options)]

    def _add_signal(self, table: Table, options: ReadOptions) -> None:
        self.preview = replace(table.preview(), sheets=self.preview.sheets)
        try:
            table = flattened(table, options)
            self.preview = replace(table.preview(), sheets=self.preview.sheets)
            runs, aside = find_runs(table, options)
            self.signal += runs
            for column, role in aside.items():
                if role == "vacuum":
                    self.vacuum += vacuum_runs(replace(table, columns=(column,)), options)
                else:
                    self._leave_out_dark(f"{table.describe(column)} in {table.name}")
        except InputError as error:
            hint = f" {option('sheet')} picks one sheet or group." if table.sheet else ""
            raise InputError(f"{table.name}: {error}{hint}") from None

    def _leave_out_dark(self, name: str) -> None:
        self.warnings.append(f"Left out {name}, which is named as a record of electronic noise.")


def vacuum_runs(table: Table, options: ReadOptions) -> list[Record]:
    """The noise in a table of vacuum samples, whose phases do not matter."""
    try:
        flat = flattened(table, ReadOptions())
        columns = [c for c in flat.columns if c.values.size > 1 and not names.is_clock(c.name)]
        if len(columns) > 1:
            columns = [c for c in columns if values.is_noise(c.values)]
        roles = names.roles([column.name for column in columns])
        named = [c for c, role in zip(columns, roles, strict=True) if role == "vacuum"]
        if named or len(columns) == 1:
            chosen = named or columns
            for column in chosen:
                require_readable(flat, column)
            labels = [f"{table.label}/{column.name}".rstrip("/") for column in chosen]
            return [
                cleaned(Record(flat, label, column.values), column.example)
                for label, column in zip(labels, chosen, strict=True)
            ]
        return find_runs(flat, ReadOptions(x_column=options.x_column, phase_invariant=True))[0]
    except InputError as error:
        raise ReadError(f"{table.name} (the vacuum record): {error}", table.preview()) from None


def _require_whole_series(files: Sequence[Source], tables: list[Table]) -> None:
    """Passing over an empty file of a numbered series would shift the phases of the others."""
    filled = {table.file for table in tables}
    series = {re.sub(r"\d+", "0", name) for name in filled}
    for name in (file.name for file in files if file.name not in filled):
        if re.sub(r"\d+", "0", name) in series:
            raise InputError(
                f"{name} holds no numbers, so {option('phase_range')} cannot give each file its "
                "phase. Put the phase in each name instead, such as quad_30deg."
            )


def _without_clutter(tables: list[Table], notes: list[str]) -> list[Table]:
    rows = {table: max(column.values.size for column in table.columns) for table in tables}
    kept = [t for t in tables if not names.is_clutter(t.sheet, small=rows[t] < 100)] or tables
    notes += [f"Passed over {table.name}." for table in tables if table not in kept]
    return kept


def _on_sheet(tables: list[Table], sheets: tuple[str, ...], wanted: str) -> list[Table]:
    if not sheets:
        raise InputError(f"{option('sheet')} is set, but there are no sheets to choose from.")
    chosen = sheets[pick(sheets, wanted, "sheet")]
    return [table for table in tables if table.sheet == chosen]


def _joined(tables: list[Table]) -> list[Table]:
    """Two files such as x.npy and theta.npy, as the one table that they make."""
    if len(tables) != 2 or any(len(table.columns) != 1 for table in tables):
        return tables
    labels = [table.label for table in tables]
    if sum(map(names.is_phase, labels)) != 1 or names.phases_in(labels):
        return tables
    first, second = tables
    columns = tuple(replace(table.columns[0], name=table.label) for table in tables)
    remarks = (first.notes + second.notes, first.warnings + second.warnings)
    return [Table(f"{first.file} and {second.file}", columns, "", *remarks)]


def _require_one_scan_a_file(runs: list[Record]) -> None:
    """Sheets that are each a whole measurement may be of different states."""
    scans = [
        run.table
        for run in runs
        if run.table.sheet and run.theta is not None and not values.is_constant(run.theta)
    ]
    for file, count in Counter(table.file for table in scans).items():
        if count > 1:
            sheets = listed([table.sheet for table in scans if table.file == file])
            raise InputError(
                f"{file} holds several measurements ({sheets}). Choose with {option('sheet')}."
            )


def decoded(files: Sequence[Source], options: ReadOptions) -> tuple[list[Table], list[str]]:
    """The tables in the files, and what was passed over."""
    kept = [f for f in files if not names.is_clutter(f.name, small=f.size < 4000)] or list(files)
    tables, warnings = decode(kept, options)
    if options.phase_range:
        _require_whole_series(kept, tables)
    if clutter := [file.name for file in files if file not in kept]:
        note = f"Passed over {listed(clutter)}."
        tables[0] = replace(tables[0], notes=(*tables[0].notes, note))
    return tables, warnings
