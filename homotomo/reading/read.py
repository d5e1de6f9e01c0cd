"""The one reader beneath the page, the command line and `ht.load`."""

from collections.abc import Sequence

from homotomo.reading.formats.table import ReadError
from homotomo.reading.meaning.interpret import Reading, decoded, interpret
from homotomo.reading.options import ReadOptions
from homotomo.reading.sources import Source, unpacked
from homotomo.support.validation import InputError


def read(files: Sequence[Source], options: ReadOptions, vacuum: Sequence[Source] = ()) -> Reading:
    """Read `files`, calibrated on the `vacuum` files if any. Every failure is a `ReadError`."""
    try:
        signal, references = unpacked(files), unpacked(vacuum)
        # A pattern such as *.npy catches the vacuum record too.
        given = [_identity(reference) for reference in references]
        signal = [file for file in signal if _identity(file) not in given] or signal
        tables, skipped = decoded(signal, options)
        vacuum_tables, also_skipped = decoded(references, options) if references else ([], [])
        return interpret(tables, options, vacuum_tables, [*skipped, *also_skipped])
    except ReadError:
        raise
    except InputError as error:
        raise ReadError(error.statement, None, *error.remedies) from None


def _identity(source: Source) -> object:
    return source.content if isinstance(source.content, bytes) else source.content.resolve()
