"""From decoded tables to calibrated samples, by way of a plan."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from homotomo.data.quadratures import Quadratures
from homotomo.reading.formats.table import Preview, ReadError, Table
from homotomo.reading.meaning.assembly import assembled
from homotomo.reading.meaning.records import Records
from homotomo.reading.meaning.records import decoded as decoded
from homotomo.reading.names import INVARIANT_COLUMN
from homotomo.reading.options import ReadOptions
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
    skipped: Sequence[Any] = (),
) -> Reading:
    """Make a plan for `tables` and carry it out. `skipped` are the files that gave no table."""
    records = Records(warnings=[str(file) for file in skipped])
    try:
        records.add_files(tables, options)
        if all(run.label.endswith(f"/{INVARIANT_COLUMN}") for run in records.signal):
            options = copy.deepcopy(options)
            options.phase_invariant = True
        if vacuum:
            records.add_vacuum(vacuum, options)
        return Reading(assembled(records, options, bool(vacuum)), records.preview)
    except InputError as error:
        shown = error.preview if isinstance(error, ReadError) else Preview()
        preview = replace(shown if shown.file else records.preview, sheets=records.preview.sheets)
        raise ReadError(error.statement, preview, *error.remedies) from None
