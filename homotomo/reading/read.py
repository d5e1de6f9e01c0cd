"""The one reader beneath the page, the command line and `ht.load`."""

from collections.abc import Sequence

from homotomo.reading.formats.registry import unpacked
from homotomo.reading.formats.table import ReadError, preview_in
from homotomo.reading.meaning.interpret import Reading, decoded, interpret
from homotomo.reading.options import ReadOptions
from homotomo.reading.raw.reduce import read_raw, steps_wanted
from homotomo.reading.sources import Source
from homotomo.support.doubts import Remedy
from homotomo.support.validation import InputError
from homotomo.traces.pieces import Progress


def read(
    files: Sequence[Source],
    options: ReadOptions,
    vacuum: Sequence[Source] = (),
    dark: Sequence[Source] = (),
    mode: Sequence[Source] = (),
    progress: Progress | None = None,
) -> Reading:
    """Read `files`, calibrated on the `vacuum` files if any. Every failure is a `ReadError`.

    A `dark` record, a file of weights as the `mode`, and `progress` are for raw records.
    """
    try:
        signal, references, dark, mode = map(unpacked, (files, vacuum, dark, mode))
        # A pattern such as *.npy catches the vacuum record too.
        given = [_identity(other) for other in (*references, *dark, *mode)]
        signal = [file for file in signal if _identity(file) not in given] or signal
        if steps_wanted(options, bool(dark), bool(mode)):
            return read_raw(signal, options, references, dark, mode, progress)
        tables, skipped = decoded(signal, options)
        vacuum_tables, also_skipped = decoded(references, options) if references else ([], [])
        return interpret(tables, options, vacuum_tables, [*skipped, *also_skipped])
    except InputError as error:
        remedies = error.remedies or _way_back(options)
        raise ReadError(error.statement, preview_in(error), *remedies) from None


def _way_back(options: ReadOptions) -> list[Remedy]:
    """Files that cannot be reduced may be samples already."""
    steps = options.steps
    return [Remedy("If they are no such records, read them as samples", drop=steps)] * bool(steps)


def _identity(source: Source) -> object:
    return source.content if isinstance(source.content, bytes) else source.content.resolve()
