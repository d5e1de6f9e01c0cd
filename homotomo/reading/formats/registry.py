"""Every format in one table, and the way from files of any format to tables or raw records."""

import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from homotomo.reading import limits
from homotomo.reading.formats import (
    isolated,
    keysight,
    lecroy,
    npy,
    tdms,
    tektronix,
    text,
    workbook,
)
from homotomo.reading.formats.channel import Record, as_record
from homotomo.reading.formats.table import NoNumbersError, Table
from homotomo.reading.formats.variables import Variables
from homotomo.reading.options import ReadOptions
from homotomo.reading.sources import PathLike, Skipped, Source, errors_naming, files_at, unzipped
from homotomo.support.doubts import Remedy
from homotomo.support.validation import InputError

Decoded = Table | Record | Variables
_Part = TypeVar("_Part", Table, Record)
_START_BYTES = 4200  # an HDF5 signature may follow a block of the user's, of up to 4096 bytes


@dataclass(frozen=True)
class Format:
    """A file format.

    Attributes:
        suffixes: the endings by which its files are found in folders and zips.
        recognises: whether a file is of this format, given also its first bytes.
        decode: a file as tables, raw records or named arrays, whichever suits the format.
    """

    name: str
    suffixes: tuple[str, ...]
    recognises: Callable[[Source, bytes], bool]
    decode: Callable[[Source, ReadOptions], Sequence[Decoded]]


def _starts(*signatures: bytes) -> Callable[[Source, bytes], bool]:
    return lambda source, start: start.startswith(signatures)


def _zip_with(member: str) -> Callable[[Source, bytes], bool]:
    def recognises(source: Source, start: bytes) -> bool:
        if not start.startswith(b"PK\3\4"):
            return False
        with source.open() as stream, zipfile.ZipFile(stream) as archive:
            return member in archive.namelist()

    return recognises


def _refused(reason: str, advice: str) -> Callable[[Source, ReadOptions], Sequence[Decoded]]:
    def decode(source: Source, options: ReadOptions) -> Sequence[Decoded]:
        raise InputError(reason, Remedy(advice))

    return decode


# The first that recognises a file's content decodes it. Failing that, its suffix decides.
FORMATS = (
    Format("npy", (".npy",), _starts(b"\x93NUMPY"), npy.decode_npy),
    Format("Excel", (".xlsx", ".xlsm"), _zip_with("[Content_Types].xml"), workbook.decode),
    Format(
        "saved analysis",
        (),
        _zip_with("analysis.json"),
        _refused(
            "it is a saved analysis.", "Open it on its own, with a name that ends in .homotomo"
        ),
    ),
    Format(
        "old workbook",
        (),
        lambda s, b: b.startswith(b"\xd0\xcf\x11\xe0") or s.suffix == ".ods",
        _refused(
            "it is an old or protected workbook.", "Save it as .xlsx or .csv, without a password"
        ),
    ),
    Format("npz", (".npz",), _starts(b"PK\3\4"), npy.decode_npz),
    Format("MATLAB", (".mat",), _starts(b"MATLAB "), isolated.decode),
    Format("HDF5", (".h5", ".hdf5", ".hdf"), _starts(b"\x89HDF"), isolated.decode),
    Format("LeCroy", (".trc",), lecroy.recognises, lecroy.decode),
    Format("Tektronix", (".wfm",), tektronix.recognises, tektronix.decode),
    Format("Keysight", (), keysight.recognises, keysight.decode),
    Format("TDMS", (".tdms",), _starts(b"TDSm"), tdms.decode),
    Format("text", (".csv", ".tsv", ".tab", ".txt", ".dat", ".asc"), _starts(), text.decode),
)
SUFFIXES = tuple(dict.fromkeys(suffix for format in FORMATS for suffix in format.suffixes))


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
        if isinstance(part, Variables):
            return part.tables()
        return [part.table() if isinstance(part, Record) else part]

    found, skipped = _read(sources, options, tables)
    return Contents(tuple(found), skipped)


def read_records(
    sources: Sequence[Source], options: ReadOptions
) -> tuple[list[Record], tuple[Skipped, ...]]:
    """Every raw record in the files, ready to be read in pieces, and the files that gave none."""

    def records(part: Decoded) -> list[Record]:
        if isinstance(part, Variables):
            return part.records()
        return [as_record(part) if isinstance(part, Table) else part]

    return _read(sources, options, records)


def _read(
    sources: Sequence[Source], options: ReadOptions, convert: Callable[[Decoded], list[_Part]]
) -> tuple[list[_Part], tuple[Skipped, ...]]:
    found: list[_Part] = []
    folders = {id(source.beside): source.beside for source in sources}
    skipped = [file for beside in folders.values() for file in beside]
    failures = []
    for source, format in _prepared(sources):
        try:
            with errors_naming(source.name):
                parts = [each for part in format.decode(source, options) for each in convert(part)]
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


def _prepared(sources: Sequence[Source]) -> Iterator[tuple[Source, Format]]:
    """Each file with its format. One process converts all those that need isolating."""
    pairs = [(source, _format(source)) for source in sources]
    converted = iter(isolated.converted([s for s, f in pairs if f.decode is isolated.decode]))
    for source, format in pairs:
        yield next(converted) if format.decode is isolated.decode else source, format


def _format(source: Source) -> Format:
    with errors_naming(source.name):
        start = source.bytes_at(0, _START_BYTES)
        by_content = (format for format in FORMATS if format.recognises(source, start))
        by_suffix = (format for format in FORMATS if source.suffix in format.suffixes)
        format = next(by_content, None) or next(by_suffix, FORMATS[-1])
        if not start and format is not FORMATS[-1]:
            raise InputError("the file is empty.")
    return format


def decode(sources: Sequence[Source], options: ReadOptions) -> tuple[list[Table], list[str]]:
    """Until its one user has moved to `read_tables`."""
    import numpy as np

    from homotomo.reading import names
    from homotomo.reading.formats.table import Column
    from homotomo.reading.options import option

    contents = read_tables(sources, options)
    tables = []
    for table in contents.tables:
        columns = [replace(c, name=c.heading) for c in table.columns if c.values.dtype.kind != "c"]
        for c in table.columns:
            if c.values.dtype.kind == "c" and (not c.name or names.is_quadrature(c.name)):
                raise InputError(
                    f"{table.file}: it holds complex numbers, but homodyne quadratures are real."
                )
        scalars = {} if table.has_margins else table.scalars
        columns += [Column(k, np.array([v])) for k, v in scalars.items() if names.is_phase(k)]
        unused = tuple(
            f'The number "{key}" was not used. If it is the variance of the vacuum, give it as '
            f"{option('vacuum_variance')}."
            for key in scalars
            if names.is_vacuum(key) and options.vacuum_variance is None
        )
        tables.append(replace(table, columns=tuple(columns), warnings=table.warnings + unused))
    empty = [s for s in contents.skipped if "name does not end" not in s.reason]
    return tables, [f"{s.name}: {s.reason}. It was left out." for s in empty]
