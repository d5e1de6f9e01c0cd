"""The one reader beneath the page, the command line and `load`."""

import io
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from homotomo.data.quadratures import Quadratures
from homotomo.data.readers.assembly import assembled
from homotomo.data.readers.options import ReadOptions
from homotomo.data.readers.records import Records
from homotomo.data.readers.sources import PathLike, Source, sources_at, unpacked
from homotomo.data.readers.table import Preview, ReadError
from homotomo.validation import InputError, finite_array, warn


@dataclass(frozen=True)
class Reading:
    """Samples, whose `origin` says what was understood, and the top of their first file."""

    data: Quadratures
    preview: Preview


def load(
    source: PathLike | Iterable[PathLike],
    *,
    vacuum: PathLike | Iterable[PathLike] | ArrayLike | None = None,
    **options: Any,
) -> Quadratures:
    """Read measured quadratures from a file, several files, a folder or a zip.

    Args:
        source: text tables, .xlsx, .npy, .npz, .mat or HDF5.
        vacuum: the vacuum record to calibrate on, as paths or as an array of samples.
        options: what the files do not settle themselves: x_column, phase_column, phase_unit,
            phase_range, mirror, phase_invariant, vacuum_variance, remove_offset, layout, sheet,
            decimal and encoding.

    The result's `origin.notes` say what was understood. Rows left out give a `ResultWarning`, and a
    file that is damaged or ambiguous an `InputError` that names the option to set.
    """
    data = read(sources_at(source), ReadOptions(**options), _vacuum_sources(vacuum)).data
    warn(data.origin.warnings)
    return data


def read(files: Sequence[Source], options: ReadOptions, vacuum: Sequence[Source] = ()) -> Reading:
    """Read `files`, calibrated on the `vacuum` files if any. Every failure is a `ReadError`."""
    records = Records()
    try:
        signal, references = unpacked(files), unpacked(vacuum)
        # A pattern such as *.npy catches the vacuum record too.
        given = [_identity(reference) for reference in references]
        signal = [file for file in signal if _identity(file) not in given] or signal
        records.add_files(signal, options)
        if references:
            records.add_vacuum(references, options)
        return Reading(assembled(records, options, bool(references)), records.preview)
    except InputError as error:
        shown = error.preview if isinstance(error, ReadError) else Preview()
        preview = replace(shown if shown.file else records.preview, sheets=records.preview.sheets)
        raise ReadError(str(error), preview) from None


def _identity(source: Source) -> object:
    return source.content if isinstance(source.content, bytes) else source.content.resolve()


def _vacuum_sources(vacuum: Any) -> list[Source]:
    if vacuum is None:
        return []
    if (
        isinstance(vacuum, Iterable)
        and not isinstance(vacuum, str)
        and not hasattr(vacuum, "shape")
    ):
        vacuum = list(vacuum)
    paths = vacuum if isinstance(vacuum, list) else [vacuum]
    if all(isinstance(path, str | os.PathLike) for path in paths):
        return sources_at(paths)
    stream = io.BytesIO()
    np.save(stream, finite_array("vacuum", vacuum))
    return [Source("vacuum array", stream.getvalue())]
