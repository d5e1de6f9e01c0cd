"""The one reader beneath the page, the command line and `ht.load`."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass, replace

from homotomo.data.quadratures import Quadratures
from homotomo.reading.formats.table import Preview, ReadError
from homotomo.reading.meaning.assembly import assembled
from homotomo.reading.meaning.records import Records
from homotomo.reading.names import INVARIANT_COLUMN
from homotomo.reading.options import ReadOptions
from homotomo.reading.sources import Source, unpacked
from homotomo.support.validation import InputError


@dataclass(frozen=True)
class Reading:
    """Samples, whose `origin` says what was understood, and the top of their first file."""

    data: Quadratures
    preview: Preview


def read(files: Sequence[Source], options: ReadOptions, vacuum: Sequence[Source] = ()) -> Reading:
    """Read `files`, calibrated on the `vacuum` files if any. Every failure is a `ReadError`."""
    records = Records()
    try:
        signal, references = unpacked(files), unpacked(vacuum)
        # A pattern such as *.npy catches the vacuum record too.
        given = [_identity(reference) for reference in references]
        signal = [file for file in signal if _identity(file) not in given] or signal
        records.add_files(signal, options)
        if all(run.label.endswith(f"/{INVARIANT_COLUMN}") for run in records.signal):
            options = copy.deepcopy(options)
            options.phase_invariant = True
        if references:
            records.add_vacuum(references, options)
        return Reading(assembled(records, options, bool(references)), records.preview)
    except InputError as error:
        shown = error.preview if isinstance(error, ReadError) else Preview()
        preview = replace(shown if shown.file else records.preview, sheets=records.preview.sheets)
        raise ReadError(error.statement, preview, *error.remedies) from None


def _identity(source: Source) -> object:
    return source.content if isinstance(source.content, bytes) else source.content.resolve()
