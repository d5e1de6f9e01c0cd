"""Every format in one table, and the way from files of any format to tables or raw records."""

import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Protocol, TypeVar

from homotomo.reading import limits
from homotomo.reading.formats import (
    json_arrays,
    keysight,
    labview,
    lecroy,
    npy,
    octave,
    scope_csv,
    tdms,
    tektronix,
    text,
    workbook,
)
from homotomo.reading.formats.channel import Record
from homotomo.reading.formats.delimited.lines import is_plain_text
from homotomo.reading.formats.isolated import hdf5, launch
from homotomo.reading.formats.table import NoNumbersError, Table
from homotomo.reading.formats.unsupported import UNSUPPORTED, Unsupported
from homotomo.reading.options import ReadOptions
from homotomo.reading.sources import PathLike, Skipped, Source, errors_naming, files_at, unzipped
from homotomo.support.doubts import Remedy
from homotomo.support.validation import InputError

_Part = TypeVar("_Part", Table, Record)
_START_BYTES = 1 << 13  # by which a format is recognised


class Decoded(Protocol):
    """What a format gives: a `Grid` of text, named `Variables`, or an instrument's `Record`."""

    @property
    def size(self) -> int: ...

    def tables(self) -> list[Table]: ...

    def records(self) -> list[Record]: ...


@dataclass(frozen=True)
class Format:
    """A file format.

    Attributes:
        suffixes: the endings by which its files are found in folders and zips.
        recognises: whether a file is of this format, given also its first bytes.
        decode: None if it is decoded in a process of its own.
    """

    suffixes: tuple[str, ...]
    recognises: Callable[[Source, bytes], bool]
    decode: Callable[[Source, ReadOptions], Sequence[Decoded]] | None


def _starts(signature: bytes, offsets: Sequence[int] = (0,)) -> Callable[[Source, bytes], bool]:
    return lambda source, start: any(start.startswith(signature, offset) for offset in offsets)


def _zip_with(ending: str) -> Callable[[Source, bytes], bool]:
    def recognises(source: Source, start: bytes) -> bool:
        if not start.startswith(b"PK\3\4"):
            return False
        with source.open() as stream, zipfile.ZipFile(stream) as archive:
            return any(name.endswith(ending) for name in archive.namelist())

    return recognises


def _saved_analysis(source: Source, options: ReadOptions) -> Sequence[Decoded]:
    """Its bare arrays would lose the record of the calibration."""
    alone = Remedy("Open it on its own, with a name that ends in .homotomo")
    raise InputError("it is a saved analysis.", alone)


def _raw_bytes(source: Source, options: ReadOptions) -> Sequence[Decoded]:
    raise NoNumbersError(
        "it is a binary file of no known format (of .bin files, only Keysight's are read).",
        Remedy("Export it as CSV, or save its numbers as .npy"),
    )


TEXT_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".dat", ".asc", ".lvm")
_TEXT = Format(TEXT_SUFFIXES, lambda *_: False, text.decode)
# The first that recognises a file's content decodes it. Failing that, its suffix decides.
FORMATS = (
    Format((".npy",), _starts(b"\x93NUMPY"), npy.decode_npy),
    Format((".xlsx", ".xlsm"), _zip_with("xl/workbook.xml"), workbook.decode),
    Format((), _zip_with("analysis.json"), _saved_analysis),
    Format((".npz",), _zip_with(".npy"), npy.decode_npz),
    Format((".h5", ".hdf5", ".hdf"), _starts(hdf5.SIGNATURE, hdf5.SIGNATURE_OFFSETS), None),
    Format((".mat",), _starts(b"MATLAB 5"), None),
    Format((".trc",), lecroy.recognises, lecroy.decode),
    Format((".wfm",), tektronix.recognises, tektronix.decode),
    Format((), keysight.recognises, keysight.decode),
    Format((".tdms",), _starts(b"TDSm"), tdms.decode),
    Format((), octave.recognises, octave.decode),
    Format((), labview.recognises, labview.decode),
    Format((), scope_csv.recognises, scope_csv.decode),
    Format((), json_arrays.recognises, json_arrays.decode),
    Format((".bin",), lambda *_: False, _raw_bytes),
    _TEXT,
)
SUFFIXES = tuple(suffix for format in FORMATS for suffix in format.suffixes)


@dataclass(frozen=True)
class Contents:
    """The tables in some files, and the files that gave none. Each table lists its own losses."""

    tables: tuple[Table, ...]
    skipped: tuple[Skipped, ...]


def sources_at(paths: PathLike | Iterable[PathLike]) -> list[Source]:
    """The files at one or several paths, with folders opened. Never give it a visitor's text."""
    return files_at(paths, SUFFIXES)


def unpacked(sources: Sequence[Source]) -> list[Source]:
    """The same files, with each zip replaced by the data files in it."""
    return unzipped(sources, SUFFIXES)


def read_tables(sources: Sequence[Source], options: ReadOptions) -> Contents:
    """Every table in the files, held in memory."""
    numbers = 0

    def tables(part: Decoded) -> list[Table]:
        nonlocal numbers
        numbers += part.size
        limits.require_room_for(numbers)
        return part.tables()

    found, skipped = _read(sources, options, tables)
    return Contents(tuple(found), skipped)


def read_records(
    sources: Sequence[Source], options: ReadOptions
) -> tuple[list[Record], tuple[Skipped, ...]]:
    """Every raw record in the files, ready to be read in pieces, and the files that gave none."""
    return _read(sources, options, lambda part: part.records())


def _read(
    sources: Sequence[Source], options: ReadOptions, convert: Callable[[Decoded], list[_Part]]
) -> tuple[list[_Part], tuple[Skipped, ...]]:
    found: list[_Part] = []
    folders = {id(source.beside): source.beside for source in sources}
    skipped = [_explained(file) for beside in folders.values() for file in beside]
    failures = []
    for source, decode in _decoders(sources, options):
        try:
            with errors_naming(source.name):
                parts = [each for part in decode() for each in convert(part)]
        except NoNumbersError as error:
            failures.append(error)
            reason = error.statement.removeprefix(f"{source.name}: ").removesuffix(".")
            advice = error.remedies[0].action if error.remedies else ""
            skipped.append(Skipped("file", source.name, reason, advice))
            continue
        suffix = source.suffix if source.suffix in SUFFIXES else ""
        named = len(parts) > 1 or bool(options.sheet)
        found += [replace(part, suffix=suffix, sheet=part.sheet * named) for part in parts]
    if not found:
        raise failures[0] if failures else InputError("No files were given.")
    return found, tuple(dict.fromkeys(skipped))


def _decoders(
    sources: Sequence[Source], options: ReadOptions
) -> Iterator[tuple[Source, Callable[[], Sequence[Decoded]]]]:
    """Each file, with the call that decodes it. One process serves all that need isolating."""
    pairs = [(source, _format(source).decode) for source in sources]
    isolated = iter(launch.decode_all([source for source, decode in pairs if not decode]))
    for source, decode in pairs:
        yield source, partial(decode, source, options) if decode else lambda: [next(isolated)]


def _format(source: Source) -> Format:
    with errors_naming(source.name):
        start = source.bytes_at(0, _START_BYTES)
        if format := next((f for f in FORMATS if f.recognises(source, start)), None):
            return format
        format = next((f for f in FORMATS if source.suffix in f.suffixes), _TEXT)
        for known in UNSUPPORTED:
            if known.begins(start) or source.name.lower().endswith(known.suffixes):
                # Other programs' files share .bin, so one such does not stop a folder's reading.
                refusal = NoNumbersError if source.suffix == ".bin" else InputError
                return Format((), format.recognises, partial(_refuse, refusal, known))
        if not start and format is not _TEXT:
            raise InputError("the file is empty.")
    is_ascii_matrix = source.suffix == ".mat" and is_plain_text(start)  # MATLAB's save -ascii
    return _TEXT if is_ascii_matrix and not start.startswith(b"MATLAB") else format


def _refuse(
    refusal: type[InputError], known: Unsupported, source: Source, options: ReadOptions
) -> Sequence[Decoded]:
    raise refusal(f"it is {known.name}.", Remedy(known.advice))


def _explained(file: Skipped) -> Skipped:
    """With the name of its format and the way to export from it, if its ending tells."""
    for known in UNSUPPORTED:
        if file.name.lower().endswith(known.suffixes):
            return replace(file, reason=f"it is {known.name}", advice=known.advice)
    return file
